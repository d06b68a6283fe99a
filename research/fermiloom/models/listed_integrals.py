"""Two-body integrals as a list, which takes memory only for those that a file gives."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fermimap.memory import require_memory


@dataclass(frozen=True, eq=False)
class ListedIntegrals:
    """One (pq|rs) from each set that (pq|rs) = (rs|pq) = (qp|sr)* relates. The rest are zero.

    Attributes:
        indices: p, q, r and s, from 0, of shape (4, count).
        blocks: 0, 1 or 2 for up-up, up-down or down-down; None if spin is restricted.
        real_orbitals: Whether (pq|rs) = (qp|rs) too.
    """

    n_orbitals: int
    indices: np.ndarray
    values: np.ndarray
    blocks: np.ndarray | None
    real_orbitals: bool

    def images(self, first: int, second: int) -> Iterator[tuple[np.ndarray, ...]]:
        """Arrays p, q, r, s and (pq|rs) for two spins, once per symmetry, so with repeats."""
        chosen = slice(None) if self.blocks is None else self.blocks == first + second
        (p, q, r, s), values = self.indices[:, chosen], self.values[chosen]
        if np.iscomplexobj(values):
            swappable = self.blocks is None or first == second
            own_adjoint = (p == q) & (r == s) | swappable & (p == s) & (q == r)
            values = np.where(own_adjoint, values.real, values)
        forms = [(p, q, r, s, values), (q, p, s, r, values.conj())]
        if self.real_orbitals:
            forms += [(q, p, r, s, values), (p, q, s, r, values)]
        for p, q, r, s, values in forms:
            if self.blocks is None or first <= second:
                yield p, q, r, s, values
            if self.blocks is None or first >= second:
                yield r, s, p, q, values

    def dense(self) -> np.ndarray:
        """The array that `Integrals.two_body` describes."""
        n, spins = self.n_orbitals, [(0, 0)] if self.blocks is None else [(0, 0), (0, 1), (1, 1)]
        require_memory(
            len(spins) * n**4 * self.values.itemsize,
            f"the integrals of {n} orbitals",
            "use fewer orbitals",
        )
        array = np.zeros((len(spins), n, n, n, n), self.values.dtype)
        for block, pair in zip(array, spins, strict=True):
            for p, q, r, s, values in self.images(*pair):
                block[p, q, r, s] = values
        return array[0] if self.blocks is None else array

    def coulomb_and_exchange(self, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
        """The real parts of (pp|qq) and (pq|qp)."""
        coulomb, exchange = np.zeros((2, self.n_orbitals, self.n_orbitals))
        for p, q, r, s, values in self.images(first, second):
            for matrix, kept in (coulomb, (p == q) & (r == s)), (exchange, (p == s) & (q == r)):
                matrix[p[kept], r[kept]] = values[kept].real
        return coulomb, exchange

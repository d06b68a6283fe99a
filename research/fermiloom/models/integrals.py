"""A molecule's Hamiltonian as integrals over spatial orbitals."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from fermimap.memory import require_memory


@dataclass(frozen=True, eq=False)
class Integrals:
    """H = constant + sum h_pq a+_ps a_qs + 1/2 sum (pq|rs) a+_ps a+_rt a_st a_qs.

    Attributes:
        constant: Nuclear repulsion, and the energy of any frozen core.
        one_body: h_pq, of shape (n, n); if unrestricted, (2, n, n) for up and down.
        two_body: (pq|rs) in chemists' order, of shape (n, n, n, n); if unrestricted,
            (3, n, n, n, n) for up-up, up-down and down-down. Both arrays may be complex.
        irreps: The symmetry label of each orbital, if known.
    """

    constant: float
    one_body: np.ndarray
    two_body: np.ndarray
    irreps: tuple[str, ...] | None = None

    @property
    def n_orbitals(self) -> int:
        """The number of spatial orbitals: half the number of modes."""
        return int(self.one_body.shape[-1])

    def one_body_block(self, spin: int) -> np.ndarray:
        """h_pq for electrons of one spin, up being 0."""
        return self.one_body if self.one_body.ndim == 2 else self.one_body[spin]

    def two_body_block(self, first: int, second: int) -> np.ndarray:
        """(pq|rs) with p and q of spin `first`, and r and s of spin `second`."""
        if self.two_body.ndim == 4:
            return self.two_body
        block: np.ndarray = self.two_body[first + second]
        return block.transpose(2, 3, 0, 1) if first > second else block

    def to_openfermion(self) -> Any:
        """The InteractionOperator on modes 2 * orbital + spin, with no small entry dropped."""
        n_modes = 2 * self.n_orbitals
        dtype = np.result_type(self.one_body, self.two_body, float)
        require_memory(
            n_modes**4 * dtype.itemsize,
            f"the operator of {self.n_orbitals} orbitals",
            "use fewer orbitals",
        )
        from openfermion import InteractionOperator

        one_body = np.zeros((n_modes,) * 2, dtype)
        two_body = np.zeros((n_modes,) * 4, dtype)
        for s in (0, 1):
            one_body[s::2, s::2] = self.one_body_block(s)
        for s, t in product((0, 1), repeat=2):
            two_body[s::2, t::2, t::2, s::2] = self.two_body_block(s, t).transpose(0, 2, 3, 1) / 2
        return InteractionOperator(self.constant, one_body, two_body)

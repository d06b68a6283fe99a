"""A molecule's Hamiltonian as integrals over spatial orbitals."""

from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from fermiloom.models.listed_integrals import ListedIntegrals
from fermimap.memory import require_memory

_SMALL_TENSOR = 2**22
_ENTRIES_PER_INTEGRAL = 1000
"""An integral gives up to 32 symbolic terms, each the size of about 30 entries of a tensor."""


class Integrals:
    """H = constant + sum h_pq a+_ps a_qs + 1/2 sum (pq|rs) a+_ps a+_rt a_st a_qs.

    Attributes:
        constant: Nuclear repulsion, and the energy of any frozen core.
        one_body: h_pq, of shape (n, n); if unrestricted, (2, n, n) for up and down.
        two_body: (pq|rs) in chemists' order, of shape (n, n, n, n); if unrestricted,
            (3, n, n, n, n) for up-up, up-down and down-down. Both arrays may be complex.
            It may be given as a list, which is expanded on first use.
        irreps: The symmetry label of each orbital, if known.
    """

    def __init__(
        self,
        constant: float,
        one_body: np.ndarray,
        two_body: np.ndarray | ListedIntegrals,
        irreps: tuple[str, ...] | None = None,
    ) -> None:
        self.constant, self.one_body, self.irreps = constant, one_body, irreps
        self._given = two_body

    @cached_property
    def two_body(self) -> np.ndarray:
        """(pq|rs) as a full array."""
        return self._given.dense() if isinstance(self._given, ListedIntegrals) else self._given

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

    def coulomb_and_exchange(self, first: int, second: int) -> tuple[np.ndarray, np.ndarray]:
        """The real parts of (pp|qq) and (pq|qp) for two spins, without expanding a list."""
        if isinstance(self._given, ListedIntegrals):
            return self._given.coulomb_and_exchange(first, second)
        block = self.two_body_block(first, second)
        return np.einsum("ppqq->pq", block).real, np.einsum("pqqp->pq", block).real

    def smallest_operator(self) -> Any:
        """`to_openfermion`, or a FermionOperator if the tensor would be large and nearly empty."""
        listed, entries = self._given, (2 * self.n_orbitals) ** 4
        if not isinstance(listed, ListedIntegrals) or entries <= max(
            _SMALL_TENSOR, _ENTRIES_PER_INTEGRAL * len(listed.values)
        ):
            return self.to_openfermion()
        require_memory(
            8 * _ENTRIES_PER_INTEGRAL * len(listed.values),
            f"the operator of {self.n_orbitals} orbitals",
            "use fewer orbitals",
        )
        from openfermion import FermionOperator

        operator = FermionOperator((), self.constant)
        for s in (0, 1):
            h = self.one_body_block(s)
            for p, q in np.argwhere(h).tolist():
                operator.terms[(2 * p + s, 1), (2 * q + s, 0)] = h[p, q].item()
        for s, t in product((0, 1), repeat=2):
            for image in listed.images(s, t):
                for p, q, u, v, value in zip(*(array.tolist() for array in image), strict=True):
                    term = (2 * p + s, 1), (2 * u + t, 1), (2 * v + t, 0), (2 * q + s, 0)
                    operator.terms[term] = value / 2
        return operator

    def to_openfermion(self) -> Any:
        """The InteractionOperator on modes 2 * orbital + spin, with no small entry dropped."""
        n_modes = 2 * self.n_orbitals
        values = self._given.values if isinstance(self._given, ListedIntegrals) else self._given
        dtype = np.result_type(self.one_body, values, float)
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

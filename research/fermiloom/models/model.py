"""A Hamiltonian, with what is known about its modes and its usual sector."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fermiloom.models.integrals import Integrals
    from fermiloom.models.lattice import Lattice
    from fermimap.algebra.majoranas import MajoranaSum


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A Hamiltonian whose operator is built on first use, so that checking input is quick.

    Attributes:
        name: A readable label, such as "hubbard 4x4".
        size: The number of fermionic modes, or of spins.
        fermionic: False for spins, which need no encoding.
        build: Makes `operator`.
        spinful: Whether mode = 2 * site + spin is known to hold.
        lattice: The lattice, if the model lives on one.
        electrons: The electron count of the default sector, if there is one.
        spin: 2 Sz of the default sector, if there is one.
        reference: The bits of the state `hf`, for a molecule that is already on qubits.
        integrals: A molecule's integrals over spatial orbitals.
        keep_noise: Take the coefficients as they are, with no rounding noise cleaned.
        terms_at: If it changes in time, its monomials at each. It then has no one `operator`.
    """

    name: str
    size: int
    fermionic: bool
    build: Callable[[], Any] = field(repr=False)
    spinful: bool = False
    lattice: Lattice | None = field(default=None, repr=False)
    electrons: int | None = None
    spin: int | None = None
    reference: tuple[int, ...] | None = None
    integrals: Integrals | None = field(default=None, repr=False)
    keep_noise: bool = field(default=False, repr=False)
    terms_at: Callable[[float], MajoranaSum] | None = field(default=None, repr=False)

    @property
    def n_sites(self) -> int:
        """The number of sites or spatial orbitals; without spin, that of the modes."""
        return self.size // 2 if self.spinful else self.size

    def at(self, time: float) -> Model:
        """The Hamiltonian at one time. One that does not change is itself."""
        from fermiloom.models.expansion import at_time

        return at_time(self, time)

    @cached_property
    def operator(self) -> Any:
        """OpenFermion's FermionOperator, InteractionOperator or QubitOperator."""
        return self.build()

    @cached_property
    def monomials(self) -> MajoranaSum:
        """The operator as a sum of products of Majoranas; for spins, of X and Y."""
        from fermiloom.models.expansion import monomials_of

        return monomials_of(self)

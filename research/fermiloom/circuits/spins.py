"""Spins behind the interface of an encoding, so that one path serves spins and fermions.

With `g_2q = X_q` and `g_2q+1 = Y_q`, a spin is a mode without its Jordan-Wigner string.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fermimap.encoding import Encoding
from fermimap.majoranas import MajoranaSum
from fermimap.paulis import PauliSum, X, Y, Z
from fermimap.rows import Rows
from fermimap.strings import POWERS_OF_I, Strings


@dataclass(frozen=True, eq=False)
class Spins(Encoding):
    """Spin `q` is qubit `q`."""

    @classmethod
    def of(cls, size: int) -> "Spins":
        """A register of `size` spins."""
        factors = 4 * np.arange(size).repeat(2) + np.tile([X, Y], size)
        generators = Strings.from_factors(Rows.from_matrix(factors[:, None]))
        return cls("spins", size, tuple(range(size)), generators)

    def encode(self, operator: Any, *, cutoff: float = 0.0) -> PauliSum:
        """The terms of a `QubitOperator`."""
        return self.encode_monomials(spin_monomials(operator)).above(cutoff)


def spin_monomials(operator: Any) -> MajoranaSum:
    """A `QubitOperator` as products of X and Y, using `Z = -i X Y`."""
    paulis = PauliSum.from_terms(operator.terms.items(), 0)
    factors, size = paulis.strings.values, len(paulis)
    both = Rows(
        2 * paulis.strings.starts, (2 * (factors >> 2)[:, None] + [0, 1]).astype(np.int32).ravel()
    )
    present = np.column_stack([factors & 3 != Y, factors & 3 != X]).ravel()
    n_z = np.bincount(paulis.strings.owners[factors & 3 == Z], minlength=size)
    return MajoranaSum(both.where(present), paulis.coefficients * POWERS_OF_I[-n_z % 4])

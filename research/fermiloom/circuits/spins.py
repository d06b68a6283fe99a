"""Spins behind the interface of an encoding, so that one path serves spins and fermions.

With `g_2q = X_q` and `g_2q+1 = Y_q`, a spin is a mode without its Jordan-Wigner string.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.models.expansion import spin_monomials
from fermimap.algebra.paulis import PauliSum, X, Y
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding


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

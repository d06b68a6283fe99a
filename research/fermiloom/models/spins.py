"""Spins behind the interface of an encoding, so that one path serves spins and fermions.

With `g_2q = X_q` and `g_2q+1 = Y_q`, a spin is a mode without its Jordan-Wigner string.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fermimap.algebra.paulis import X, Y
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.maps.jordan_wigner import majorana_table


@dataclass(frozen=True, eq=False)
class Spins(Encoding):
    """Spin `q` is qubit `q`."""

    @classmethod
    def of(cls, size: int) -> "Spins":
        """A register of `size` spins."""
        factors = 4 * np.arange(size).repeat(2) + np.tile([X, Y], size)
        generators = Strings.from_factors(Rows.from_matrix(factors[:, None]))
        return cls("spins", size, tuple(range(size)), generators)


@lru_cache(4)
def natural_encoding(size: int, fermionic: bool) -> Encoding:
    """The encoding in which a basis state is the Fock state, with OpenFermion's sign."""
    if fermionic:
        return Encoding("jordan-wigner", size, tuple(range(size)), majorana_table(size))
    return Spins.of(size)

"""Fermion-to-qubit encodings.

>>> import fermimap, openfermion
>>> hubbard = openfermion.fermi_hubbard(4, 4, 1.0, 4.0, periodic=False)
>>> encoding = fermimap.build("auxiliary", hubbard)
>>> encoding.n_qubits, encoding.encode(hubbard).max_weight
(60, 4)
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from fermimap.kernel_cache import ensure_kernel_cache
from fermimap.registry import build, names

if TYPE_CHECKING:
    from fermimap.algebra.paulis import PauliSum
    from fermimap.encoding import Encoding
    from fermimap.maps.custom import from_majoranas

__all__ = ["Encoding", "PauliSum", "build", "from_majoranas", "names"]

ensure_kernel_cache()

# These load Numba, which a program that only lists the names should not wait for.
_LAZY = {
    "Encoding": "fermimap.encoding",
    "PauliSum": "fermimap.algebra.paulis",
    "from_majoranas": "fermimap.maps.custom",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module 'fermimap' has no attribute {name!r}")
    return getattr(import_module(_LAZY[name]), name)

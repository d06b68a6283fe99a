"""All-electron basis sets from PySCF's library."""

import os
import re
import warnings
from difflib import get_close_matches
from typing import Any

_POPLE = re.compile(r"(6311?\+{0,2}g)\([23]?df?(,[23]?pd?)?\)")
_LEAST_CORE = 0.9
"""All-electron sets reach 0.97 or more, and the largest valence sets about 0.83."""


def all_electron_shells(basis: str, symbol: str) -> Any:
    """One element's functions from PySCF's own library, which sees only names that it lists."""
    from pyscf.gto import basis as library

    key = re.sub(r"[-_ ]", "", basis.lower()) if isinstance(basis, str) else ""
    pople = _POPLE.fullmatch(key)
    if (pople[1] if pople else key) not in library.ALIAS:
        nearest = get_close_matches(key[:40], library.ALIAS, n=1)
        hint = f"did you mean {nearest[0]!r}? Give" if nearest else "give"
        raise ValueError(
            f"unknown basis {basis!r:.40}; {hint} a name such as sto-3g, 6-31g* or cc-pvdz"
        )
    if not (shells := _loaded(key, symbol)):
        raise ValueError(f"the basis {basis} has no functions for {symbol}; choose another")
    if _has_core_potential(key, symbol) or core_share(shells, symbol) < _LEAST_CORE:
        raise ValueError(
            f"{basis} lacks the core functions of {symbol}, as sets made for a core potential or "
            "for relativity do; use an all-electron basis, or give a PySCF mean field in Python"
        )
    return shells


def core_share(shells: Any, symbol: str) -> float:
    """The share of the 1s energy of a bare nucleus, -Z^2 / 2, that the functions reach."""
    import numpy as np
    from pyscf import gto

    z = gto.charge(symbol)
    if z <= 2:
        return 1.0
    if not (s_shells := [shell for shell in shells if shell[0] == 0]):
        return 0.0
    atom = gto.M(
        atom=[(symbol, (0, 0, 0))], basis={symbol: s_shells}, spin=z % 2, verbose=0, parse_arg=False
    )
    weights, vectors = np.linalg.eigh(atom.intor("int1e_ovlp"))
    independent = vectors[:, weights > 1e-9] / np.sqrt(weights[weights > 1e-9])
    h = independent.T @ (atom.intor("int1e_kin") + atom.intor("int1e_nuc")) @ independent
    return float(np.linalg.eigvalsh(h)[0] / (-(z**2) / 2))


def _has_core_potential(key: str, symbol: str) -> bool:
    from pyscf.gto import basis as library

    entry = library.ALIAS.get(key, ())
    return any(
        library.parse_nwchem_ecp.load(os.path.join(os.path.dirname(library.__file__), file), symbol)
        for file in ([entry] if isinstance(entry, str) else entry)
        if file.endswith(".dat")
    )


def _loaded(key: str, symbol: str) -> Any:
    from pyscf.gto import basis as library

    # PySCF would prefer a file of this name, and it ignores underscores in names.
    while os.path.lexists(key):
        key += "_"
    with warnings.catch_warnings(action="ignore"):
        try:
            return library.load(key, symbol)
        except (RuntimeError, OSError):
            return None

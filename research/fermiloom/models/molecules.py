"""Molecules, and the ones whose integrals come with the package."""

from __future__ import annotations

import json
from importlib.resources import files
from typing import TYPE_CHECKING

from fermiloom.models.model import Model

if TYPE_CHECKING:
    from fermiloom.models.integrals import Integrals

FORMAT_VERSION = 1
MAX_BASIS_FUNCTIONS = 128
BOHR = 0.52917721092
"""In angstrom, as PySCF has it."""


def molecule(integrals: Integrals, *, name: str, electrons: int | None, spin: int | None) -> Model:
    """A model whose default sector, if it has one, has `electrons` and 2 Sz = `spin`."""
    return Model(
        name=name,
        size=2 * integrals.n_orbitals,
        fermionic=True,
        spinful=True,
        electrons=electrons,
        spin=spin,
        integrals=integrals,
        build=integrals.to_openfermion,
    )


def check_sector(name: str, orbitals: int, electrons: int, spin: int) -> None:
    """Refuse an electron count and a 2 Sz that no determinant of these orbitals has."""
    if not 0 <= electrons <= 2 * orbitals:
        raise ValueError(
            f"{name} cannot hold {electrons} electrons; its orbitals take 0 to {2 * orbitals}"
        )
    most = min(electrons, 2 * orbitals - electrons)
    if (electrons + spin) % 2 or abs(spin) > most:
        raise ValueError(
            f"{name} cannot have 2 Sz = {spin} with {electrons} electrons; "
            f"give an {'odd' if most % 2 else 'even'} spin from {-most} to {most}"
        )


def stored_molecule(name: str, /) -> Model:
    """Read data/NAME.json, as written by scripts/make_integrals.py."""
    import numpy as np

    from fermiloom.models.integrals import Integrals

    record = json.loads((files("fermiloom.models") / "data" / f"{name}.json").read_bytes())
    if record["format_version"] != FORMAT_VERSION:
        raise ValueError(f"the integrals of {name} are in an unknown format; reinstall fermiloom")
    n = len(record["irreps"])
    one_body, two_body = np.zeros((n,) * 2), np.zeros((n,) * 4)
    for p, q, value in record["one_body"]:
        one_body[p, q] = one_body[q, p] = value
    for p, q, r, s, value in record["two_body"]:
        for left in (p, q), (q, p):
            for right in (r, s), (s, r):
                two_body[left + right] = two_body[right + left] = value
    integrals = Integrals(record["constant"], one_body, two_body, tuple(record["irreps"]))
    return molecule(integrals, name=name, electrons=record["electrons"], spin=record["spin"])

"""From atoms to integrals over Hartree-Fock orbitals, by PySCF."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from fermiloom.models.limits import check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule
from fermimap.memory import require_memory

if TYPE_CHECKING:
    import numpy as np

    from fermiloom.models.integrals import Integrals

Atom = tuple[str, tuple[float, ...]]

MAX_ATOMS = MAX_BASIS_FUNCTIONS = 128
_TABLE = """H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge
As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy
Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm
Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og"""
ELEMENTS = tuple(_TABLE.split())

_POPLE = re.compile(r"(6311?\+{0,2}g)\([23]?df?(,[23]?pd?)?\)")
_VALENCE_ONLY = re.compile(r"ecp|bfd|zpp|gth|vszp")


def hartree_fock_molecule(
    atoms: Sequence[Atom], *, name: str, basis: str, charge: int, spin: int | None
) -> Model:
    """The molecule in RHF orbitals, or ROHF ones if 2 Sz = `spin` (by default 0 or 1) is not 0."""
    try:
        from pyscf import gto
    except ImportError:
        raise ValueError(
            f"{name} is a geometry, which needs PySCF from the chemistry extra; "
            "install it with: pip install 'fermiloom[chemistry]'"
        ) from None
    shells = {symbol: _shells(basis, symbol) for symbol in dict(atoms)}
    protons = sum(ELEMENTS.index(symbol) + 1 for symbol, _ in atoms)
    electrons = protons - charge
    if electrons < 1:
        raise ValueError(f"charge {charge} leaves {name} no electrons; keep it below {protons}")
    spin = electrons % 2 if spin is None else spin
    system = gto.M(atom=list(atoms), basis=shells, spin=protons % 2, verbose=0, parse_arg=False)
    n = int(system.nao)
    check_limit(f"{name} in {basis}", n, MAX_BASIS_FUNCTIONS, "basis functions")
    check_sector(f"{name} with charge {charge}", n, electrons, spin)
    require_memory(12 * n**4, f"{name} in {basis}", "use a smaller basis")
    field = converged_field(system.build(parse_arg=False, charge=charge, spin=abs(spin)), name)
    orbitals = field.mo_coeff
    # An eigenvector's sign is arbitrary; this fixes it, even among equal coefficients.
    leading = orbitals[abs(orbitals).round(6).argmax(axis=0), range(orbitals.shape[1])]
    return molecule(
        orbital_integrals(field, orbitals * (leading / abs(leading))),
        name=f"{name} ({basis.strip().lower()}, charge {charge}, spin {spin})",
        electrons=electrons,
        spin=spin,
    )


def converged_field(system: Any, name: str, *, gradient: float = 1e-7, cycles: int = 200) -> Any:
    """PySCF's restricted Hartree-Fock solution, by DIIS and, failing that, Newton's method."""
    import numpy as np
    from pyscf import scf

    field = scf.RHF(system).set(
        conv_tol=gradient / 1000, conv_tol_grad=gradient, max_cycle=cycles, chkfile=None
    )
    try:
        if not field.run().converged:
            field = field.newton().run(conv_tol_grad=100 * gradient)
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise ValueError(f"Hartree-Fock failed for {name} ({error}); try another basis") from error
    if not field.converged:
        raise ValueError(
            f"Hartree-Fock did not converge for {name}; check the geometry, charge and spin, "
            "or give the integrals as an FCIDUMP"
        )
    return field


def orbital_integrals(field: Any, orbitals: np.ndarray) -> Integrals:
    """The integrals over the columns of `orbitals`."""
    from pyscf import ao2mo

    from fermiloom.models.integrals import Integrals

    packed = ao2mo.full(field.mol.intor("int2e", aosym="s8"), orbitals)
    return Integrals(
        float(field.mol.energy_nuc()),
        orbitals.T @ field.get_hcore() @ orbitals,
        ao2mo.restore(1, packed, orbitals.shape[1]),
    )


def _shells(basis: str, symbol: str) -> Any:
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
    entry = library.ALIAS.get(key, ())
    files = [entry] if isinstance(entry, str) else entry
    folder = os.path.dirname(library.__file__)
    if _VALENCE_ONLY.search(key) or any(
        library.parse_nwchem_ecp.load(os.path.join(folder, file), symbol)
        for file in files
        if file.endswith(".dat")
    ):
        raise ValueError(f"{basis} needs a core potential for {symbol}; use an all-electron basis")
    # PySCF would prefer a file of this name, and it ignores underscores in names.
    while os.path.lexists(key):
        key += "_"
    with warnings.catch_warnings(action="ignore"):
        try:
            if shells := library.load(key, symbol):
                return shells
        except (RuntimeError, OSError):
            pass
    raise ValueError(f"the basis {basis} has no functions for {symbol}; choose another")

"""From atoms to integrals over Hartree-Fock orbitals, by PySCF."""

import logging
from collections.abc import Callable, Sequence
from typing import Any

from fermiloom.models.basis_sets import all_electron_shells
from fermiloom.models.limits import check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import MAX_BASIS_FUNCTIONS, check_sector, molecule
from fermimap.memory import require_memory

Atom = tuple[str, tuple[float, ...]]

MAX_ATOMS = MAX_BASIS_FUNCTIONS
_TABLE = """H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge
As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy
Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf Es Fm
Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og"""
ELEMENTS = tuple(_TABLE.split())


def hartree_fock_molecule(
    atoms: Sequence[Atom],
    *,
    name: str,
    basis: str,
    charge: int,
    spin: int | None,
    keep_noise: bool = False,
) -> Model:
    """The molecule in RHF orbitals, or ROHF ones if 2 Sz = `spin` (by default 0 or 1) is not 0."""
    try:
        from pyscf import gto
    except ImportError:
        raise ValueError(
            f"{name} is a geometry, which needs PySCF from the chemistry extra; "
            "install it with: pip install 'fermiloom[chemistry]', "
            "or set FERMILOOM_EXTRA=chemistry for scripts/run"
        ) from None
    from fermiloom.models.mean_field import field_integrals

    shells = {symbol: all_electron_shells(basis, symbol) for symbol in dict(atoms)}
    electrons = protons(atoms) - charge
    if electrons < 1:
        raise ValueError(
            f"charge {charge} leaves {name} no electrons; keep it below {protons(atoms)}"
        )
    spin = electrons % 2 if spin is None else spin
    settings = {"basis": shells, "charge": charge, "verbose": 0, "parse_arg": False}
    n = int(gto.M(atom=list(atoms), spin=electrons % 2, **settings).nao)
    check_limit(f"{name} in {basis}", n, MAX_BASIS_FUNCTIONS, "basis functions")
    check_sector(f"{name} with charge {charge}", n, electrons, spin)
    require_memory(14 * n**4, f"{name} in {basis}", "use a smaller basis")
    placed = list(atoms) if keep_noise else _symmetric_atoms(atoms, name)
    system = gto.M(atom=placed, spin=abs(spin), **settings)
    field = converged_field(system, name, start=_symmetric_density)
    if keep_noise:
        field.mo_coeff = _canonical(field, field.mo_coeff, field.mo_energy, field.mo_occ)
    return molecule(
        field_integrals(field, name, keep_noise=keep_noise),
        name=f"{name} ({basis.strip().lower()}, charge {charge}, spin {spin})",
        electrons=electrons,
        spin=spin,
    )


def protons(atoms: Sequence[Atom]) -> int:
    """The charge of all the nuclei."""
    return sum(ELEMENTS.index(symbol) + 1 for symbol, _ in atoms)


def _symmetric_atoms(atoms: Sequence[Atom], name: str) -> list[Atom]:
    """The atoms on their own axes, with the symmetry that rounding took from them."""
    import numpy as np

    from fermiloom.models.point_group import symmetric_shape

    symbols, positions = zip(*atoms)
    shape = symmetric_shape(symbols, np.array(positions, float))
    if shape.moved > 1e-10:
        logging.getLogger("fermiloom").info(
            "%s: atoms were moved by up to %.0e angstrom, to make the molecule exactly symmetric; "
            "--keep-noise leaves them",
            *(name, shape.moved),
        )
    return list(zip(symbols, map(tuple, shape.positions.tolist())))


def _symmetric_density(field: Any) -> Any:
    """A first density in which rounding has no say in how a degenerate shell is part filled."""
    import numpy as np

    system, guess = field.mol, field.get_init_guess()
    energies, orbitals = field.eig(field.get_fock(dm=guess), field.get_ovlp())
    if not np.isin(system.nelec, np.flatnonzero(np.diff(energies) < 1e-7) + 1).any():
        return guess
    occupations = sum((np.arange(len(energies)) < count) * 1.0 for count in system.nelec)
    orbitals = _canonical(field, orbitals, energies, np.zeros(len(energies)))
    return field.make_rdm1(orbitals, occupations)


def _canonical(field: Any, orbitals: Any, energies: Any, occupations: Any) -> Any:
    from fermiloom.models.orbitals import basis_symmetry, canonical_orbitals

    symmetry = basis_symmetry(field.mol)
    return canonical_orbitals(orbitals, energies, occupations, field.get_ovlp(), symmetry)[0]


def converged_field(
    system: Any,
    name: str,
    *,
    start: Callable[[Any], Any] | None = None,
    gradient: float = 1e-7,
    cycles: int = 200,
) -> Any:
    """PySCF's restricted Hartree-Fock solution, by DIIS and, failing that, Newton's method.

    `start` makes the first density from the field, in place of PySCF's guess.
    """
    import numpy as np
    from pyscf import scf

    field = scf.RHF(system).set(
        conv_tol=gradient / 1000, conv_tol_grad=gradient, max_cycle=cycles, chkfile=None
    )
    try:
        if not field.run(start and start(field)).converged:
            field = field.newton().run(conv_tol_grad=100 * gradient)
    except (np.linalg.LinAlgError, RuntimeError) as error:
        raise ValueError(f"Hartree-Fock failed for {name} ({error}); try another basis") from error
    if not field.converged:
        raise ValueError(
            f"Hartree-Fock did not converge for {name}; check the geometry, charge and spin, "
            "or give the integrals as an FCIDUMP"
        )
    return field

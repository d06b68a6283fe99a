"""A molecule's Hamiltonian over the orbitals of a PySCF mean field."""

import logging
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from fermiloom.models.integrals import Integrals
from fermiloom.models.limits import check_limit
from fermiloom.models.model import Model
from fermiloom.models.molecules import MAX_BASIS_FUNCTIONS, check_sector, molecule
from fermiloom.models.orbitals import Symmetry, basis_symmetry, canonical_orbitals
from fermimap.memory import require_memory

_DUST = 1e-11
"""As a share of the largest integral of the same kind."""
_HARTREE_PER_ANGSTROM = 30
"""A generous bound on how fast a forbidden integral grows as atoms leave their symmetric places."""
_logger = logging.getLogger("fermiloom")


def mean_field_model(field: Any, *, keep_noise: bool = False) -> Model:
    """The electrons' Hamiltonian over the orbitals of a restricted or unrestricted field.

    Kohn-Sham theory and density fitting only choose the orbitals: the integrals are exact, or
    those of the field's own `get_hcore` and `_eri`. With `keep_noise` the orbitals are taken
    as they are, and no integral is set to zero.
    """
    name = f"PySCF {type(field).__name__}"
    _check_field(field, name)
    electrons = round(float(np.sum(field.mo_occ)))
    up, down = getattr(field, "nelec", None) or field.mol.nelec
    if _unrestricted(field):
        up, down = (round(float(np.sum(filling))) for filling in field.mo_occ)
    check_sector(name, np.shape(field.mo_coeff)[-1], electrons, up - down)
    if not field.converged:
        _logger.warning("Warning: %s has not converged; its orbitals are taken as they are", name)
    if getattr(field, "with_solvent", None) is not None:
        _logger.warning("Warning: the solvent of %s shapes the orbitals, but is not in H", name)
    integrals = field_integrals(field, name, keep_noise=keep_noise)
    return molecule(integrals, name=name, electrons=electrons, spin=int(up - down))


def _unrestricted(field: Any) -> bool:
    return np.ndim(field.mo_coeff) == 3


def _check_field(field: Any, name: str) -> None:
    from pyscf import scf

    if hasattr(getattr(field, "mol", None), "lattice_vectors"):
        raise ValueError(f"{name} is periodic; give a molecule's mean field, or an FCIDUMP")
    if not isinstance(field, scf.hf.RHF | scf.uhf.UHF):
        raise ValueError(
            f"{name} is not a mean field whose orbitals each have one spin; "
            "give RHF, ROHF, UHF or their Kohn-Sham forms"
        )
    if field.mo_coeff is None or field.mo_occ is None:
        raise ValueError(f"{name} has no orbitals yet; call its run() first")
    size, count = np.shape(field.mo_coeff)[-2:]
    check_limit(name, size, MAX_BASIS_FUNCTIONS, "basis functions")
    require_memory((36 if _unrestricted(field) else 14) * size**4, name, "use a smaller basis")
    orbitals, overlap = np.asarray(field.mo_coeff), field.get_ovlp()
    if any(np.imag(array).any() for array in (orbitals, field.get_hcore())):
        raise ValueError(f"{name} is complex; give real orbitals, or the integrals as an FCIDUMP")
    if np.shape(field.mo_occ)[-1] != count:
        raise ValueError(f"mo_occ of {name} does not match mo_coeff; choose orbitals with active")
    if len(overlap) != size or not np.allclose(
        orbitals.swapaxes(-1, -2) @ overlap @ orbitals, np.eye(count), rtol=0, atol=1e-6
    ):
        raise ValueError(f"the orbitals of {name} are not orthonormal in its basis; run it again")


def field_integrals(field: Any, name: str, *, keep_noise: bool) -> Integrals:
    """The integrals over canonical orbitals, with those that vanish but for rounding set to 0."""
    size, count = np.shape(field.mo_coeff)[-2:]
    given = np.real(np.asarray(field.mo_coeff)).reshape(-1, size, count)
    if keep_noise:
        return orbital_integrals(field, *given)
    occupations = np.reshape(field.mo_occ, (-1, count))
    known = np.size(field.mo_energy) == occupations.size and field.mo_energy is not None
    energies = np.reshape(field.mo_energy if known else range(occupations.size), (-1, count))
    symmetry = Symmetry()
    if field.mol.natm and field.mol.nao == size:
        density = (given * occupations[:, None] @ given.swapaxes(1, 2)).sum(axis=0)
        symmetry = basis_symmetry(field.mol, density)
    overlap = field.get_ovlp()
    orbitals, parities = zip(
        *(canonical_orbitals(*s, overlap, symmetry) for s in zip(given, energies, occupations))
    )
    integrals = orbital_integrals(field, *orbitals)
    kept = [flip for flip in zip(*parities) if all(parity is not None for parity in flip)]
    zeroed, largest = _clean(integrals, kept, 1e-9 + _HARTREE_PER_ANGSTROM * symmetry.asymmetry)
    if zeroed:
        _logger.info(
            "%s: %s integrals of at most %.0e are rounding noise, and were set to 0; "
            "--keep-noise keeps them",
            *(name, f"{zeroed:,}", largest),
        )
    return integrals


def _clean(
    integrals: Integrals, parities: Sequence[Sequence[np.ndarray]], bound: float
) -> tuple[int, float]:
    """Zero the dust, and what a flip forbids if none of that passes `bound`: a field may break it.

    Returns how many entries were changed, and the largest.
    """
    n = integrals.n_orbitals
    one_body = integrals.one_body.reshape(-1, n * n)
    two_body = integrals.two_body.reshape(-1, n * n, n * n)
    spins = list(combinations_with_replacement((0, -1), 2))
    sizes = []

    def zero(values: np.ndarray, where: np.ndarray) -> None:
        gone = abs(values[where])
        sizes.append((int(np.count_nonzero(gone)), gone.max(initial=0)))
        values[where] = 0

    for flip in parities:
        odd = {s: np.outer(flip[s], flip[s]).ravel() < 0 for s in (0, -1)}
        rows = [(h, odd[s]) for h, s in zip(one_body, (0, -1))] + [
            (row, odd[t] ^ first[:, None])
            for block, (s, t) in zip(two_body, spins)
            for row, first in zip(block.reshape(n, n, -1), odd[s].reshape(n, n))
        ]
        if all(abs(values[where]).max(initial=0) <= bound for values, where in rows):
            for values, where in rows:
                zero(values, where)
    for array in one_body, two_body:
        limit = _DUST * max(array.max(), -array.min())
        for values in array.reshape(n, -1):
            zero(values, abs(values) < limit)
    # Between equal spins H holds (pq|rs) - (ps|rq), so the dust in a difference counts too.
    for block in two_body[::2]:
        for slab in block.reshape(n, n, n, n):
            partners = np.array([slab, slab.swapaxes(0, 1), slab.swapaxes(0, 2)])
            slab[:] = np.where(abs(partners - slab) <= limit, partners, np.inf).min(axis=0)
    return sum(count for count, _ in sizes), max(size for _, size in sizes)


def orbital_integrals(field: Any, *orbitals: np.ndarray) -> Integrals:
    """The integrals over the columns of one matrix, or of one for each spin."""
    from pyscf import ao2mo

    size, n = orbitals[0].shape
    eri = field.mol.intor("int2e", aosym="s8") if field._eri is None else field._eri
    if np.size(eri) == size**4:
        eri = _packed(np.reshape(eri, (size,) * 4))

    def two_body(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        packed = ao2mo.general(eri, (left, left, right, right))
        return np.asarray(ao2mo.restore(1, (packed + packed.T) / 2 if left is right else packed, n))

    up, down = orbitals[0], orbitals[-1]
    one_body = np.swapaxes(orbitals, 1, 2) @ np.real(field.get_hcore()) @ np.array(orbitals)
    one_body = (one_body + one_body.swapaxes(1, 2)) / 2
    return Integrals(
        float(field.energy_nuc()),
        one_body[0] if len(one_body) == 1 else one_body,
        two_body(up, up)
        if len(orbitals) == 1
        else np.array([two_body(up, up), two_body(up, down), two_body(down, down)]),
    )


def _packed(eri: np.ndarray) -> np.ndarray:
    """One of each eight copies, which PySCF's transformation takes to be equal."""
    from pyscf import ao2mo

    images = eri.conj(), eri.swapaxes(0, 1), eri.transpose(2, 3, 0, 1)
    if not all(np.allclose(eri, image, rtol=0, atol=1e-8) for image in images):
        raise ValueError("_eri lacks the symmetry of real orbitals; give an InteractionOperator")
    return np.asarray(ao2mo.restore(8, np.ascontiguousarray(eri.real, float), len(eri)))

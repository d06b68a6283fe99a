"""Freezing the core orbitals of a molecule, and leaving out its high virtual ones."""

import logging
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from fermiloom.models.determinants import lowest_determinant
from fermiloom.models.integrals import Integrals
from fermiloom.models.model import Model
from fermiloom.models.molecules import check_sector, molecule

_DEGENERATE = 1e-6
_logger = logging.getLogger("fermiloom")


def active_model(model: Model, electrons: int, orbitals: int, *, spin: int | None = None) -> Model:
    """Keep `electrons` in the `orbitals` around the Fermi level of the lowest determinant.

    Orbitals are ranked by their occupation in it, then by the diagonal of its Fock matrix.
    """
    integrals, total = model.integrals, model.electrons
    if integrals is None:
        raise ValueError(f"active needs a molecule's integrals, and {model.name} has none")
    if total is None:
        raise ValueError(f"{model.name} has no electron count; load it with electrons first")
    if spin is None:
        spin = total % 2 if model.spin is None else model.spin
    n, (n_core, odd) = integrals.n_orbitals, divmod(total - electrons, 2)
    if odd or n_core < 0:
        raise ValueError(
            f"{model.name} has {total} electrons, and the core takes pairs; "
            f"make the active ones an {'odd' if total % 2 else 'even'} number up to {total}"
        )
    if not 0 < orbitals <= n - n_core:
        raise ValueError(
            f"{model.name} has {n} orbitals, {n_core} of them in the core; "
            f"make from 1 to {n - n_core} active"
        )
    check_sector("the active space", orbitals, electrons, spin)
    filled = np.reshape(lowest_determinant(integrals, electrons=total, spin=spin), (n, 2)).T
    occupations, energies = filled.sum(axis=0), _orbital_energies(integrals, filled)
    ranked = np.lexsort((energies.round(6), -occupations)).tolist()
    core, active = sorted(ranked[:n_core]), sorted(ranked[n_core : n_core + orbitals])
    if occupations[core].sum() != 2 * n_core or occupations[active].sum() != electrons:
        raise ValueError(
            f"the lowest determinant of {model.name} has open shells outside this active space; "
            "make more electrons and orbitals active"
        )
    if core + active != list(range(n_core + orbitals)):
        _logger.info(
            "%s: orbitals are not in energy order; counting from 1, the core is %s "
            "and the active ones are %s",
            model.name,
            *(" ".join(str(k + 1) for k in group) or "empty" for group in (core, active)),
        )
    for cut, (below, above) in enumerate(pairwise(energies[ranked]), 1):
        if cut in (n_core, n_core + orbitals) and abs(above - below) < _DEGENERATE:
            _logger.warning("Warning: the active space splits orbitals of equal energy")
    name = f"{model.name}, active ({electrons}e, {orbitals}o)"
    return molecule(frozen(integrals, core, active), name=name, electrons=electrons, spin=spin)


def _orbital_energies(integrals: Integrals, filled: np.ndarray) -> np.ndarray:
    """`h_pp + sum_q n_q [(pp|qq) - (pq|qp) between equal spins]`, averaged over the spin of p."""
    total = np.zeros(integrals.n_orbitals)
    for s in (0, 1):
        total += integrals.one_body_block(s).diagonal().real
        for t in (0, 1):
            coulomb, exchange = integrals.coulomb_and_exchange(s, t)
            total += (coulomb - (s == t) * exchange) @ filled[t]
    return total / 2


def frozen(integrals: Integrals, core: Sequence[int], active: Sequence[int]) -> Integrals:
    """The integrals of the `active` orbitals, in that order, with the `core` ones filled.

    The core's field is `v_pq = sum_c [(pq|cc) over both spins - (pc|cq) over the same spin]`.
    It adds to `h`, and the core's own energy `sum_c (h_cc + v_cc / 2)` adds to the constant.
    """
    constant, one_body, filled = integrals.constant, [], np.asarray(core, int)
    for spin in (0, 1):
        blocks = [integrals.two_body_block(spin, other) for other in (0, 1)]
        field = sum(block[:, :, filled, filled].sum(axis=2) for block in blocks)
        field = field - blocks[spin][:, filled, filled, :].sum(axis=1)
        h = integrals.one_body_block(spin)
        constant += float((h + field / 2)[filled, filled].sum().real)
        one_body.append((h + field)[np.ix_(active, active)])
    p, q, r, s = np.ix_(active, active, active, active)
    restricted = integrals.one_body.ndim == 2 and integrals.two_body.ndim == 4
    return Integrals(
        constant,
        one_body[0] if restricted else np.array(one_body),
        integrals.two_body[..., p, q, r, s],
        integrals.irreps and tuple(integrals.irreps[orbital] for orbital in active),
    )

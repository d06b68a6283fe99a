"""A model's lowest energies and their states, in a sector."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.model import Model
from fermiloom.progress import track
from fermiloom.simulation.subspace.basis import Basis, reachable
from fermiloom.simulation.subspace.eigenvalues import MOST_COPIES, lowest_eigenpairs
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator, threaded
from fermiloom.simulation.subspace.sectors import count_states, fillings_of, fock_states
from fermiloom.states.fock_map import FockMap
from fermiloom.states.free import leading_vectors
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import find, packed_bits
from fermimap.encoding import Encoding

_MOST_PARITIES = 12
_DUST = 1e-13


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Eigenstate(Superposition):
    """A state with an `energy`. `sector` says in words among which states it was sought."""

    energy: float
    sector: str = ""


def sector_bases(
    model: Model, electrons: int | None, spin: int | None, encoding: Any = None, taper: bool = False
) -> Iterator[tuple[System, Basis]]:
    """Every state of a sector: in one part, or in one for each parity that an encoding fixes."""
    fillings = fillings_of(model, electrons, spin)
    given = {"electrons": electrons, "spin": spin}
    fixed, missing = [name for name in given if given[name] is not None], count_states(fillings)
    for system in _parity_sectors(model, encoding, taper):
        if not len(sector := fock_states(system.encoding, fillings)):
            continue
        basis = reachable(system.encoding, sector, [[system.hamiltonian]])
        if len(basis) > len(sector):
            raise ValueError(
                f"{model.name} does not conserve {' and '.join(fixed)}, so it has no levels "
                f"in that sector; leave out {fixed[-1]}"
            )
        missing -= len(sector)
        yield system, basis
    if missing:
        raise ValueError("this encoding does not hold every state of the sector; give it by name")


def lowest_levels(
    system: System, basis: Basis, count: int, *, whole: bool = False, vectors: bool = True
) -> tuple[np.ndarray, np.ndarray]:
    """Energies and, as rows, their amplitudes on the basis; as `lowest_eigenpairs` finds them."""
    # Lanczos spends its time in BLAS, whose threads would fight with the kernels' own.
    with threaded(1, len(basis)):
        operator = SubspaceOperator(basis, [system.hamiltonian], Allowance())
        return lowest_eigenpairs(operator, count, whole=whole, vectors=vectors)


def eigenstates(
    system: System, basis: Basis, energies: np.ndarray, vectors: np.ndarray
) -> list[Eigenstate]:
    """The same in the user's own modes, each with its first large amplitude positive."""
    fock, rows = _decoded(system, basis, vectors)
    return [
        _eigenstate(system.model, fock, leading_vectors(row[:, None], 1)[:, 0], energy)
        for energy, row in zip(energies.tolist(), rows)
    ]


def lowest_state(system: System, basis: Basis, near: tuple[int, ...], sector: str) -> Eigenstate:
    """The ground state on a basis. Of a degenerate level, the part of the Fock state `near` in it.

    Unlike an eigensolver's choice, that is the same on every machine.
    """
    energies, vectors = lowest_levels(system, basis, 1, whole=True)
    fock, rows = _decoded(system, basis, vectors)
    vector = leading_vectors(rows.T, 1)[:, 0]
    if len(rows) > 1:
        (place,) = find(fock, packed_bits(np.array([near])))
        choice = "its state nearest to the first Fock state that has a large part in it"
        if place >= 0 and (norm := np.linalg.norm(rows[:, place])) > 1e-6:
            vector = rows[:, place].conj() @ rows / norm
            choice = f"its state nearest to {''.join(map(str, near))}"
        copies = f"{'at least ' * (len(rows) == MOST_COPIES)}{len(rows)}"
        warnings.warn(
            f"the ground level is {copies}-fold degenerate; taking {choice}", stacklevel=3
        )
    return _eigenstate(system.model, fock, vector, float(energies[0]), "ground", sector)


def _decoded(system: System, basis: Basis, vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The Fock states in one fixed order, and the vectors over those."""
    fock_map = FockMap(system.encoding, system.model.fermionic)
    fock = fock_map.fock_states(basis.states)
    order = np.lexsort(fock.T)
    return fock[order], (vectors / fock_map.phases(fock, basis.states))[:, order]


def _eigenstate(
    model: Model,
    fock: np.ndarray,
    vector: np.ndarray,
    energy: float,
    label: str = "an eigenstate",
    sector: str = "",
) -> Eigenstate:
    kept = abs(vector) > _DUST
    return Eigenstate(
        model.size, model.fermionic, fock[kept], vector[kept], label, energy=energy, sector=sector
    )


def _parity_sectors(model: Model, encoding: Any, taper: bool) -> Iterator[System]:
    """The model in each sector, for an encoding that holds only one at a time."""
    first = encode_model(model, encoding, initial=[0] * model.size, taper=taper)
    yield first
    fixed = first.encoding.fixed_parities
    # An encoding that the user built keeps its own sector, so it has no others to offer.
    is_bound = isinstance(encoding, Encoding) and encoding.fixed_parities
    if not fixed or is_bound or not (taper or isinstance(encoding, str)):
        return
    # Each of these modes lies in one conserved set only, so filling it changes that parity alone.
    switches = [modes[0] for modes in first.conserved_parities]
    if len(switches) > _MOST_PARITIES:
        raise ValueError(
            f"{model.name} has 2^{len(switches)} parity sectors, too many to take one at a time; "
            "use an encoding that holds them all, without tapering"
        )
    seen = {(0,) * len(fixed)}
    for values in track(list(product((0, 1), repeat=len(switches))), "parity sectors"):
        bits = np.zeros(model.size, int)
        bits[switches] = values
        if (parities := tuple(int(bits[list(modes)].sum() % 2) for modes in fixed)) not in seen:
            seen.add(parities)
            yield encode_model(model, encoding, initial=bits.tolist(), taper=taper)

"""The ground state of free fermions, in the sector that the other back ends search."""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.sparse.csgraph import connected_components

from fermiloom.models.model import Model
from fermiloom.observables.observable import expectation_of
from fermiloom.simulation.gaussian.chains import Chain
from fermiloom.simulation.gaussian.evolution import require_room
from fermiloom.simulation.gaussian.fermions import Determinant, Gaussian, Paired
from fermiloom.simulation.gaussian.lowest import lowest_covariance, lowest_orbitals
from fermiloom.simulation.gaussian.phases import product_of
from fermiloom.simulation.gaussian.quadratic import Fermions, Quadratic, free_frames, ladder_matrix
from fermiloom.simulation.subspace.basis import format_count
from fermiloom.states.bits import initial_bits
from fermiloom.states.sectors import numbers_of, sector_of, warn_if_lower
from fermiloom.states.state import State


def ground(model: Model) -> State:
    """The lowest state with the model's electrons; with none, that its default start reaches."""
    frame, bits = free_frames(model)[0], initial_bits(model, None)
    expectation_of(model, "the Hamiltonian", model)  # Refuses one that is not Hermitian.
    filled = frame.modes_of(np.array([bits]))[0] if frame else np.array(bits)
    fermions = Fermions(model, frame, bool(filled.sum() % 2))
    hamiltonian, (number, spin) = fermions.hamiltonian, numbers_of(model, bits)
    require_room(model.size, paired=hamiltonian.has_pairing)
    is_fixed = model.electrons is not None and number is not None and not (frame and frame.walls)
    every = 2 * np.arange(hamiltonian.size)
    fixed = [every] if spin is None else [every[::2], every[1::2]]
    parts = fixed if is_fixed else list(_coupled(hamiltonian))

    solve = _with_pairing if hamiltonian.has_pairing else _without_pairing
    found, copies = solve(hamiltonian, parts, np.column_stack([filled, 1 - filled]).ravel() > 0)
    state = Chain(found, frame) if frame else found
    energy, sector = state.mean(model.monomials).real, sector_of(model, bits)
    vars(state).update(label="ground", energy=energy, sector=sector)
    if copies > 1:
        warnings.warn(
            f"the ground level is {format_count(copies)}-fold degenerate; taking a Gaussian state "
            "in it, which another back end may not choose",
            stacklevel=3,
        )
    if not is_fixed:
        warn_if_lower(model, energy, _floor(fermions))
    return state


def _coupled(hamiltonian: Quadratic) -> Iterator[np.ndarray]:
    """The sets of `a_p` (index `2p`) and `a+_p` that it mixes, without their conjugates.

    A set that is its own conjugate conserves a parity. Any other conserves its particles less its
    holes, as singlet pairing conserves Sz.
    """
    count, labels = connected_components(hamiltonian.nambu != 0, directed=False)
    parts = (np.flatnonzero(labels == label) for label in range(count))
    return (part for part in parts if part[0] % 2 == 0)


def _block(hamiltonian: Quadratic, part: np.ndarray) -> np.ndarray:
    block = hamiltonian.nambu[part][:, part].toarray()
    return block if block.imag.any() else block.real


def _without_pairing(
    hamiltonian: Quadratic, parts: list[np.ndarray], filled: np.ndarray
) -> tuple[Gaussian, int]:
    rows, copies = [], []
    for part in parts:
        own, count = lowest_orbitals(_block(hamiltonian, part), filled[part])
        rows.append(np.zeros((len(own), hamiltonian.size), own.dtype))
        rows[-1][:, part // 2] = own
        copies.append(count)
    return Determinant(np.concatenate(rows)), math.prod(copies)


def _with_pairing(
    hamiltonian: Quadratic, parts: list[np.ndarray], filled: np.ndarray
) -> tuple[Gaussian, int]:
    covariance, copies = np.zeros((2 * hamiltonian.size,) * 2), []
    ladders = ladder_matrix(hamiltonian.size)
    for part in parts:
        if part[0] + 1 in part:
            w, is_odd = hamiltonian.matrix[part][:, part].toarray(), filled[part[::2]].sum() % 2
            covariance[np.ix_(part, part)], count = lowest_covariance(w, bool(is_odd))
        else:
            own, count = lowest_orbitals(_block(hamiltonian, part), filled[part])
            centred, columns = 2 * own.conj().T @ own - np.eye(len(part)), ladders[:, part]
            covariance -= (columns.conj() @ centred @ columns.T).imag
        copies.append(count)
    state = Paired(covariance, bool(filled[::2].sum() % 2), partial(product_of, covariance))
    return state, math.prod(copies)


def _floor(fermions: Fermions) -> float:
    """The lowest energy of any sector. A ring's fermions differ with their parity."""
    model, frame, h = fermions.model, fermions.frame, fermions.hamiltonian
    if frame is None:
        total = 0.0
        for part in _coupled(h):
            total += abs(np.linalg.eigvalsh(_block(h, part))).sum() / (
                4 if part[0] + 1 in part else 2
            )
        return h.constant - total
    energies = []
    for is_odd in (False,) if frame.walls else (False, True):
        h = Fermions(model, frame, is_odd).hamiltonian
        w = h.matrix.toarray()
        energies.append(h.constant + (w * lowest_covariance(w, is_odd)[0]).sum() / 2)
    return min(energies)

"""The probe's chance of flipping with no Trotter error, and the lines behind it."""

import math
from typing import Any

import numpy as np
from scipy import sparse

from fermiloom.progress import track
from fermiloom.simulation.subspace.lanes import LANES
from fermiloom.studies.spectrum.chebyshev import Chebyshev, term_count
from fermiloom.studies.spectrum.kernels import in_batches
from fermiloom.studies.spectrum.lanczos import ritz_levels
from fermiloom.studies.spectrum.problem import (
    ALWAYS_DENSE,
    MOST_DIAGONALISED,
    Probe,
    Problem,
    serial_blas,
)

_MOST_LEVELS_LEFT, _FAINTEST_LEVEL = 12, 1e-3


def exact_probabilities(
    problem: Problem, probe: Probe, frequencies: np.ndarray, threads: int = 1
) -> np.ndarray:
    """`|<flipped| exp(-i H time) |start>|^2`, to rounding, by the cheaper of two methods."""
    size, count = len(problem.basis), len(frequencies)
    if size <= ALWAYS_DENSE:
        return by_diagonalising(problem, probe, frequencies)
    if size <= MOST_DIAGONALISED:
        terms = term_count(problem.bandwidth + abs(frequencies).max(), probe.time)
        entries = problem.sparse[0].nnz + problem.sparse[1].nnz + 4 * size
        # An entry in the series takes about as long as two of a diagonalisation's size^3 steps.
        if count * size**3 < 2 * math.ceil(count / LANES) * terms * entries:
            return by_diagonalising(problem, probe, frequencies)
    return by_series(problem, probe, frequencies, threads)


def by_series(problem: Problem, probe: Probe, frequencies: np.ndarray, threads: int) -> np.ndarray:
    """From products with the sparse Hamiltonian of system and probe."""
    couple = np.array([[0, probe.coupling], [probe.coupling, 0]])
    series = probed(problem, couple, (probe.bit - 0.5) * np.array([1, -1]), problem.sparse[2])

    def chances(batch: np.ndarray) -> np.ndarray:
        flipped = series.states(batch, probe.time)[len(problem.basis) :]
        return np.asarray((abs(flipped) ** 2).sum(axis=0))

    return in_batches(chances, frequencies, threads, series.working_bytes)


def probed(
    problem: Problem, couple: np.ndarray, energies: np.ndarray, start: np.ndarray
) -> Chebyshev:
    """Evolution under `H_S + couple A + w diag(energies)`, with the probes in their first state."""
    hamiltonian, operator, _ = problem.sparse
    matrix = sparse.kron(sparse.eye_array(len(couple)), hamiltonian, "csr")
    matrix += sparse.kron(sparse.csr_array(couple), operator, "csr")
    shift, (low, high) = _norm_bound(couple) * _norm_bound(operator), problem.ends
    first = np.kron(np.arange(len(couple)) == 0, start)
    return Chebyshev(matrix, (low - shift, high + shift), energies.repeat(len(start)), first)


def _norm_bound(matrix: Any) -> float:
    return float(abs(matrix).sum(axis=1).max())


@serial_blas
def by_diagonalising(problem: Problem, probe: Probe, frequencies: np.ndarray) -> np.ndarray:
    """From the eigenstates of system and probe together."""
    energies, operator, start = problem.diagonalised
    size, energies = len(energies), energies - energies.mean()
    # The first block has the probe as it starts, the second has it flipped.
    matrix = np.kron([[0, probe.coupling], [probe.coupling, 0]], operator)
    probabilities = []
    for half in track((probe.bit - 0.5) * frequencies, "frequencies"):
        np.fill_diagonal(matrix, np.concatenate([energies + half, energies - half]))
        levels, vectors = np.linalg.eigh(matrix)
        weights = np.exp(-1j * probe.time * levels) * (start @ vectors[:size].conj())
        probabilities.append(np.linalg.norm(vectors[size:] @ weights) ** 2)
    return np.array(probabilities)


def level_starts(energies: np.ndarray) -> np.ndarray:
    """Where each level begins in the ascending energies."""
    return np.flatnonzero(np.diff(energies, prepend=-np.inf) > 1e-9 * np.ptp(energies))


def lines(problem: Problem, mode: str) -> tuple[np.ndarray, np.ndarray]:
    """Each pair of levels' resonant frequency and strength `|P_j A P_i start|^2`, strongest first.

    `P_i` projects onto a level, so the strengths do not depend on a basis within it.
    """
    is_small = len(problem.basis) <= MOST_DIAGONALISED
    rises, strengths = _every_line(problem) if is_small else _strong_lines(problem)
    order = np.argsort(-strengths, kind="stable")
    return (rises if mode == "absorption" else -rises)[order], strengths[order]


def _every_line(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    energies, operator, start = problem.diagonalised
    firsts = level_starts(energies)
    amplitudes = np.add.reduceat(operator * start, firsts, axis=1)
    strengths = np.add.reduceat(abs(amplitudes) ** 2, firsts, axis=0).ravel()
    return np.subtract.outer(energies[firsts], energies[firsts]).ravel(), strengths


@serial_blas
def _strong_lines(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """From the start's heaviest levels alone, with crowded lines lumped together."""
    hamiltonian, operator, start = problem.sparse
    energies, weights, basis, states = ritz_levels(hamiltonian, start)
    heaviest = np.argsort(-weights)[:_MOST_LEVELS_LEFT]
    heaviest = heaviest[weights[heaviest] >= _FAINTEST_LEVEL * weights.max()]
    images = operator @ (basis.T @ (states[:, heaviest] * states[0, heaviest]))
    del basis
    rises, strengths = [np.zeros(1)], [np.zeros(1)]
    for energy, image in zip(energies[heaviest], track(images.T, "levels of the start")):
        if image.any():
            finals, shares = ritz_levels(hamiltonian, image)[:2]
            # What the start's own rounding leaves of a line at 0 is no transition.
            rises.append((finals - energy) * (abs(finals - energy) > 1e-6 * problem.bandwidth))
            strengths.append(shares)
    return np.concatenate(rises), np.concatenate(strengths)

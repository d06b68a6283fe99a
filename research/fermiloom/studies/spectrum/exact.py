"""The probe's chance of flipping with no Trotter error, and the lines behind it."""

import numpy as np

from fermiloom.progress import track
from fermiloom.studies.spectrum.problem import Probe, Problem, serial_blas


@serial_blas
def exact_probabilities(problem: Problem, probe: Probe, frequencies: np.ndarray) -> np.ndarray:
    """`|<flipped| exp(-i H time) |start>|^2`, by diagonalising system and probe together."""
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
    energies, operator, start = problem.diagonalised
    firsts = level_starts(energies)
    amplitudes = np.add.reduceat(operator * start, firsts, axis=1)
    strengths = np.add.reduceat(abs(amplitudes) ** 2, firsts, axis=0).ravel()
    rises = np.subtract.outer(energies[firsts], energies[firsts]).ravel()
    order = np.argsort(-strengths, kind="stable")
    return (rises if mode == "absorption" else -rises)[order], strengths[order]

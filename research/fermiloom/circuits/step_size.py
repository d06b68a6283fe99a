"""How long a Trotter step may be, judged from the Hamiltonian's coefficients alone.

In the interaction picture a term turns at the frequency of the energy that it exchanges. Steps of
`dt` sample that turning, and mistake a frequency near a multiple of `2 pi / dt` for a resonance.
"""

import math
import warnings

import numpy as np

from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import System
from fermimap.algebra.majoranas import flipped_modes

_SAFE_ANGLE = 2.0
_STRANG_ANGLE = math.sqrt(24)  # Strang's step misjudges an amplitude by `(frequency dt)^2 / 24`.
_PLAINLY_COARSE = 0.95  # On lattices, populations then err by about 0.1 or more.


def safe_steps(system: System, time: float) -> int:
    """Steps in which no term turns by more than two radians, far short of a resonance."""
    return math.ceil(abs(time) * _terms(system)[1].max(initial=0) / _SAFE_ANGLE)


def coarseness(system: System, time: float, steps: int, order: int) -> float:
    """Roughly the worst term's error: its whole angle, times the share of it that is misjudged."""
    amplitudes, _, frequencies = _terms(system)
    angles = frequencies * abs(time) / steps
    shares = np.minimum((angles / _STRANG_ANGLE) ** max(order, 2), 2)
    return float((amplitudes * abs(time) * shares).max(initial=0))


def warn_if_coarse(system: System, time: float, steps: int, order: int) -> None:
    """Warn of steps that plainly cannot follow the Hamiltonian."""
    if coarseness(system, time, steps, order) > _PLAINLY_COARSE:
        warnings.warn(
            f"steps of {abs(time) / steps:.3g} are too coarse for the couplings of "
            f"{system.model.name}, and the Trotter error may be large; give more steps, "
            "or let evolve --tolerance choose them",
            stacklevel=3,
        )


def _terms(system: System) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each term that flips modes: its amplitude, and a bound on and a guess at its frequency.

    Flipping a mode changes the energy by at most twice the coefficients that act on it. The guess
    adds those that flip modes in quadrature. There are no terms if one layer is exact.
    """
    if isinstance(system, LowRank):
        return _excitations(system)
    if len(system.layers) < 2:
        return np.empty(0), np.empty(0), np.empty(0)
    rows, size = system.real_part.monomials, system.model.size
    flips, coefficients = flipped_modes(rows), system.real_part.coefficients
    moving, sizes = flips.lengths > 0, abs(coefficients)
    is_field = ~moving & (rows.lengths == 2)
    fields = np.zeros(size)
    fields[rows.values[rows.starts[:-1][is_field]] >> 1] = coefficients[is_field].imag
    for modes in system.conserved_numbers:
        # A field that is uniform over a conserved set commutes with every block.
        fields[modes] -= np.median(fields[modes])

    def by_mode(weights: np.ndarray) -> np.ndarray:
        firsts = np.ones(len(rows.values), bool)
        firsts[1:] = (np.diff(rows.values >> 1) != 0) | (np.diff(rows.owners) != 0)
        return np.bincount(rows.values[firsts] >> 1, weights[rows.owners[firsts]], size)

    def by_term(weights: np.ndarray) -> np.ndarray:
        return np.bincount(flips.owners, weights[flips.values], flips.size)[moving]

    diagonal = by_term(abs(fields) + by_mode(sizes * (~moving & ~is_field)))
    bound = 2 * (diagonal + by_term(by_mode(sizes * moving)))
    guess = 2 * (diagonal + np.sqrt(by_term(by_mode(sizes**2 * moving))))
    return 2 * sizes[moving], bound, guess


def _excitations(system: LowRank) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The same for moving two electrons from one orbital of the mean field to another."""
    factors, (energies, orbitals) = system.factors, np.linalg.eigh(system.mean_field)
    weights, matrices = abs(factors.weights), orbitals.swapaxes(1, 2) @ factors.matrices @ orbitals
    p, q = np.triu_indices(system.model.n_sites, 1)
    amplitudes = np.tensordot(weights, matrices[:, :, p, q] ** 2, 1).ravel()
    gaps = 2 * (energies[:, q] - energies[:, p]).ravel()
    repulsions = 2 * weights * (factors.values**2).max(axis=(1, 2))
    return amplitudes, gaps + repulsions.sum(), gaps + np.linalg.norm(repulsions)

"""Low-rank steps on a matrix of amplitudes, whose rows and columns are the two spins' states.

A rotation of orbitals mixes rows, and then columns, a tile at a time as in `tiles`.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import NamedTuple, TypeGuard

import numpy as np
from numba import get_num_threads, njit, prange

from fermiloom.circuits.low_rank.system import Densities, LowRank, Rotation
from fermiloom.simulation.subspace.lanes import LANES, turn_rows
from fermiloom.simulation.subspace.product import ProductBasis
from fermiloom.simulation.subspace.tiles import aligned_tile
from fermiloom.states.words import find, unpacked_bits
from fermimap.algebra.bits import words_of


class _Spin(NamedTuple):
    """One spin's states: their occupations, and in `pairs[k]` those that a hop from place `k` to
    `k + 1` leads from and to."""

    filled: np.ndarray
    pairs: np.ndarray


def is_by_spin(basis: object, n_orbitals: int) -> TypeGuard[ProductBasis]:
    """Whether a basis is the product of the two spins', which are the register's halves."""
    half = (1 << n_orbitals) - 1
    return isinstance(basis, ProductBasis) and set(basis.masks) == {half, half << n_orbitals}


def low_rank_stepper(
    system: LowRank, basis: ProductBasis, duration: float, order: int
) -> Callable[[np.ndarray], None]:
    """The function that takes a step in place, without the phase of the system's constant."""
    n, is_up_first = system.model.n_sites, basis.masks[0] < basis.masks[1]
    axes = (0, 1) if is_up_first else (1, 0)
    spins = [_spin(basis.factors[axes[s]].states, s * n, n) for s in (0, 1)]
    moves = list(system.moves(duration, 1, order))

    @cache
    def listed(rotation: Rotation) -> list[tuple[np.ndarray, np.ndarray]]:
        return [
            (
                np.array([min(g.p, g.q) for g in network], np.int64),
                np.array([g.angle if g.p < g.q else -g.angle for g in network], float),
            )
            for network in rotation.spins
        ]

    phases = cache(partial(_phases, spins))

    def advance(amplitudes: np.ndarray) -> None:
        matrix = amplitudes.reshape(basis.shape).transpose(axes)
        for rotation, densities, length in moves:
            for view, spin, (bonds, angles) in zip((matrix, matrix.T), spins, listed(rotation)):
                _rotate(view, spin.pairs, bonds, angles, get_num_threads())
            if densities:
                _multiply(matrix, *phases(densities, length))

    return advance


def _spin(states: np.ndarray, first: int, n: int) -> _Spin:
    filled, pairs = unpacked_bits(states, first + n)[:, first:], []
    for k in range(n - 1):
        sources = np.flatnonzero(filled[:, k] > filled[:, k + 1])
        flips = words_of([3 << first + k], 64 * states.shape[1])
        pairs.append(np.column_stack([sources, find(states, states[sources] ^ flips)]))
    return _Spin(filled.astype(float), np.array(pairs, np.int64))


def _phases(spins: list[_Spin], densities: Densities, time: float) -> tuple[np.ndarray, ...]:
    """What `_multiply` takes for `exp(-i time densities)`.

    With `a` and `b` the spins' parts of `values . n`, only the term `a b` joins them. `b` is a sum
    over two halves of the orbitals, and each half's sum takes few values.
    """
    fields, values = densities.fields.reshape(2, -1), densities.values.reshape(2, -1)
    sums = [spin.filled @ own for spin, own in zip(spins, values)]
    rows, columns = (
        np.exp(-1j * time * (s.filled @ own + (densities.weight * a**2 - densities.constant) / 2))
        for s, own, a in zip(spins, fields, sums)
    )
    terms = np.array_split(spins[1].filled * values[1], 2, axis=1)
    (low, lows), (high, highs) = (np.unique(t.sum(axis=1), return_inverse=True) for t in terms)
    angles = -time * densities.weight * sums[0]
    return rows, columns, angles, np.concatenate([low, high]), lows, len(low) + highs


@njit(cache=True, parallel=True, fastmath=True)
def _multiply(
    matrix: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    angles: np.ndarray,
    levels: np.ndarray,
    lows: np.ndarray,
    highs: np.ndarray,
) -> None:
    """By `rows[r] columns[c] exp(i angles[r] (levels[lows[c]] + levels[highs[c]]))`."""
    for r in prange(len(rows)):
        phases = np.empty(len(levels), np.complex128)
        for k in range(len(levels)):
            phases[k] = complex(np.cos(angles[r] * levels[k]), np.sin(angles[r] * levels[k]))
        for c in range(len(columns)):
            matrix[r, c] *= rows[r] * columns[c] * phases[lows[c]] * phases[highs[c]]


@njit(cache=True, parallel=True, fastmath=True)
def _rotate(
    matrix: np.ndarray, pairs: np.ndarray, bonds: np.ndarray, angles: np.ndarray, jobs: int
) -> None:
    """For each of the `bonds` in turn, rotate its pairs of rows by its angle."""
    height, width = matrix.shape
    count = -(-width // LANES)
    cosines, sines = np.empty(len(angles)), np.empty(len(angles))
    for k in range(len(angles)):
        cosines[k], sines[k] = np.cos(angles[k]), np.sin(angles[k])
    for job in prange(jobs if len(bonds) else 0):
        tile = aligned_tile(height)
        for start in range(job * count // jobs * LANES, (job + 1) * count // jobs * LANES, LANES):
            view, lanes = matrix[:, start:], min(LANES, width - start)
            for row in range(height):
                for lane in range(lanes):
                    tile[row, lane] = view[row, lane].real
                    tile[row, LANES + lane] = view[row, lane].imag
            for k in range(len(bonds)):
                own, cosine, sine = pairs[bonds[k]], cosines[k], sines[k]
                for j in range(len(own)):
                    turn_rows(tile, own[j, 0], own[j, 1], cosine, sine, 0.0)
            for row in range(height):
                for lane in range(lanes):
                    view[row, lane] = complex(tile[row, lane], tile[row, LANES + lane])

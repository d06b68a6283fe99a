"""The compiled loops over a matrix of amplitudes, whose rows and columns are two factors' states.

An operator on one factor acts alike on every column. So a few columns at a time are copied into a
tile that stays in the cache, with real and imaginary parts apart, and all the work on them is
done before the next. For the other factor, the matrix is given transposed.
"""

from typing import NamedTuple

import numpy as np
from numba import njit, prange

from fermiloom.simulation.subspace.lanes import LANES, add_row, multiply_row, turn_rows

CODE_BITS = 6


class Turns(NamedTuple):
    """Rotations of `pairs` of rows, in turn; `angles[k]` is a cosine, and a sine's two parts."""

    pairs: np.ndarray
    angles: np.ndarray


class Crossed(NamedTuple):
    """The numbers `tables[k, rows[k, r] ^ columns[k, c]]`, for each `k`, row `r` and column `c`.

    They are the terms of a diagonal operator that reads both factors, or the factors of its phase.
    """

    tables: np.ndarray
    rows: np.ndarray
    columns: np.ndarray

    def transposed(self) -> "Crossed":
        """The same for the transposed matrix."""
        return Crossed(self.tables, self.columns, self.rows)


@njit(cache=True, inline="always")
def aligned_tile(rows: int) -> np.ndarray:
    """A tile of zeros that starts on a cache line."""
    raw = np.zeros(2 * LANES * rows + 8)
    start = (8 - np.int64(raw.ctypes.data) // 8 % 8) % 8
    return raw[start : start + 2 * LANES * rows].reshape(rows, 2 * LANES)


@njit(cache=True, inline="always")
def _turn_all(tile: np.ndarray, pairs: np.ndarray, angles: np.ndarray) -> None:
    for k in range(len(pairs)):
        turn_rows(tile, pairs[k, 0], pairs[k, 1], angles[k, 0], angles[k, 1], angles[k, 2])


@njit(cache=True, fastmath=True)
def _evolve_columns(
    matrix: np.ndarray,
    before: Turns,
    phases: Crossed,
    after: Turns,
    closing: np.ndarray,
    first: int,
    stop: int,
) -> None:
    tables, rows, columns = phases
    height, width = matrix.shape
    tile, factors = aligned_tile(height), aligned_tile(tables.size)
    for start in range(first * LANES, min(stop * LANES, width), LANES):
        view, lanes = matrix[:, start:], min(LANES, width - start)
        for row in range(height):
            for lane in range(lanes):
                tile[row, lane], tile[row, LANES + lane] = (
                    view[row, lane].real,
                    view[row, lane].imag,
                )
        _turn_all(tile, before.pairs, before.angles)
        for k in range(len(tables)):
            for code in range(1 << CODE_BITS):
                place = (k << CODE_BITS) + code
                for lane in range(lanes):
                    phase = tables[k, code ^ columns[k, start + lane]]
                    factors[place, lane], factors[place, LANES + lane] = phase.real, phase.imag
        for row in range(height):
            for k in range(len(tables)):
                multiply_row(tile, row, factors, (k << CODE_BITS) + rows[k, row])
        _turn_all(tile, after.pairs, after.angles)
        for row in range(height):
            phase = closing[row] if len(closing) else 1
            for lane in range(lanes):
                view[row, lane] = phase * complex(tile[row, lane], tile[row, LANES + lane])


@njit(cache=True, parallel=True)
def evolve(
    matrix: np.ndarray, before: Turns, phases: Crossed, after: Turns, closing: np.ndarray, jobs: int
) -> None:
    """In place: turn the rows, multiply by `phases`, turn again, and scale by any `closing`."""
    count = -(-matrix.shape[1] // LANES)
    (pairs, angles), (tables, rows, columns), (later_pairs, later_angles) = before, phases, after
    for job in prange(jobs):
        _evolve_columns(
            matrix,
            Turns(pairs, angles),
            Crossed(tables, rows, columns),
            Turns(later_pairs, later_angles),
            closing,
            job * count // jobs,
            (job + 1) * count // jobs,
        )


@njit(cache=True, parallel=True, fastmath=True)
def add_product(
    out: np.ndarray,
    matrix: np.ndarray,
    starts: np.ndarray,
    indices: np.ndarray,
    values: np.ndarray,
    jobs: int,
) -> None:
    """Add `S @ matrix` to `out`, for real arrays and a sparse `S` stored by rows."""
    (height, width), span = matrix.shape, 2 * LANES
    count = -(-width // span)
    for job in prange(jobs):
        tile, sums = aligned_tile(height), aligned_tile(1)
        for start in range(job * count // jobs * span, (job + 1) * count // jobs * span, span):
            source, target, lanes = matrix[:, start:], out[:, start:], min(span, width - start)
            for row in range(height):
                for lane in range(lanes):
                    tile[row, lane] = source[row, lane]
            for row in range(height):
                for lane in range(span):
                    sums[0, lane] = 0
                for k in range(starts[row], starts[row + 1]):
                    add_row(sums, 0, tile, indices[k], values[k])
                for lane in range(lanes):
                    target[row, lane] += sums[0, lane]


@njit(cache=True, parallel=True, fastmath=True)
def add_crossed(
    out: np.ndarray, matrix: np.ndarray, spread: np.ndarray, rows: np.ndarray, scale: float
) -> None:
    """Add `scale * matrix[r, c] * sum_k spread[k, rows[k, r], c]` to `out[r, c]`."""
    for row in prange(len(matrix)):
        for k in range(len(spread)):
            values = spread[k, rows[k, row]]
            for column in range(len(values)):
                out[row, column] += scale * values[column] * matrix[row, column]


@njit(cache=True, fastmath=True)
def marginals(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The sums of squares along each row, and down each column."""
    rows, columns = np.empty(len(matrix)), np.zeros(matrix.shape[1])
    for row in range(len(matrix)):
        total = 0.0
        for column in range(len(columns)):
            square = matrix[row, column] ** 2
            columns[column] += square
            total += square
        rows[row] = total
    return rows, columns

"""Compiled loops over many frequencies at once: a state has a row, and a frequency a lane."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numba import njit

from fermiloom.progress import track
from fermiloom.simulation.subspace.lanes import LANES, add_row, multiply_row, turn_rows
from fermimap.memory import available_bytes

ROW = 2 * LANES
"""The real numbers in a row."""


def in_batches(
    chances: Callable[[np.ndarray], np.ndarray],
    frequencies: np.ndarray,
    lanes: int,
    threads: int,
    bytes_each: int,
) -> np.ndarray:
    """`chances` of full batches of frequencies, on as many of the threads as there is room for."""
    batches = [np.resize(frequencies[k:][:lanes], lanes) for k in range(0, len(frequencies), lanes)]
    threads = max(1, min(threads, len(batches), available_bytes() // (2 * bytes_each)))
    if threads == 1:
        found = [chances(batch) for batch in track(batches, "batches of frequencies")]
    else:
        pool = ThreadPoolExecutor(threads)
        try:
            found = list(track(pool.map(chances, batches), "batches of frequencies", len(batches)))
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
    return np.concatenate(found)[: len(frequencies)]


def zero_rows(count: int) -> np.ndarray:
    """Rows that start on a cache line, so that no vector straddles two."""
    room = np.zeros(count * ROW + 8)
    return room[-room.ctypes.data % 64 // 8 :][: count * ROW].reshape(count, ROW)


@njit(cache=True, nogil=True, fastmath=True)
def recur(
    matrix: tuple[np.ndarray, np.ndarray, np.ndarray],
    slopes: np.ndarray,
    frequencies: np.ndarray,
    older: np.ndarray,
    newer: np.ndarray,
    total: np.ndarray,
    weight: float,
) -> None:
    """Make `older` into `(M + w slopes) newer - older`, and add `weight` times that to `total`."""
    starts, columns, values = matrix
    sums = np.empty((1, ROW))
    for row in range(len(slopes)):
        slope = slopes[row]
        for lane in range(ROW):
            sums[0, lane] = slope * frequencies[lane] * newer[row, lane]
        add_row(sums, 0, older, row, -1.0)
        for k in range(starts[row], starts[row + 1]):
            add_row(sums, 0, newer, columns[k], values[k])
        for lane in range(ROW):
            older[row, lane] = sums[0, lane]
        add_row(total, row, sums, 0, weight)


@njit(cache=True, nogil=True)
def turn(
    rows: np.ndarray, pairs: np.ndarray, kinds: np.ndarray, cosines: np.ndarray, sines: np.ndarray
) -> None:
    """Each pair of rows `a, b` in turn becomes `cos a - conj(sin) b, cos b + sin a`."""
    for k, kind in enumerate(kinds):
        sine = sines[kind]
        turn_rows(rows, pairs[k, 0], pairs[k, 1], cosines[kind], sine.real, sine.imag)


@njit(cache=True, nogil=True)
def rephase(rows: np.ndarray, phases: np.ndarray, kinds: np.ndarray) -> None:
    """Multiply each row by the row of `phases` that its kind names."""
    for row, kind in enumerate(kinds):
        multiply_row(rows, row, phases, kind)

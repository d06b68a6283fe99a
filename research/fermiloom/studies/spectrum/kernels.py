"""Compiled loops over many frequencies at once: a state has a row, and a frequency a lane."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

from fermiloom.progress import track
from fermiloom.simulation.subspace.lanes import LANES, multiply_row, turn_rows
from fermimap.memory import available_bytes


def in_batches(
    chances: Callable[[np.ndarray], np.ndarray],
    frequencies: np.ndarray,
    threads: int,
    bytes_each: int,
) -> np.ndarray:
    """`chances` of full batches of frequencies, on as many of the threads as there is room for."""
    batches = [np.resize(frequencies[k:][:LANES], LANES) for k in range(0, len(frequencies), LANES)]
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


def zero_rows(count: int, width: int) -> np.ndarray:
    """Rows that start on a cache line, so that no vector straddles two."""
    room = np.zeros(count * width + 8)
    return room[-room.ctypes.data % 64 // 8 :][: count * width].reshape(count, width)


@intrinsic
def _recur_row(
    _: Any, matrix: Any, span: Any, frequencies: Any, states: Any, row: Any, factors: Any
) -> Any:
    """One row of `recur`. It is spelled out in vectors, so that its sum stays in registers."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        vector, index = ir.VectorType(ir.DoubleType(), LANES), ir.IntType(32)

        def data(kind: Any, array: Any) -> Any:
            return context.make_array(kind)(context, builder, array).data

        def at(rows: Any, k: Any) -> Any:
            return builder.gep(builder.bitcast(rows, vector.as_pointer()), [k])

        def load(rows: Any, k: Any) -> Any:
            return builder.load(at(rows, k), align=8)

        def times(number: Any, lanes: Any) -> Any:
            first = builder.insert_element(vector(None), number, index(0))
            spread = builder.shuffle_vector(first, first, ir.VectorType(index, LANES)(None))
            return builder.fmul(spread, lanes, flags=["fast"])

        pair, (begin, end), triple, (slope, weight) = (
            cgutils.unpack_tuple(builder, arguments[k]) for k in (0, 1, 3, 5)
        )
        columns, values = map(data, matrix, pair)
        older, newer, total = map(data, states, triple)
        here, tuned = arguments[4], load(data(frequencies, arguments[2]), index(0))
        own = times(slope, builder.fmul(tuned, load(newer, here)))
        sums = cgutils.alloca_once_value(builder, builder.fsub(own, load(older, here)))
        with cgutils.for_range_slice(builder, begin, end, begin.type(1)) as (k, _):
            column, value = (builder.load(builder.gep(array, [k])) for array in (columns, values))
            term = times(value, load(newer, column))
            builder.store(builder.fadd(builder.load(sums), term, flags=["fast"]), sums)
        found = builder.load(sums)
        builder.store(found, at(older, here), align=8)
        added = builder.fadd(load(total, here), times(weight, found), flags=["fast"])
        builder.store(added, at(total, here), align=8)

    return types.void(matrix, span, frequencies, states, row, factors), emit


@njit(cache=True, nogil=True)
def recur(
    matrix: tuple[np.ndarray, np.ndarray, np.ndarray],
    slopes: np.ndarray,
    frequencies: np.ndarray,
    states: tuple[np.ndarray, np.ndarray, np.ndarray],
    weight: float,
) -> None:
    """`older = (M + w slopes) newer - older`, and `total += weight older`, for those three states.

    `M` is given by its rows' starts, its columns and its values. All numbers are real.
    """
    starts, entries = matrix[0], matrix[1:]
    for row, slope in enumerate(slopes):
        span = np.int64(starts[row]), np.int64(starts[row + 1])
        _recur_row(entries, span, frequencies, states, row, (slope, weight))


@njit(cache=True, nogil=True)
def turn(
    rows: np.ndarray, pairs: np.ndarray, kinds: np.ndarray, cosines: np.ndarray, sines: np.ndarray
) -> None:
    """Each pair of rows `a, b` in turn becomes `cos a - conj(sin) b, cos b + sin a`."""
    for k, kind in enumerate(kinds):
        sine = sines[kind]
        if sine.real:
            turn_rows(rows, pairs[k, 0], pairs[k, 1], cosines[kind], sine.real, sine.imag)
        else:  # With a constant 0, the compiler drops a third of the arithmetic.
            turn_rows(rows, pairs[k, 0], pairs[k, 1], cosines[kind], 0.0, sine.imag)


@njit(cache=True, nogil=True)
def rephase(rows: np.ndarray, phases: np.ndarray, kinds: np.ndarray) -> None:
    """Multiply each row by the row of `phases` that its kind names."""
    for row, kind in enumerate(kinds):
        multiply_row(rows, row, phases, kind)

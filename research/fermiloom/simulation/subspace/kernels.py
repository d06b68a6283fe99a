"""The compiled loops of the subspace engine. A basis state is a row of 64-bit words."""

import numpy as np
from numba import njit, prange

from fermiloom.simulation.subspace.couplings import Couplings
from fermiloom.simulation.subspace.index import Index, look_up
from fermimap.algebra.bits import popcount

_SHARED_ELEMENTS = 8
_CHUNK = 1024  # States are taken this many at a time, so that the loops over them vectorise.


@njit(cache=True, inline="always")
def _overlap_of_high_words(out: np.ndarray, words: np.ndarray, mask: np.ndarray) -> None:
    """Fold `mask & b` into one word of the same parity, leaving out the first word."""
    for word in range(1, len(words)):
        keep = np.uint64(word > 1)
        for row in range(len(out)):
            out[row] = keep * out[row] ^ words[word, row] & mask[word]


@njit(cache=True)
def _signed_sums(words: np.ndarray, signs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`sum_k weights[k] (-1)^|signs[k] & b|` for each state `b`, a column of `words`."""
    size = words.shape[1]
    sums, overlaps = np.zeros(size), np.zeros(size, np.uint64)
    for k, weight in enumerate(weights):
        if weight:
            _overlap_of_high_words(overlaps, words, signs[k])
            mask = signs[k, 0]
            for row in range(size):
                odd = popcount(overlaps[row] ^ words[0, row] & mask) & 1
                sums[row] += -weight if odd else weight
    return sums


@njit(cache=True)
def _coupled(couplings: Couplings, group: int, words: np.ndarray) -> tuple[np.ndarray, ...]:
    """The columns of `words` on which a group has not cancelled, and its elements on all."""
    terms = slice(couplings.starts[group], couplings.starts[group + 1])
    real = _signed_sums(words, couplings.signs[terms], couplings.weights[terms].real)
    imaginary = _signed_sums(words, couplings.signs[terms], couplings.weights[terms].imag)
    rows, count, floor = np.empty(len(real), np.int64), 0, couplings.floors[group]
    for row in range(len(real)):
        rows[count] = row
        count += abs(real[row]) + abs(imaginary[row]) > floor
    return rows[:count], real, imaginary


@njit(cache=True)
def explore(
    couplings: Couplings, states: np.ndarray, index: Index, done: int, count: int
) -> tuple[int, int]:
    """Append the neighbours of `states[done:count]`, and theirs, until closed or out of room."""
    while done < count:
        words = states[done : min(count, done + _CHUNK)].T.copy()
        for group, flips in enumerate(couplings.flips):
            rows = done + _coupled(couplings, group, words)[0]
            found, count = look_up(index, states, rows, flips, count)
            if count == len(states) and (found < 0).any():
                return done, count
        done += words.shape[1]
    return done, count


@njit(cache=True)
def diagonal(couplings: Couplings, group: int, states: np.ndarray) -> np.ndarray:
    """The value on each state of a group that flips nothing."""
    values = np.empty(len(states))
    for start in range(0, len(states), _CHUNK):
        chunk = slice(start, start + _CHUNK)
        values[chunk] = _coupled(couplings, group, states[chunk].T.copy())[1]
    return values


@njit(cache=True)
def pair_table(
    couplings: Couplings, group: int, states: np.ndarray, index: Index, out: tuple[np.ndarray, ...]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs that a group couples, their kinds and elements, as views of `out`."""
    pairs, kinds, elements = out
    flips = couplings.flips[group]
    word = np.flatnonzero(flips)[0]
    bit = flips[word] & (~flips[word] + np.uint64(1))
    count = distinct = 0
    for start in range(0, len(states), _CHUNK):
        words = states[start : start + _CHUNK].T.copy()
        rows, real, imaginary = _coupled(couplings, group, words)
        firsts = 0
        for row in rows:
            rows[firsts] = row
            firsts += not words[word, row] & bit
        rows = rows[:firsts]
        partners, _ = look_up(index, states, start + rows, flips, len(states))
        for k, row in enumerate(rows):
            if partners[k] >= 0:
                element, kind = complex(real[row], imaginary[row]), distinct
                for known in range(min(distinct, _SHARED_ELEMENTS)):
                    kind = known if elements[known] == element else kind
                elements[kind], distinct = element, max(distinct, kind + 1)
                pairs[count, 0], pairs[count, 1], kinds[count] = start + row, partners[k], kind
                count += 1
    return pairs[:count], kinds[:count], elements[:distinct]


@njit(cache=True, parallel=True, fastmath=True)
def rotate(
    amplitudes: np.ndarray,
    pairs: np.ndarray,
    kinds: np.ndarray,
    elements: np.ndarray,
    duration: float,
) -> None:
    """Apply `exp(-i duration G)`, a rotation of each pair, in place."""
    cosines, sines = np.empty(len(elements)), np.empty(len(elements), np.complex128)
    for kind, element in enumerate(elements):
        cosines[kind] = np.cos(duration * abs(element))
        sines[kind] = -1j * np.sin(duration * abs(element)) / abs(element) * element
    for k in prange(len(pairs)):
        first, second, cosine, sine = pairs[k, 0], pairs[k, 1], cosines[kinds[k]], sines[kinds[k]]
        a, b = amplitudes[first], amplitudes[second]
        amplitudes[first] = cosine * a - np.conj(sine) * b
        amplitudes[second] = cosine * b + sine * a


@njit(cache=True, parallel=True, fastmath=True)
def add_product(
    out: np.ndarray, vector: np.ndarray, pairs: np.ndarray, kinds: np.ndarray, elements: np.ndarray
) -> None:
    """Add `G vector` to `out`."""
    for k in prange(len(pairs)):
        first, second, element = pairs[k, 0], pairs[k, 1], elements[kinds[k]]
        out[second] += element * vector[first]
        out[first] += np.conj(element) * vector[second]


@njit(cache=True, fastmath=True)
def z_sums(amplitudes: np.ndarray, states: np.ndarray, masks: np.ndarray) -> np.ndarray:
    """`sum_b |amplitude_b|^2 (-1)^|mask & b|` for each mask."""
    sums = np.zeros(len(masks))
    for start in range(0, len(states), _CHUNK):
        words, chunk = states[start : start + _CHUNK].T.copy(), amplitudes[start : start + _CHUNK]
        weights, overlaps = chunk.real**2 + chunk.imag**2, np.zeros(len(chunk), np.uint64)
        for k in range(len(masks)):
            _overlap_of_high_words(overlaps, words, masks[k])
            mask, total = masks[k, 0], 0.0
            for row in range(len(weights)):
                odd = popcount(overlaps[row] ^ words[0, row] & mask) & 1
                total += -weights[row] if odd else weights[row]
            sums[k] += total
    return sums

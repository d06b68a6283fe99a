"""The compiled loops of the subspace engine. A basis state is a row of 64-bit words."""

import numpy as np
from numba import njit, prange

from fermiloom.simulation.subspace.couplings import Couplings
from fermimap.bits import popcount

_SHARED_ELEMENTS = 8
_CHUNK = 1024  # States are taken this many at a time, so that the loops over them vectorise.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


@njit(cache=True)
def _signed_sums(words: np.ndarray, signs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """`sum_k weights[k] (-1)^|signs[k] & b|` for each state `b`, a column of `words`."""
    size = words.shape[1]
    sums, overlaps = np.zeros(size), np.zeros(size, np.uint64)
    for k, weight in enumerate(weights):
        if weight:
            for word in range(1, len(words)):
                mask, keep = signs[k, word], np.uint64(word > 1)
                for row in range(size):
                    overlaps[row] = keep * overlaps[row] ^ words[word, row] & mask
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
def _look_up(
    index: np.ndarray, states: np.ndarray, rows: np.ndarray, flips: np.ndarray, count: int
) -> tuple[np.ndarray, int]:
    """The row of each `states[row] ^ flips`, or -1; and how many states there are afterwards.

    A state that is missing is appended after the first `count`, while there is room.
    """
    size, width, last = len(rows), len(flips), len(index) - 1
    wanted, digests = np.empty((width, size), np.uint64), np.zeros(size, np.uint64)
    for word in range(width):
        for k in range(size):
            wanted[word, k] = states[rows[k], word] ^ flips[word]
        for k in range(size):
            digest = (digests[k] + wanted[word, k]) * _GOLDEN
            digests[k] = (digest ^ digest >> np.uint64(32)) * _GOLDEN
    slots = (digests >> np.uint64(32)).astype(np.int64) & last
    # Most states sit in their first slot. Without branches, those cache misses all overlap.
    found = index[slots]
    differences = (found < 0).astype(np.uint64)
    for word in range(width):
        for k in range(size):
            differences[k] |= states[max(found[k], 0), word] ^ wanted[word, k]
    for k in np.flatnonzero(differences):
        slot = slots[k]
        while index[slot] >= 0:
            difference = np.uint64(0)
            for word in range(width):
                difference |= states[index[slot], word] ^ wanted[word, k]
            if not difference:
                break
            slot = (slot + 1) & last
        if index[slot] < 0 and count < len(states):
            for word in range(width):
                states[count, word] = wanted[word, k]
            index[slot] = count
            count += 1
        found[k] = index[slot]
    return found, count


@njit(cache=True)
def hash_index(states: np.ndarray, count: int) -> np.ndarray:
    """A hash table of the first `count` states, which are distinct, with room for all the rows."""
    size = 2
    while size < 3 * len(states) and size < 1 << 31:
        size *= 2
    index = np.full(size, -1, np.int32)
    _look_up(index, states, np.arange(count), np.zeros(states.shape[1], np.uint64), 0)
    return index


@njit(cache=True)
def explore(couplings: Couplings, states: np.ndarray, done: int, count: int) -> tuple[int, int]:
    """Append the neighbours of `states[done:count]`, and theirs, until closed or out of room."""
    index = hash_index(states, count)
    while done < count:
        words = states[done : min(count, done + _CHUNK)].T.copy()
        for group, flips in enumerate(couplings.flips):
            rows = done + _coupled(couplings, group, words)[0]
            found, count = _look_up(index, states, rows, flips, count)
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
    couplings: Couplings, group: int, states: np.ndarray, index: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs that a group couples, with `<second| G |first> = elements[kind]`."""
    pairs = np.empty((len(states) // 2, 2), np.uint32)
    kinds, elements = np.empty(len(pairs), np.uint32), np.empty(len(pairs), np.complex128)
    flips = couplings.flips[group]
    word = np.flatnonzero(flips)[0]
    bit = flips[word] & (~flips[word] + np.uint64(1))
    count = distinct = 0
    for start in range(0, len(states), _CHUNK):
        words = states[start : start + _CHUNK].T.copy()
        rows, real, imaginary = _coupled(couplings, group, words)
        rows = rows[words[word][rows] & bit == 0]
        partners, _ = _look_up(index, states, start + rows, flips, len(states))
        for k, row in enumerate(rows):
            if partners[k] >= 0:
                element, kind = complex(real[row], imaginary[row]), distinct
                for known in range(min(distinct, _SHARED_ELEMENTS)):
                    kind = known if elements[known] == element else kind
                elements[kind], distinct = element, max(distinct, kind + 1)
                pairs[count, 0], pairs[count, 1], kinds[count] = start + row, partners[k], kind
                count += 1
    return pairs[:count].copy(), kinds[:count].copy(), elements[:distinct].copy()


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
    sums, one = np.zeros(len(masks)), np.ones(1)
    for start in range(0, len(states), _CHUNK):
        words, chunk = states[start : start + _CHUNK].T.copy(), amplitudes[start : start + _CHUNK]
        weights = chunk.real**2 + chunk.imag**2
        for k in range(len(masks)):
            signs, total = _signed_sums(words, masks[k : k + 1], one), 0.0
            for row in range(len(signs)):
                total += signs[row] * weights[row]
            sums[k] += total
    return sums

"""The compiled loops of the subspace engine. A basis state is a row of 64-bit words."""

import numpy as np
from numba import njit, prange

from fermiloom.simulation.subspace.couplings import Couplings
from fermimap.bits import popcount

_SHARED_ELEMENTS = 8


@njit(cache=True, inline="always")
def _element(couplings: Couplings, group: int, states: np.ndarray, row: int) -> complex:
    real = imaginary = 0.0
    for k in range(couplings.starts[group], couplings.starts[group + 1]):
        overlap = states[row, 0] & couplings.signs[k, 0]
        for word in range(1, states.shape[1]):
            overlap ^= states[row, word] & couplings.signs[k, word]
        sign = 1.0 - 2.0 * (popcount(overlap) & 1)
        real += sign * couplings.weights[k].real
        imaginary += sign * couplings.weights[k].imag
    return complex(real, imaginary)


@njit(cache=True, inline="always")
def _slot(index: np.ndarray, states: np.ndarray, row: int, flips: np.ndarray, group: int) -> int:
    """Where the hash table has, or would have, the state `states[row] ^ flips[group]`."""
    digest = np.uint64(0)
    for word in range(states.shape[1]):
        digest = (digest + (states[row, word] ^ flips[group, word])) * np.uint64(0x9E3779B97F4A7C15)
        digest = (digest ^ digest >> np.uint64(32)) * np.uint64(0xD6E8FEB86659FD93)
    slot = np.int64(digest >> np.uint64(32)) & (len(index) - 1)
    while index[slot] >= 0:
        difference = np.uint64(0)
        for word in range(states.shape[1]):
            difference |= states[index[slot], word] ^ states[row, word] ^ flips[group, word]
        if not difference:
            break
        slot = (slot + 1) & (len(index) - 1)
    return slot  # type: ignore[return-value]


@njit(cache=True)
def hash_index(states: np.ndarray, count: int) -> np.ndarray:
    """A hash table of the first `count` states, with room for all the rows."""
    size = 2
    while size < 2 * len(states):
        size *= 2
    index, unflipped = np.full(size, -1, np.int32), np.zeros_like(states[:1])
    for row in range(count):
        index[_slot(index, states, row, unflipped, 0)] = row
    return index


@njit(cache=True)
def explore(couplings: Couplings, states: np.ndarray, done: int, count: int) -> tuple[int, int]:
    """Append the neighbours of `states[done:count]`, and theirs, until closed or out of room."""
    index = hash_index(states, count)
    while done < count:
        for group in range(len(couplings.flips)):
            element = _element(couplings, group, states, done)
            if abs(element.real) + abs(element.imag) > couplings.floors[group]:
                slot = _slot(index, states, done, couplings.flips, group)
                if index[slot] < 0:
                    if count == len(states):
                        return done, count
                    for word in range(states.shape[1]):
                        states[count, word] = states[done, word] ^ couplings.flips[group, word]
                    index[slot] = count
                    count += 1
        done += 1
    return done, count


@njit(cache=True)
def diagonal(couplings: Couplings, group: int, states: np.ndarray) -> np.ndarray:
    """The value on each state of a group that flips nothing."""
    values = np.empty(len(states))
    for row in range(len(states)):
        values[row] = _element(couplings, group, states, row).real
    return values


@njit(cache=True)
def pair_table(
    couplings: Couplings, group: int, states: np.ndarray, index: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The pairs that a group couples, with `<second| G |first> = elements[kind]`."""
    pairs = np.empty((len(states) // 2, 2), np.uint32)
    kinds, elements = np.empty(len(pairs), np.uint32), np.empty(len(pairs), np.complex128)
    word = np.flatnonzero(couplings.flips[group])[0]
    bit = couplings.flips[group, word] & (~couplings.flips[group, word] + np.uint64(1))
    count = distinct = 0
    for row in range(len(states)):
        if states[row, word] & bit:
            continue
        element = _element(couplings, group, states, row)
        if abs(element.real) + abs(element.imag) <= couplings.floors[group]:
            continue
        partner = index[_slot(index, states, row, couplings.flips, group)]
        if partner >= 0:
            kind = 0
            while kind < min(distinct, _SHARED_ELEMENTS) and elements[kind] != element:
                kind += 1
            if kind == min(distinct, _SHARED_ELEMENTS):
                kind, elements[distinct] = distinct, element
                distinct += 1
            pairs[count, 0], pairs[count, 1], kinds[count] = row, partner, kind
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
    """`sum_b |amplitude_b|^2 (-1)^|mask & b|` for each mask, a cached chunk of states at a time."""
    sums = np.zeros(len(masks))
    weights, overlaps = np.empty(1024), np.empty(1024, np.uint64)
    for start in range(0, len(states), 1024):
        chunk, size = states[start : start + 1024].T.copy(), min(1024, len(states) - start)
        for row in range(size):
            weights[row] = amplitudes[start + row].real ** 2 + amplitudes[start + row].imag ** 2
        for k in range(len(masks)):
            overlaps[:] = 0
            for word in range(len(chunk)):
                mask = masks[k, word]
                for row in range(size):
                    overlaps[row] ^= chunk[word, row] & mask
            total = 0.0
            for row in range(size):
                total += -weights[row] if popcount(overlaps[row]) & 1 else weights[row]
            sums[k] += total
    return sums

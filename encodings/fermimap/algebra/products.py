"""The compiled products of run-length Pauli strings, which every encoding's speed rests on."""

import numpy as np
from numba import njit

from fermimap.algebra.bits import popcount

# Paulis multiply as a b = i^t (a ^ b). The table of t, in the order I, X, Z, Y, has two bits each.
_PRODUCT_PHASES = sum(
    t << 2 * k for k, t in enumerate([0, 0, 0, 0, 0, 0, 3, 1, 0, 1, 0, 3, 0, 3, 1, 0])
)
_PREFIXES = 4


@njit(cache=True)
def merge_runs(
    starts: np.ndarray,
    runs: np.ndarray,
    phases: np.ndarray,
    word_starts: np.ndarray,
    letters: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """Multiply out each word by merging its letters' runs: `(starts, runs, phases)`."""
    size, room, longest, most_letters = len(word_starts) - 1, 0, 0, 0
    for word in range(size):
        length = 0
        for k in range(word_starts[word], word_starts[word + 1]):
            length += starts[letters[k] + 1] - starts[letters[k]]
        room, longest = room + length, max(longest, length)
        most_letters = max(most_letters, word_starts[word + 1] - word_starts[word])
    out_starts, out_phases = np.zeros(size + 1, np.int64), np.empty(size, np.int64)
    out = np.empty(room, np.int32)
    # The products of a word's first letters are kept, since the next word often begins alike.
    kept = min(most_letters, _PREFIXES)
    partial = np.empty((kept + 3, longest + 1), np.int32)
    lengths, turns = np.zeros(kept + 3, np.int64), np.zeros(kept + 3, np.int64)
    for word in range(size):
        first, stop, level = word_starts[word], word_starts[word + 1], 0
        if word:
            last = word_starts[word - 1]
            shared = min(kept, stop - first, first - last)
            while level < shared and letters[first + level] == letters[last + level]:
                level += 1
        for k in range(first + level, stop):
            left, level = level, level + 1 if level < kept + 2 else kept + 1
            i, i_stop, j, j_stop = 0, lengths[left], starts[letters[k]], starts[letters[k] + 1]
            a = b = here = length = phase = 0
            while i < i_stop and j < j_stop:
                run_a, run_b, before = partial[left, i], runs[j], a ^ b
                there = min(run_a, run_b) >> 2
                phase += (there - here) * (_PRODUCT_PHASES >> 8 * a + 2 * b & 3)
                here = there
                step_a, step_b = run_a >> 2 == here, run_b >> 2 == here
                a, b = run_a & 3 if step_a else a, run_b & 3 if step_b else b
                i, j = i + step_a, j + step_b
                partial[level, length] = 4 * here + (a ^ b)
                length += a ^ b != before
            # One string has ended in the identity, so the rest of the other is copied.
            for rest in range(i, i_stop):
                partial[level, length] = partial[left, rest]
                length += 1
            for rest in range(j, j_stop):
                partial[level, length] = runs[rest]
                length += 1
            lengths[level], turns[level] = length, turns[left] + phase + phases[letters[k]]
        for k in range(lengths[level]):
            out[out_starts[word] + k] = partial[level, k]
        out_starts[word + 1], out_phases[word] = out_starts[word] + lengths[level], turns[level] & 3
    return out_starts, out[: out_starts[-1]], out_phases


@njit(cache=True)
def multiply_masks(
    starts: np.ndarray,
    runs: np.ndarray,
    phases: np.ndarray,
    word_starts: np.ndarray,
    letters: np.ndarray,
) -> tuple[np.ndarray, ...]:
    """The same on up to 63 qubits, where `X^x Z^z` fits two integers and needs no merging."""
    xs, zs, turns = np.zeros_like(phases), np.zeros_like(phases), phases.copy()
    for string in range(len(phases)):
        for k in range(starts[string], starts[string + 1] - 1):
            span = (1 << (runs[k + 1] >> 2)) - (1 << (runs[k] >> 2))
            xs[string] |= span * (runs[k] & 1)
            zs[string] |= span * (runs[k] >> 1 & 1)
        turns[string] += popcount(xs[string] & zs[string])
    size = len(word_starts) - 1
    out_starts, out_phases = np.zeros(size + 1, np.int64), np.empty(size, np.int64)
    out, end = np.empty(min(64 * size, len(letters) * len(runs)), np.int32), 0
    for word in range(size):
        x = z = phase = 0
        for k in range(word_starts[word], word_starts[word + 1]):
            phase += turns[letters[k]] + 2 * popcount(z & xs[letters[k]])
            x, z = x ^ xs[letters[k]], z ^ zs[letters[k]]
        changes = (x ^ x << 1) | (z ^ z << 1)
        while changes:
            qubit = popcount(~changes & changes - 1)
            out[end] = 4 * qubit + (x >> qubit & 1) + 2 * (z >> qubit & 1)
            changes, end = changes & changes - 1, end + 1
        out_starts[word + 1], out_phases[word] = end, (phase - popcount(x & z)) & 3
    return out_starts, out[:end], out_phases

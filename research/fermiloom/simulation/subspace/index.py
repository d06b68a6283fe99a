"""Finding a basis state's row.

The hash is linear over GF(2), so a partner's slot is one exclusive or away from its state's. It
keeps the low qubits that vary in order, so that sorted states visit the table in order too, and
it has no collisions if the table has a slot for every value of all the qubits that vary.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

_SPARSEST_PERFECT = 3  # A table without collisions may be this many doublings too large.


class Index(NamedTuple):
    """An open hash table: `rows[slot]` is a row or -1, and `keys[row]` its first slot.

    The key of a mask is the exclusive or of `columns[k]` over the `qubits[k]` that are set in it.
    """

    rows: np.ndarray
    keys: np.ndarray
    qubits: np.ndarray
    columns: np.ndarray


def build_index(states: np.ndarray, count: int, qubits: np.ndarray) -> Index:
    """Index the first `count` states, which `qubits` tell apart, with room for all the rows."""
    bits = (2 * len(states)).bit_length()
    bits = min(31, len(qubits) if len(qubits) < bits + _SPARSEST_PERFECT else bits + 1)
    bits = max(bits, len(states).bit_length())
    columns = np.random.default_rng(0).integers(1 << bits, size=len(qubits))
    ordered = len(qubits) if len(qubits) <= bits else min(6, bits)
    columns[:ordered] = 1 << np.arange(ordered)
    index = Index(
        np.full(1 << bits, -1, np.int32), np.empty(len(states), np.int32), qubits, columns
    )
    _fill(index, states, count)
    return index


@njit(cache=True, inline="always")
def _key(qubits: np.ndarray, columns: np.ndarray, mask: np.ndarray) -> int:
    key = 0
    for k, qubit in enumerate(qubits):
        key ^= columns[k] * (np.int64(mask[qubit >> 6]) >> (qubit & 63) & 1)
    return key


@njit(cache=True)
def _fill(index: Index, states: np.ndarray, count: int) -> None:
    table, keys, qubits, columns = index
    for row in range(count):
        keys[row] = slot = _key(qubits, columns, states[row])
        while table[slot] >= 0:
            slot = (slot + 1) & (len(table) - 1)
        table[slot] = row


@njit(cache=True)
def look_up(
    index: Index, states: np.ndarray, rows: np.ndarray, flips: np.ndarray, count: int
) -> tuple[np.ndarray, int]:
    """The row of each `states[row] ^ flips`, or -1; and how many states there are afterwards.

    A state that is missing is appended after the first `count`, while there is room.
    """
    table, keys, qubits, columns = index
    shift, found = _key(qubits, columns, flips), np.empty(len(rows), np.int64)
    # Most states sit in their first slot. Without branches, those cache misses all overlap.
    for k, row in enumerate(rows):
        found[k] = table[keys[row] ^ shift]
    differences = (found < 0).astype(np.uint64)
    for word, flip in enumerate(flips):
        for k, row in enumerate(rows):
            differences[k] |= states[max(found[k], 0), word] ^ states[row, word] ^ flip
    for miss in np.flatnonzero(differences):
        row = rows[miss]
        slot = keys[row] ^ shift
        while table[slot] >= 0:
            difference = np.uint64(0)
            for word in range(len(flips)):
                difference |= states[table[slot], word] ^ states[row, word] ^ flips[word]
            if not difference:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0 and count < len(states):
            for word in range(len(flips)):
                states[count, word] = states[row, word] ^ flips[word]
            table[slot], keys[count] = count, keys[row] ^ shift
            count += 1
        found[miss] = table[slot]
    return found, count

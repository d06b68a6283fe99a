"""Pauli strings as machine words, for compiled searches."""

from typing import Any

import numpy as np
from numba import njit

from fermimap.paulis import PauliSum


def packed(strings: PauliSum) -> np.ndarray:
    """The array `[string, part, word]`: 64 qubits to a word, part 0 for X and 1 for Z."""
    words = np.zeros((len(strings), 2, max(1, -(-strings.n_qubits // 64))), np.uint64)
    factors, owners = strings.strings.values.astype(np.uint64), strings.strings.owners
    for part in range(2):
        bits = (factors >> part & 1) << (factors >> 2 & 63)
        np.bitwise_or.at(words, (owners, part, factors >> 8), bits)
    return words


@njit(cache=True, inline="always")
def popcount(word: Any) -> int:
    """The number of ones in 64 bits. LLVM compiles this idiom to one instruction."""
    v = np.uint64(word)
    v -= v >> np.uint64(1) & np.uint64(0x5555555555555555)
    v = (v & np.uint64(0x3333333333333333)) + (v >> np.uint64(2) & np.uint64(0x3333333333333333))
    v = (v + (v >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(v * np.uint64(0x0101010101010101) >> np.uint64(56))  # type: ignore[return-value]

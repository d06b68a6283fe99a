"""Pauli strings as bit masks and machine words."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numba import njit

from fermimap.algebra.paulis import PauliSum


def packed(strings: PauliSum) -> np.ndarray:
    """The array `[string, part, word]`: 64 qubits to a word, part 0 for X and 1 for Z."""
    words = words_of([mask for pair in strings.masks() for mask in pair], strings.n_qubits)
    return words.reshape(len(strings), 2, words.shape[1])


def words_of(masks: Sequence[int], n_bits: int) -> np.ndarray:
    """The array `[mask, word]` of Python integers, lowest word first."""
    width = max(1, -(-n_bits // 64))
    data = bytearray().join(mask.to_bytes(8 * width, "little") for mask in masks)
    return np.frombuffer(data, "<u8").reshape(len(masks), width)


def by_leading_bit(masks: Iterable[int]) -> dict[int, int]:
    """A basis of the masks' span over GF(2), in which each has a highest bit of its own."""
    basis: dict[int, int] = {}
    for mask in masks:
        while (top := mask.bit_length() - 1) in basis:
            mask ^= basis[top]
        if mask:
            basis[top] = mask
    return basis


def reduced_basis(masks: Iterable[int]) -> dict[int, int]:
    """As `by_leading_bit`, with each highest bit cleared from all the other masks."""
    basis = by_leading_bit(masks)
    for top in sorted(basis):
        for other, mask in basis.items():
            basis[other] ^= basis[top] * (other != top and mask >> top & 1)
    return basis


def mask_of(words: np.ndarray) -> int:
    """The Python integer of one row of words."""
    return int.from_bytes(words.tobytes(), "little")


@njit(cache=True, inline="always")
def popcount(word: Any) -> int:
    """The number of ones in 64 bits. LLVM compiles this idiom to one instruction."""
    v = np.uint64(word)
    v -= v >> np.uint64(1) & np.uint64(0x5555555555555555)
    v = (v & np.uint64(0x3333333333333333)) + (v >> np.uint64(2) & np.uint64(0x3333333333333333))
    v = (v + (v >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(v * np.uint64(0x0101010101010101) >> np.uint64(56))  # type: ignore[return-value]

"""Fock states in bulk: a row of 64-bit words for each, in which bit `p` is mode `p`."""

from collections.abc import Iterable, Sequence

import numpy as np

from fermimap.algebra.bits import words_of


def packed_bits(bits: np.ndarray) -> np.ndarray:
    """Rows of zeros and ones as rows of words."""
    padded = np.pad(np.asarray(bits, np.uint8), [(0, 0), (0, -bits.shape[1] % 64)])
    words = np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view("<u8")
    return words if bits.shape[1] else np.zeros((len(bits), 1), np.uint64)


def unpacked_bits(words: np.ndarray, size: int) -> np.ndarray:
    """Rows of words as rows of `size` zeros and ones."""
    rows = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(rows, axis=1, count=size, bitorder="little")


def mask_words(modes: Iterable[int], size: int) -> np.ndarray:
    """The one row that has these modes' bits set."""
    return words_of([sum(1 << int(mode) for mode in modes)], size)[0]


def bit(words: np.ndarray, position: int) -> np.ndarray:
    """One bit of each row."""
    return words[:, position >> 6] >> np.uint64(position & 63) & np.uint64(1)


def ones(words: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """How many of the mask's bits are set in each row."""
    return np.bitwise_count(words & mask).sum(axis=-1, dtype=np.int16)


def linear_map(words: np.ndarray, offset: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For each row, the exclusive or of `offset` and the `columns[p]` whose bit `p` it has set."""
    images = np.tile(offset, (len(words), 1))
    octets = np.ascontiguousarray(words).view(np.uint8)
    for start in range(0, len(columns), 8):
        table = np.zeros((1, len(offset)), np.uint64)
        for column in columns[start : start + 8]:
            table = np.concatenate([table, table ^ column])
        images ^= table[octets[:, start // 8]]
    return images


def parity_below(words: np.ndarray) -> np.ndarray:
    """Bit `p` of each row becomes the parity of its bits below `p`."""
    parities = words.copy()
    for shift in (1, 2, 4, 8, 16, 32):
        parities ^= parities << np.uint64(shift)
    for word in range(1, words.shape[1]):
        parities[:, word] ^= -(parities[:, word - 1] >> np.uint64(63))
    return parities ^ words


def keys(rows: np.ndarray) -> np.ndarray:
    """One sortable value for each row."""
    if rows.shape[1] == 1:
        return rows[:, 0]
    return np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}")[:, 0]


def find(rows: np.ndarray, wanted: np.ndarray, order: np.ndarray | None = None) -> np.ndarray:
    """Where each of `wanted` is among `rows`, or -1. `order` sorts the rows' keys, if known."""
    known, sought = keys(rows), keys(wanted)
    order = np.argsort(known) if order is None else order
    places = order[np.searchsorted(known[order], sought).clip(max=len(known) - 1)]
    return np.where(known[places] == sought, places, -1)


def sector_labels(
    words: np.ndarray, size: int, numbers: Sequence[list[int]], parities: Sequence[list[int]]
) -> np.ndarray:
    """A key for each row, the same wherever these sets of modes agree in number or in parity."""
    columns = [ones(words, mask_words(modes, size)) for modes in numbers]
    columns += [ones(words, mask_words(modes, size)) & 1 for modes in parities]
    columns += [np.zeros(len(words), np.int16)] * (-len(columns) % 4 if columns else 4)
    return keys(np.column_stack(columns).view(np.uint64))

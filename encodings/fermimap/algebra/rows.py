"""Ragged arrays of integers: the storage behind every operator in this package."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numba import njit


class Rows(NamedTuple):
    """Row `k` is `values[starts[k]:starts[k + 1]]`, with int64 starts and int32 values."""

    starts: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, rows: Iterable[Sequence[int]]) -> "Rows":
        """Pack Python sequences."""
        rows = list(rows)
        return cls.split(np.fromiter(chain.from_iterable(rows), np.int32), [len(r) for r in rows])

    @classmethod
    def split(cls, values: np.ndarray, lengths: np.ndarray | Sequence[int]) -> "Rows":
        """Cut `values` into consecutive rows of the given lengths."""
        return cls(starts_of(lengths), np.ascontiguousarray(values, np.int32))

    @classmethod
    def from_matrix(cls, matrix: np.ndarray) -> "Rows":
        """The rows of a two-dimensional array."""
        return cls.split(matrix.ravel(), np.full(len(matrix), matrix.shape[1]))

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.starts) - 1

    @property
    def lengths(self) -> np.ndarray:
        """The length of each row."""
        return np.diff(self.starts)

    @property
    def owners(self) -> np.ndarray:
        """The row that each value lies in."""
        return np.repeat(np.arange(self.size), self.lengths)

    def lists(self) -> list[list[int]]:
        """Unpack into Python lists."""
        values = self.values.tolist()
        return [values[start:stop] for start, stop in pairwise(self.starts.tolist())]

    def take(self, indices: np.ndarray | Sequence[int]) -> "Rows":
        """The rows at `indices`, in that order."""
        chosen = np.asarray(indices, np.int64)
        starts = starts_of(self.starts[chosen + 1] - self.starts[chosen])
        return Rows(starts, _gather(self.starts, self.values, chosen, starts))

    def where(self, keep: np.ndarray) -> "Rows":
        """The same rows with only the values that `keep` marks."""
        return Rows(starts_of(keep)[self.starts], self.values[keep])

    def followed_by(self, other: "Rows") -> "Rows":
        """These rows, then the rows of `other`."""
        starts = np.concatenate([self.starts, other.starts[1:] + self.starts[-1]])
        return Rows(starts, np.concatenate([self.values, other.values]))

    def extended_by(self, other: "Rows") -> "Rows":
        """Each row with the same row of `other` appended to it."""
        alternate = np.arange(2 * self.size).reshape(2, -1).T.ravel()
        return Rows(self.starts + other.starts, self.followed_by(other).take(alternate).values)

    def distinct(self) -> tuple[np.ndarray, np.ndarray]:
        """Number equal rows alike, by first appearance: `(number of each row, first rows)`."""
        return _number_rows(self.starts, self.values)


def starts_of(lengths: np.ndarray | Sequence[int]) -> np.ndarray:
    """The running total of `lengths`, from zero."""
    starts = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, dtype=np.int64, out=starts[1:])
    return starts


@njit(cache=True)
def _gather(
    starts: np.ndarray, values: np.ndarray, chosen: np.ndarray, new_starts: np.ndarray
) -> np.ndarray:
    out = np.empty(new_starts[-1], np.int32)
    for k, row in enumerate(chosen):
        for offset in range(starts[row + 1] - starts[row]):
            out[new_starts[k] + offset] = values[starts[row] + offset]
    return out


@njit(cache=True)
def _number_rows(starts: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    size = len(starts) - 1
    bits = 1
    while 1 << bits < 2 * size:
        bits += 1
    table = np.full(1 << bits, -1, np.int32)
    numbers = np.empty(size, np.int64)
    firsts = np.empty(size, np.int64)
    count = 0
    for row in range(size):
        start, length = starts[row], starts[row + 1] - starts[row]
        digest = np.uint64(length)
        for k in range(length):
            digest ^= digest >> np.uint64(29)
            digest = (digest + np.uint64(values[start + k])) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(digest >> np.uint64(64 - bits))
        while table[slot] >= 0:
            other = table[slot]
            same = starts[other + 1] - starts[other] == length
            k = 0
            while same and k < length:
                same = values[starts[other] + k] == values[start + k]
                k += 1
            if same:
                numbers[row] = numbers[other]
                break
            slot = (slot + 1) & ((1 << bits) - 1)
        if table[slot] < 0:
            table[slot] = row
            numbers[row] = count
            firsts[count] = row
            count += 1
    return numbers, firsts[:count]

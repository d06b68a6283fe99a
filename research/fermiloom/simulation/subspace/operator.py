"""A Hermitian operator on a basis: a diagonal, and tables of coupled pairs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import NamedTuple

import numba
import numpy as np

from fermiloom.simulation.subspace import kernels
from fermiloom.simulation.subspace.basis import Basis
from fermimap.algebra.bits import mask_of
from fermimap.algebra.paulis import PauliSum
from fermimap.memory import available_bytes

_SMALLEST_THREADED = 1 << 15


@contextmanager
def threaded(threads: int, size: int) -> Iterator[None]:
    """Run the kernels on this many threads, if a vector of `size` is worth sharing out."""
    before = numba.get_num_threads()
    numba.set_num_threads(
        min(threads, numba.config.NUMBA_NUM_THREADS) if size >= _SMALLEST_THREADED else 1
    )
    try:
        yield
    finally:
        numba.set_num_threads(before)


class PairTable(NamedTuple):
    """`<pairs[k, 1]| G |pairs[k, 0]> = elements[kinds[k]]`; no state is in two pairs.

    The pairs index the middle axis of the amplitudes, seen as an array of `shape`.
    """

    pairs: np.ndarray
    kinds: np.ndarray
    elements: np.ndarray
    shape: tuple[int, int, int]


class Allowance:
    """The memory that a run may still spend on tables: at first, half of what is free."""

    def __init__(self, size: float | None = None) -> None:
        self.left = available_bytes() / 2 if size is None else size

    def grants(self, size: int) -> bool:
        """Take `size` bytes if they are left."""
        self.left -= size
        return self.left >= 0


class SubspaceOperator:
    """The sum of `pieces`, projected onto a basis.

    Tables are built once and kept while the allowance lasts. The others are computed again,
    one at a time, on every pass.
    """

    def __init__(self, basis: Basis, pieces: Iterable[PauliSum], allowance: Allowance) -> None:
        self.basis, self._couplings = basis, basis.couplings(pieces)
        self.real = not self._couplings.weights.imag.any()
        self._supports = self._couplings.supports()
        self.diagonal: np.ndarray | None = None
        self._tables: dict[int, PairTable | None] = {}
        for group, flips in enumerate(self._couplings.flips):
            if not flips.any():
                self.diagonal = kernels.diagonal(self._couplings, group, basis.states)
            elif allowance.left <= 0:
                self._tables[group] = None
            elif len((table := self._build(group)).pairs):
                pairs, kinds, elements, shape = table
                kept = allowance.grants(pairs.nbytes + kinds.nbytes + elements.nbytes)
                copy = PairTable(pairs.copy(), kinds.copy(), elements.copy(), shape)
                self._tables[group] = copy if kept else None
        # A Suzuki formula of order 4 has four durations, and a lower order has fewer.
        cached = 4 if self.diagonal is not None and allowance.grants(64 * len(basis)) else 0
        diagonal = self.diagonal  # Closing over `self` would keep the tables alive in a cycle.
        self._phases = lru_cache(cached)(lambda duration: np.exp(-1j * duration * diagonal))

    def _build(self, group: int) -> PairTable:
        """A table in the basis's scratch space, which the next one overwrites."""
        flips = mask_of(self._couplings.flips[group])
        basis, stride = self.basis.factor_for(flips, self._supports[group])
        pairs, kinds, elements = kernels.pair_table(
            self._couplings, group, basis.states, basis.index, basis.scratch
        )
        shape = len(self.basis) // len(basis) // stride, len(basis), stride
        return PairTable(pairs, kinds, elements, shape)

    def tables(self) -> Iterator[PairTable]:
        """The table of each group of terms that flips something."""
        return (table or self._build(group) for group, table in self._tables.items())

    def times(self, vector: np.ndarray) -> np.ndarray:
        """The product with a vector, which may be real only if the operator is."""
        out = np.zeros_like(vector) if self.diagonal is None else self.diagonal * vector
        for pairs, kinds, elements, shape in self.tables():
            values = elements.real.copy() if self.real else elements
            kernels.add_product(out, vector, pairs, kinds, values, shape)
        return out

    def rotate(self, amplitudes: np.ndarray, duration: float) -> None:
        """Apply `exp(-i duration operator)` in place, for an operator whose strings commute."""
        if self.diagonal is not None:
            amplitudes *= self._phases(duration)
        for table in self.tables():
            kernels.rotate(amplitudes, *table, duration)

    def dense(self) -> np.ndarray:
        """The whole matrix."""
        matrix = np.diag(np.zeros(len(self.basis)) if self.diagonal is None else self.diagonal) + 0j
        for pairs, kinds, elements, shape in self.tables():
            first, second = (np.arange(len(matrix)).reshape(shape)[:, rows] for rows in pairs.T)
            matrix[second, first] = elements[kinds, None]
            matrix[first, second] = elements[kinds, None].conj()
        return matrix.real if self.real else matrix

    def bounds(self) -> tuple[float, float]:
        """An interval that holds every eigenvalue, from Gershgorin's discs."""
        radii, ones = np.zeros(len(self.basis)), np.ones(len(self.basis))
        for pairs, kinds, elements, shape in self.tables():
            kernels.add_product(radii, ones, pairs, kinds, abs(elements), shape)
        centres = 0 if self.diagonal is None else self.diagonal
        return float((centres - radii).min()), float((centres + radii).max())

"""A Hermitian operator on a basis: a diagonal, and tables of coupled pairs."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numba
import numpy as np
from threadpoolctl import ThreadpoolController

from fermiloom.simulation.subspace import kernels
from fermiloom.simulation.subspace.basis import Basis
from fermiloom.simulation.subspace.couplings import Couplings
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
        # The threads of BLAS would fight with the kernels' own.
        with (
            _pools().limit(limits=1, user_api="blas")
            if size >= _SMALLEST_THREADED
            else nullcontext()
        ):
            yield
    finally:
        numba.set_num_threads(before)


@cache
def _pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  It has a BLAS of its own.

    return ThreadpoolController()


class PairTable(NamedTuple):
    """`<pairs[k, 1]| G |pairs[k, 0]> = elements[kinds[k]]`; no state is in two pairs."""

    pairs: np.ndarray
    kinds: np.ndarray
    elements: np.ndarray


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

    def __init__(
        self, basis: Basis, pieces: Iterable[PauliSum] | Couplings, allowance: Allowance
    ) -> None:
        self.basis = basis
        self._couplings = pieces if isinstance(pieces, Couplings) else basis.couplings(pieces)
        self.real = not self._couplings.weights.imag.any()
        self.diagonal: np.ndarray | None = None
        self._tables: dict[int, PairTable | None] = {}
        for group, flips in enumerate(self._couplings.flips):
            if not flips.any():
                self.diagonal = kernels.diagonal(self._couplings, group, basis.states)
            elif allowance.left <= 0:
                self._tables[group] = None
            elif len((table := self._build(group)).pairs):
                kept = allowance.grants(sum(part.nbytes for part in table))
                self._tables[group] = PairTable(*map(np.copy, table)) if kept else None
        # A Suzuki formula of order 4 has four durations, and a lower order has fewer.
        cached = 4 if self.diagonal is not None and allowance.grants(64 * len(basis)) else 0
        diagonal = self.diagonal  # Closing over `self` would keep the tables alive in a cycle.
        self._phases = lru_cache(cached)(lambda duration: np.exp(-1j * duration * diagonal))

    def _build(self, group: int) -> PairTable:
        """A table in the basis's scratch space, which the next one overwrites."""
        basis = self.basis
        return PairTable(
            *kernels.pair_table(self._couplings, group, basis.states, basis.index, basis.scratch)
        )

    @property
    def moves(self) -> bool:
        """Whether it is more than a diagonal."""
        return bool(self._tables)

    def tables(self) -> Iterator[PairTable]:
        """The table of each group of terms that flips something."""
        return (table or self._build(group) for group, table in self._tables.items())

    def add_times(self, out: np.ndarray, vector: np.ndarray, scale: float, shift: float) -> None:
        """Add `scale (operator - shift) vector` to `out`. Only a real operator takes real ones."""
        if self.diagonal is not None or shift:
            out += scale * ((0 if self.diagonal is None else self.diagonal) - shift) * vector
        for pairs, kinds, elements in self.tables():
            values = scale * (elements.real if self.real else elements)
            kernels.add_product(out, vector, pairs, kinds, values)

    def expectation(self, vector: np.ndarray) -> float:
        """`<vector| operator |vector>`."""
        image = np.zeros_like(vector)
        self.add_times(image, vector, 1, 0)
        return float(np.vdot(vector, image).real)

    def rotate(self, amplitudes: np.ndarray, duration: float) -> None:
        """Apply `exp(-i duration operator)` in place, for an operator whose strings commute."""
        if self.diagonal is not None:
            amplitudes *= self._phases(duration)
        for table in self.tables():
            kernels.rotate(amplitudes, *table, duration)

    def sparse(self) -> Any:
        """The matrix, stored by rows, with an entry for every place on its diagonal."""
        from scipy.sparse import csr_array

        every = np.arange(len(self.basis))
        parts = [(np.zeros(len(every)) if self.diagonal is None else self.diagonal, every, every)]
        for pairs, kinds, elements in self.tables():
            values, (first, second) = elements[kinds], pairs.T.astype(int)
            parts += [(values, second, first), (values.conj(), first, second)]
        values, rows, columns = map(np.concatenate, zip(*parts))
        return csr_array((values.real if self.real else values, (rows, columns)))

    def dense(self) -> np.ndarray:
        """The whole matrix."""
        return self.sparse().toarray()

    def bounds(self) -> tuple[float, float]:
        """An interval that holds every eigenvalue, from Gershgorin's discs."""
        radii, ones = np.zeros(len(self.basis)), np.ones(len(self.basis))
        for pairs, kinds, elements in self.tables():
            kernels.add_product(radii, ones, pairs, kinds, abs(elements))
        centres = 0 if self.diagonal is None else self.diagonal
        return float((centres - radii).min()), float((centres + radii).max())

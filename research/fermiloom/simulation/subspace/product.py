"""A basis that is the product of two others, as the two spins' is. It is never listed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.simulation.subspace.basis import Basis, closure, moving_couplings, require_subspace
from fermiloom.simulation.subspace.couplings import Couplings
from fermiloom.simulation.subspace.tiles import marginals
from fermiloom.states.words import find
from fermimap.algebra.bits import words_of
from fermimap.algebra.paulis import PauliSum
from fermimap.encoding import Encoding

_MOST_FACTOR_STATES = 1 << 19  # A tile has a row of 256 bytes for each.
_ENTRIES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class ProductBasis:
    """State `r * len(factors[1]) + c` has the qubits `masks[0]` of one factor's state `r`, and
    `masks[1]` of the other's state `c`. All other qubits are as in `seed`.
    """

    factors: tuple[Basis, Basis]
    masks: tuple[int, int]
    seed: np.ndarray

    def __len__(self) -> int:
        return math.prod(self.shape)

    @property
    def shape(self) -> tuple[int, int]:
        """That of the amplitudes as a matrix."""
        return len(self.factors[0]), len(self.factors[1])

    @property
    def n_qubits(self) -> int:
        """The size of the register."""
        return self.factors[0].n_qubits

    @cached_property
    def changes(self) -> list[np.ndarray]:
        """How each factor's states differ from the seed."""
        return [factor.states ^ self.seed for factor in self.factors]

    def couplings(self, pieces: Iterable[PauliSum]) -> Couplings:
        """The sum of `pieces`, as it acts on this basis."""
        return self.factors[0].couplings(pieces)

    def take(self, indices: np.ndarray) -> np.ndarray:
        """The basis states at these places."""
        rows, columns = np.divmod(indices, self.shape[1])
        return self.factors[0].states[rows] ^ self.changes[1][columns]

    def places(self, states: np.ndarray) -> np.ndarray:
        """Where each of some states is, or -1."""
        rows, columns = map(find, self.changes, self.split(states ^ self.seed))
        return np.where((rows >= 0) & (columns >= 0), rows * self.shape[1] + columns, -1)

    def equals(self, other: object) -> bool:
        """Whether another basis has the same states in the same order."""
        if not isinstance(other, ProductBasis) or (self.masks, self.shape) != (
            other.masks,
            other.shape,
        ):
            return False
        # Their seeds may differ, but the first row and the first column settle all the rest.
        height, width = self.shape
        edges = np.concatenate([np.arange(width), np.arange(height) * width])
        return np.array_equal(self.take(edges), other.take(edges))

    def signs(self, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`(-1)^|masks[k] & state|` at row `r` and column `c` is `a[k] b[k, r] d[k, c]`."""
        seed, rows, columns = (
            1.0 - 2 * (np.bitwise_count(masks[:, None] & part).sum(axis=2) & 1)
            for part in (self.seed, *self.changes)
        )
        return seed[:, 0], rows, columns

    def reads(self, masks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each factor, which of some masks touch it."""
        first, second = ((masks & part).any(axis=1) for part in words_of(self.masks, self.n_qubits))
        return first, second

    def split(self, flips: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Rows of words as their part on the first factor, and the rest."""
        first = words_of([self.masks[0]], self.n_qubits)
        return flips & first, flips & ~first

    def z_sums(self, amplitudes: np.ndarray, masks: np.ndarray) -> np.ndarray:
        """`sum_b |amplitude_b|^2 (-1)^|mask & b|` for each mask."""
        matrix = amplitudes.reshape(self.shape)
        (constant, rows, columns), (on_rows, on_columns) = self.signs(masks), self.reads(masks)
        by_row, by_part = marginals(matrix.view(float))
        by_column = by_part.reshape(self.shape[1], -1).sum(axis=1)
        sums = np.where(on_columns, columns @ by_column, rows @ by_row)
        if len(both := np.flatnonzero(on_rows & on_columns)):
            own = self.split(masks[both])[1]
            _, firsts, pattern = np.unique(own, axis=0, return_index=True, return_inverse=True)
            patterns, parts = columns[both[firsts]].T, self.row_chunks(matrix)
            signed = np.concatenate([(part.real**2 + part.imag**2) @ patterns for part in parts])
            sums[both] = np.einsum("kr,rk->k", rows[both], signed[:, pattern.ravel()])
        return constant * sums

    def row_chunks(self, rows: np.ndarray) -> list[np.ndarray]:
        """Rows of the matrix, or their numbers, in pieces that need little memory to work on."""
        return np.array_split(rows, 1 + len(rows) * self.shape[1] // _ENTRIES_AT_ONCE)


def product_basis(
    encoding: Encoding, seed: np.ndarray, operators: Iterable[Iterable[PauliSum]], bound: int
) -> ProductBasis | None:
    """What the operators reach from one state, if two sets of qubits move independently.

    `bound` is the most states that there can be.
    """
    couplings, pivots = moving_couplings(encoding, operators)
    parts = couplings.independent_parts()
    if len(parts) < 2:
        return None
    masks, factors = (sum(parts[: len(parts) // 2]), sum(parts[len(parts) // 2 :])), []
    for mask in masks:
        within = couplings.select(np.array([bool(s & mask) for s in couplings.supports()]))
        factors.append(closure(within, seed, pivots, encoding.n_qubits, math.isqrt(bound)))
        if len(factors[-1]) > _MOST_FACTOR_STATES:
            return None
    basis = ProductBasis((factors[0], factors[1]), masks, seed)
    require_subspace(len(basis), encoding.n_qubits, listed=False, vectors=1)
    return basis

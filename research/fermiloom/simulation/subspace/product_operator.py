"""A Hermitian operator on a product basis: a part on each factor, and what joins the two."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numba
import numpy as np

from fermiloom.simulation.subspace import tiles
from fermiloom.simulation.subspace.couplings import Couplings
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.simulation.subspace.product import ProductBasis
from fermiloom.simulation.subspace.tiles import CODE_BITS, Crossed, Turns
from fermiloom.states.words import find
from fermimap.algebra.paulis import PauliSum

_NO_TURNS = Turns(np.empty((0, 2), np.uint32), np.empty((0, 3)))


class ProductOperator:
    """`own[0] + own[1] + crossed + joint`, with each of `own` on one factor.

    `crossed` is diagonal and reads both. `joint` flips one factor and touches the other: the basis
    was found for operators without any, but an observable may have some.
    """

    def __init__(
        self, basis: ProductBasis, pieces: Iterable[PauliSum], allowance: Allowance
    ) -> None:
        self.basis, couplings = basis, basis.couplings(pieces)
        self.real = not couplings.weights.imag.any()
        moves, group = (
            np.count_nonzero(couplings.flips, axis=1) > 0,
            np.arange(len(couplings.flips)),
        )
        group = group.repeat(np.diff(couplings.starts))
        first, second = basis.reads(couplings.signs | couplings.flips[group])
        # A group that flips is kept whole, since its terms cancel each other.
        for reads in (first, second):
            reads |= (np.bincount(group, reads, len(moves)) * moves)[group] > 0
        self.own = [
            SubspaceOperator(factor, couplings.with_terms(chosen), allowance)
            for factor, chosen in zip(basis.factors, (~second, second & ~first))
        ]
        self.joint = couplings.with_terms(first & second & moves[group])
        self.crossed = _crossed(basis, couplings.with_terms(first & second & ~moves[group]))

    def add_times(self, out: np.ndarray, vector: np.ndarray, scale: float, shift: float) -> None:
        """Add `scale (operator - shift) vector` to `out`, leaving out `joint`."""
        target, source = out.reshape(self.basis.shape), vector.reshape(self.basis.shape)
        if len(self.crossed.tables):
            tiles.add_crossed(target, source, self._spread, self.crossed.rows, scale)
        for axis, (matrix, diagonal) in enumerate(self._sparse):
            values = scale * (matrix.data - (shift / 2) * diagonal)
            into, given = (target.T, source.T) if axis else (target, source)
            terms = [(into.real, given.real, values.real)]
            if np.iscomplexobj(vector) and not axis:  # Side by side, the two parts take one pass.
                terms = [(into.view(float), given.view(float), values.real)]
            elif np.iscomplexobj(vector):
                terms += [(into.imag, given.imag, values.real)]
            if not self.real:
                terms += [
                    (into.imag, given.real, values.imag),
                    (into.real, given.imag, -values.imag),
                ]
            for part, other, weights in terms:
                weights, jobs = np.ascontiguousarray(weights), numba.get_num_threads()
                tiles.add_product(part, other, matrix.indptr, matrix.indices, weights, jobs)

    def expectation(self, vector: np.ndarray) -> float:
        """`<vector| operator |vector>`."""
        matrix, total = vector.reshape(self.basis.shape), 0j
        if any(own.diagonal is not None or own.moves for own in self.own) or len(
            self.crossed.tables
        ):
            image = np.zeros_like(vector)
            self.add_times(image, vector, 1, 0)
            total += np.vdot(vector, image)
        for group in range(len(self.joint.flips)):
            total += self._joint_mean(matrix, group)
        return float(total.real)

    def bounds(self) -> tuple[float, float]:
        """An interval that holds every eigenvalue."""
        (low, high), tables = (
            np.sum([own.bounds() for own in self.own], axis=0),
            self.crossed.tables,
        )
        return float(low + tables.min(axis=1).sum()), float(high + tables.max(axis=1).sum())

    def dense(self) -> np.ndarray:
        """The whole matrix."""
        (height, width), (tables, rows, columns) = self.basis.shape, self.crossed
        first, second = (own.dense() for own in self.own)
        matrix = np.kron(first, np.eye(width)) + np.kron(np.eye(height), second)
        for table, left, right in zip(tables, rows, columns):
            matrix[np.diag_indices_from(matrix)] += table[left[:, None] ^ right].ravel()
        return matrix

    @cached_property
    def _sparse(self) -> list[tuple]:
        """Each factor's matrix, with every diagonal entry stored, and which entries those are."""
        matrices = [own.sparse() for own in self.own]
        rows = (np.arange(m.shape[0]).repeat(np.diff(m.indptr)) for m in matrices)
        return [(matrix, matrix.indices == own) for matrix, own in zip(matrices, rows)]

    @cached_property
    def _spread(self) -> np.ndarray:
        tables, _, columns = self.crossed
        codes = np.arange(1 << CODE_BITS)[:, None]
        return np.array([table[codes ^ own] for table, own in zip(tables, columns)])

    def _joint_mean(self, matrix: np.ndarray, group: int) -> complex:
        basis, terms = self.basis, slice(*self.joint.starts[group : group + 2])
        constant, left, right = basis.signs(self.joint.signs[terms])
        left = left.T * (constant * self.joint.weights[terms])
        down, across = (
            find(changes, changes ^ part)
            for changes, part in zip(basis.changes, basis.split(self.joint.flips[group]))
        )
        columns, total = np.flatnonzero(across >= 0), 0j
        for rows in basis.row_chunks(np.flatnonzero(down >= 0)):
            moved = (left[rows] @ right[:, columns]) * matrix[np.ix_(rows, columns)]
            total += np.vdot(matrix[np.ix_(down[rows], across[columns])], moved)
        return total


def stepper(stages: Sequence[tuple[ProductOperator, float]]) -> Callable[[np.ndarray], None]:
    """The function that applies each `exp(-i duration operator)` in turn, in place.

    Between two crossed phases the factors' rotations commute, and so each pass takes all that one
    factor has before a phase and after it. A factor's own phases are moved to the end, through
    its rotations.
    """
    basis = stages[0][0].basis
    phases = [np.ones(size, complex) for size in basis.shape]
    segments: list[list[list[Turns]]] = [[[], []]]
    crossings = []
    for operator, duration in stages:
        for own, phase, turns in zip(operator.own, phases, segments[-1]):
            if own.diagonal is not None:
                phase *= np.exp(-1j * duration * own.diagonal)
            for pairs, kinds, elements in own.tables():
                angles = duration * abs(elements)
                sines = (-1j * np.sin(angles) * elements / abs(elements))[kinds]
                sines *= phase[pairs[:, 0]] * phase[pairs[:, 1]].conj()
                parts = np.cos(angles)[kinds], sines.real, sines.imag
                turns.append(Turns(pairs.copy(), np.column_stack(parts)))
        if len(operator.crossed.tables):
            tables = np.exp(-1j * duration * operator.crossed.tables)
            crossings.append(operator.crossed._replace(tables=tables))
            segments.append([[], []])
    none = Crossed(
        np.empty((0, 1 << CODE_BITS), complex), *(np.empty((0, n), np.uint8) for n in basis.shape)
    )
    joined = [[_joined(turns) for turns in segment] for segment in segments]
    nothing = [_NO_TURNS, _NO_TURNS]
    passes = list(zip([nothing, *joined], [none, *crossings, none], [*joined, nothing]))

    def advance(amplitudes: np.ndarray) -> None:
        matrix, jobs = amplitudes.reshape(basis.shape), numba.get_num_threads()
        for k, (before, crossed, after) in enumerate(passes):
            axis, is_last = k % 2, k >= len(passes) - 2
            view, crossed = (matrix.T, crossed.transposed()) if axis else (matrix, crossed)
            closing = phases[axis] if is_last else phases[axis][:0]
            tiles.evolve(view, before[axis], crossed, after[axis], closing, jobs)

    return advance


def _joined(turns: list[Turns]) -> Turns:
    return Turns(*map(np.concatenate, zip(_NO_TURNS, *turns)))


def _crossed(basis: ProductBasis, terms: Couplings) -> Crossed:
    """A few terms at a time share a table, over the signs that they can have."""
    constant, *signs = basis.signs(terms.signs)
    weights, padding = constant * terms.weights.real, -len(constant) % CODE_BITS
    weights, shifts = np.pad(weights, (0, padding)).reshape(-1, CODE_BITS), np.arange(CODE_BITS)
    tables = weights @ (1 - 2 * (np.arange(1 << CODE_BITS) >> shifts[:, None] & 1))
    rows, columns = (
        np.pad(own < 0, [(0, padding), (0, 0)]).reshape(len(tables), CODE_BITS, own.shape[1])
        for own in signs
    )
    codes = ((bits << shifts[:, None]).sum(axis=1).astype(np.uint8) for bits in (rows, columns))
    return Crossed(tables, *codes)

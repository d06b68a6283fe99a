"""The product formula as rotations of pairs of amplitudes, for many frequencies at once.

A state of system and probe is numbered `bit * len(basis) + place`, and has a row if it is reached.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array

from fermiloom.circuits.formulas import Stage
from fermiloom.circuits.system import Layer
from fermiloom.progress import track
from fermiloom.simulation.subspace.basis import Basis
from fermiloom.simulation.subspace.lanes import LANES
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermiloom.studies.spectrum.chebyshev import reached
from fermiloom.studies.spectrum.kernels import in_batches, rephase, turn, zero_rows


class _Table(NamedTuple):
    """A layer: `<pairs[k, 1]| G |pairs[k, 0]> = elements[k]`, and a diagonal."""

    pairs: np.ndarray
    elements: np.ndarray
    diagonal: np.ndarray


class Stepper:
    """`opening` and `free` are stages of the system; those of `coupling` act beside the probe's X.

    A step is `coupling`, `free`, and then the probe's own phases.
    """

    def __init__(
        self,
        basis: Basis,
        start: np.ndarray,
        opening: Sequence[Stage],
        coupling: Sequence[Stage],
        free: Sequence[Stage],
    ) -> None:
        parts = (opening, False), (coupling, True), (free, False)
        wanted = {(stage.layer, flips): None for stages, flips in parts for stage in stages}
        tables = {key: _table(basis, *key) for key in wanted}
        pairs = np.concatenate([table.pairs for table in tables.values()])
        links = coo_array((np.ones(len(pairs), bool), pairs.T), shape=(len(start),) * 2)
        places = reached(links, start)
        self.start, self.bits = start[places], (places // len(basis)).astype(np.int32)
        rows = np.full(len(start), -1, np.int32)
        rows[places] = np.arange(len(places))
        passes = {key: _passes(table, rows) for key, table in tables.items()}
        self.opening, coupled, freed = (
            [each for stage in stages for each in passes[stage.layer, flips](stage.duration)]
            for stages, flips in parts
        )
        self.step = coupled + freed

    def weights(self, phases: np.ndarray, steps: int, threads: int, bit: int) -> np.ndarray:
        """For each row of the probe's two phases, the final chance that it reads `bit`."""

        def run(batch: np.ndarray) -> np.ndarray:
            state, factors = zero_rows(len(self.start), 2 * LANES), _as_rows(phases[batch].T)
            state += _as_rows(self.start[:, None])
            for apply in self.opening:
                apply(state)
            for _ in track(range(steps), "steps"):
                for apply in self.step:
                    apply(state)
                rephase(state, factors, self.bits)
            squares = state[:, :LANES] ** 2 + state[:, LANES:] ** 2
            return np.asarray(squares[self.bits == bit].sum(axis=0) / squares.sum(axis=0))

        return in_batches(run, np.arange(len(phases)), threads, 48 * LANES * len(self.start))


def _table(basis: Basis, layer: Layer, flips: bool) -> _Table:
    operator, size = SubspaceOperator(basis, layer.blocks, Allowance()), len(basis)
    diagonal = np.zeros(size) if operator.diagonal is None else operator.diagonal
    pairs, elements = [np.empty((0, 2), int)], [np.empty(0, complex)]
    for table in operator.tables():
        for first in (0, size):
            pairs.append(table.pairs.astype(int) + [first, size - first if flips else first])
            elements.append(table.elements[table.kinds])
    if flips:
        moved = np.flatnonzero(diagonal)
        pairs.append(np.stack([moved, moved + size], axis=1))
        elements.append(diagonal[moved])
    return _Table(
        np.concatenate(pairs), np.concatenate(elements), np.tile(diagonal * (not flips), 2)
    )


def _passes(table: _Table, rows: np.ndarray) -> Callable[[float], list[Callable]]:
    """From a duration to the passes over the rows that apply the layer, whose strings commute."""
    kept = rows[table.pairs[:, 0]] >= 0
    pairs = rows[table.pairs[kept]]
    elements, kinds = np.unique(table.elements[kept], return_inverse=True)
    energies, levels = np.unique(table.diagonal[rows >= 0], return_inverse=True)
    kinds, levels, sizes = kinds.astype(np.int32), levels.astype(np.int32), abs(elements)

    @cache
    def passes(duration: float) -> list[Callable]:
        found: list[Callable] = []
        if energies.any():
            phases = _as_rows(np.exp(-1j * duration * energies)[:, None])
            found.append(partial(rephase, phases=phases, kinds=levels))
        if len(pairs):
            cosines, sines = np.cos(duration * sizes), -1j * np.sin(duration * sizes) / sizes
            found.append(
                partial(turn, pairs=pairs, kinds=kinds, cosines=cosines, sines=sines * elements)
            )
        return found

    return passes


def _as_rows(numbers: np.ndarray) -> np.ndarray:
    """Complex numbers, one for each lane or one for all, as real parts and then imaginary ones."""
    lanes = np.broadcast_to(numbers, (len(numbers), LANES))
    return np.ascontiguousarray(np.concatenate([lanes.real, lanes.imag], axis=1))

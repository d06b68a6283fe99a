"""One operator in monoprop, on the modes of its light cone alone.

This uses monoprop's compiled class, and not its Python front end, which has no way to set the
threads of one run or to ask for its memory, and which expands every gate anew at each call.
"""

import math
from copy import deepcopy
from typing import Any

import numpy as np

from fermiloom.simulation.propagation.schedule import Rotations
from fermiloom.simulation.propagation.starts import Determinant, Start
from fermiloom.simulation.propagation.terms import RealTerms, phase
from fermiloom.simulation.simulator import OutOfRoom
from fermimap.algebra.rows import Rows

MOST_MODES = 1024
NO_ROOM = (
    f"an operator outgrew the memory, or the {MOST_MODES:,} modes that monoprop holds; "
    "raise --truncation, or use a shorter time"
)
ROUNDING = 1e-15
"""Above `sin(pi)` in floating point, so that a Clifford rotation leaves no stray terms."""

FINER = 0.1
"""The share of the threshold that holds for a fermionic term that flips two modes or none.

Such terms are few, and a single hop takes them to the diagonal, where their means add up.
"""

_MODES_IN_A_WORD = 32
_USUAL_LENGTH = 16  # monoprop sizes its rows by the cutoff that it is made with.
_ROTATIONS_AT_ONCE = 24
_BYTES_IN_PYTHON = 400


class Propagator:
    """`operator`, on the ascending `modes`, dropping each new branch below `threshold`."""

    def __init__(
        self,
        operator: RealTerms,
        modes: np.ndarray,
        *,
        fermionic: bool,
        threshold: float,
        threads: int,
        most_bytes: float,
    ) -> None:
        from monoprop import _core

        if len(modes) > MOST_MODES:
            raise OutOfRoom(NO_ROOM)
        self._modes, self._fermionic, self._most_bytes = modes, fermionic, most_bytes
        rows = map(tuple, self._renumbered(Rows.of(operator)))
        width = _MODES_IN_A_WORD * math.ceil(len(modes) / _MODES_IN_A_WORD)
        self._core = getattr(_core, f"MonomialPropagator{width:03d}")(
            {
                row: value * (phase(row, True) if fermionic else 1)
                for row, value in zip(rows, operator.values())
            },
            cutoff=_USUAL_LENGTH,
            initial_state=[],
            lower_atol=max(threshold * (FINER if fermionic else 1), ROUNDING),
            upper_atol=max(threshold, ROUNDING),
            cutoff_type="length" if fermionic else "support",
            logical_num_modes=len(modes),
            basis="majorana" if fermionic else "pauli",
            partitions=threads,
        )
        if fermionic:
            # With both Majoranas of a mode counted as one, a term's length is its flipped modes.
            self._core.cutoff = 2
            self._core.basis_change = [[index & ~1] for index in range(2 * len(modes))]

    @property
    def size(self) -> int:
        """The number of terms."""
        return int(self._core.size())

    def conjugate(self, layer: Rotations) -> None:
        """`O` becomes `U+ O U`."""
        self._conjugate(self._core, layer)

    def mean(self, start: Start) -> float:
        """The operator's expectation."""
        core = self._core
        if isinstance(start, Determinant):
            if self.size * _BYTES_IN_PYTHON > self._most_bytes:
                raise OutOfRoom(NO_ROOM)
            # monoprop rounds the coefficients that it hands over to 12 decimals.
            return start.mean(core.evolved_operator([], 0.0), self._modes)
        if start.rotations:
            inside = set(self._modes.tolist())
            near = {m: a for m, a in sorted(start.rotations) if all(i >> 1 in inside for i in m)}
            self._conjugate(core := deepcopy(core), Rotations.of(near))
        # monoprop's own state is the vacuum. Filling modes only changes signs, and is then undone.
        filled = np.flatnonzero(np.frombuffer(start.bits, np.uint8)[self._modes])
        filling = [(2 * filled).tolist()], [0], [1.0], [math.pi / 2]
        if len(filled):
            core.propagate(*filling)
        value = core.expectation_value([])
        if len(filled) and core is self._core:
            core.propagate(*filling)
        return float(value)

    def _conjugate(self, core: Any, layer: Rotations) -> None:
        rows, angles = self._renumbered(layer.monomials), layer.angles.tolist()
        sign = 1.0 if self._fermionic else -1.0
        for first in range(0, len(rows), _ROTATIONS_AT_ONCE):
            part = slice(first, first + _ROTATIONS_AT_ONCE)
            core.propagate(rows[part], [0] * len(rows[part]), angles[part], [sign])
            if core.operator_memory_bytes() > self._most_bytes:
                raise OutOfRoom(NO_ROOM)

    def _renumbered(self, rows: Rows) -> list[list[int]]:
        indices = 2 * np.searchsorted(self._modes, rows.values >> 1) + (rows.values & 1)
        return Rows(rows.starts, indices).lists()

"""Product formulas for a Hamiltonian that changes in time.

Each first- or second-order part of a step takes the Hamiltonian at its own midpoint. Suzuki's
recursion then keeps its order (Suzuki, Proc. Japan Acad. B 69, 161, 1993).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.blocks import Block, Terms, added, scaled
from fermiloom.circuits.drive import Drive
from fermiloom.circuits.formulas import Stage, stages_of, sweeps
from fermiloom.circuits.system import Layer, System
from fermimap.algebra.majoranas import MajoranaSum


class Pass(NamedTuple):
    """One sweep through all layers, with the Hamiltonian of this `time`."""

    forward: bool
    duration: float
    time: float


def passes(duration: float, steps: range, order: int, *, alternates: bool = False) -> list[Pass]:
    """Those of some steps of this length, counted from time 0."""
    own = sweeps(order)
    if order == 1:
        return [Pass(not (alternates and k % 2), duration, (k + 0.5) * duration) for k in steps]
    # A forward sweep and the backward one after it meet at their common midpoint.
    ends = list(accumulate(sweep.share for sweep in own))
    return [
        Pass(sweep.forward, sweep.share * duration, (k + ends[j & ~1]) * duration)
        for k in steps
        for j, sweep in enumerate(own)
    ]


@dataclass(frozen=True, eq=False)
class Driven:
    """Some `passes` through the layers of `system`, which holds the drive's envelope."""

    system: System
    drive: Drive
    passes: Sequence[Pass]

    @cached_property
    def visits(self) -> list[tuple[int, list[Block], float]]:
        """Each layer's number, blocks and duration, with neighbours merged where they commute.

        A layer that does not change is the system's own.
        """
        visits: list[tuple[int, list[Block], float]] = []
        for forward, duration, time in self.passes:
            for k, blocks in list(enumerate(self._blocks[time]))[:: 1 if forward else -1]:
                _, earlier, length = visits[-1] if visits else (0, [], 0.0)
                if not visits or visits[-1][0] != k:
                    visits.append((k, blocks, duration))
                elif earlier is blocks:
                    visits[-1] = k, blocks, length + duration
                elif all(a.gauge == b.gauge for a, b in zip(earlier, blocks)):
                    pairs = zip(earlier, blocks)
                    sums = [added(scaled(a, length), scaled(b, duration)) for a, b in pairs]
                    visits[-1] = k, sums, 1.0
                else:
                    visits.append((k, blocks, duration))
        return visits

    @property
    def stages(self) -> list[Stage]:
        """The same on qubits."""
        layers = self._encoded([(k, blocks) for k, blocks, _ in self.visits])
        return [
            stage
            for layer, (*_, duration) in zip(layers, self.visits)
            for stage in (stages_of(layer, duration) if layer else ())
        ]

    def layers_at(self, time: float) -> list[Layer]:
        """The system's layers, as they are in the pass of this time."""
        return list(filter(None, self._encoded(list(enumerate(self._blocks[time])))))

    @property
    def terms(self) -> list[Terms]:
        """The Hamiltonian of each pass."""
        return [self.drive.terms(each.time) for each in self.passes]

    @property
    def integral(self) -> MajoranaSum:
        """Of the Hamiltonian over the passes, as the formula samples it."""
        rows = self.drive.envelope.monomials.monomials
        parts = (duration * self.drive.coefficients(time) for _, duration, time in self.passes)
        return MajoranaSum(rows, sum(parts, np.zeros(rows.size, complex)))

    @cached_property
    def _blocks(self) -> dict[float, list[list[Block]]]:
        system, found = self.system, {}
        for time in {each.time for each in self.passes}:
            layers = system.blocks_with(self.drive.terms(time))
            found[time] = [own if own == new else new for own, new in zip(system.blocks, layers)]
        return found

    def _encoded(self, layers: list[tuple[int, list[Block]]]) -> Iterator[Layer | None]:
        """A layer that is a constant on these qubits gives None."""
        system = self.system
        changed = [(k, blocks) for k, blocks in layers if blocks is not system.blocks[k]]
        fresh = iter(system.each_encoded([blocks for _, blocks in changed]))
        for k, blocks in layers:
            pattern = system.all_layers[k]
            layer = pattern if blocks is system.blocks[k] else next(fresh)
            if layer and pattern and layer is not pattern:
                gauge = layer.gauge and replace(layer.gauge, like=pattern.gauge)
                layer = Layer(layer.blocks, gauge, pattern)
            yield layer

"""The gates of any number of steps, from circuits of a few; and their price in T gates."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

from fermiloom.circuits.gates import Circuit

_GATES_SAMPLED = 5000
_FEWEST_STEPS, _MOST_STEPS = 2, 16
_SAME_ANGLE = 1e-13
_T_GATES_PER_BIT = 3


class GateCounts(NamedTuple):
    """`rotations` are by angles that need synthesis; `eighth_turns` are one T gate each."""

    two_qubit_gates: int
    rotations: int
    eighth_turns: int

    @classmethod
    def of(cls, circuit: Circuit) -> "GateCounts":
        """Turns by a multiple of `pi / 2` are Clifford gates, and are free."""
        eighths = [gate.angle * 4 / math.pi for gate in circuit.gates if gate.angle is not None]
        whole = [round(turn) for turn in eighths if abs(turn - round(turn)) < _SAME_ANGLE]
        return cls(circuit.two_qubit_gates, len(eighths) - len(whole), sum(k % 2 for k in whole))

    def t_gates(self, error: float) -> int:
        """With `error` shared equally among the rotations."""
        each = t_gates_per_rotation(error / self.rotations) if self.rotations else 0
        return self.rotations * each + self.eighth_turns


def t_gates_per_rotation(error: float) -> int:
    """`3 log2(1 / error)`: what the synthesis of Ross and Selinger takes for a typical angle."""
    return max(0, math.ceil(-_T_GATES_PER_BIT * math.log2(error)))


class GateCounter:
    """Counts are affine in the steps. Three circuits, `stride` apart, give and check the line.

    They are as long as is cheap, since what is best for one step may not be for many.
    """

    def __init__(self, build: Callable[[int], Circuit], stride: int = 1) -> None:
        self._build, self._stride = build, stride
        self._counted = cache(lambda steps: GateCounts.of(build(steps)))

    def counts(self, steps: int) -> GateCounts:
        """Of the circuit itself if it is short, and otherwise along the line."""
        first, _, last = self._sampled
        if steps <= last:
            return self._counted(steps)
        ends = zip(self._counted(first), self._counted(last))
        return GateCounts(*(b + (b - a) * (steps - last) // (last - first) for a, b in ends))

    def is_exact(self, steps: int) -> bool:
        """False if the three circuits are not on one line, as after a randomised routing."""
        if steps <= self._sampled[-1]:
            return True
        return all(a + c == 2 * b for a, b, c in zip(*map(self._counted, self._sampled)))

    @cached_property
    def _sampled(self) -> range:
        cheap = _GATES_SAMPLED // (1 + len(self._build(self._stride).gates))
        first = self._stride * min(max(cheap, _FEWEST_STEPS), _MOST_STEPS)
        return range(first, first + 3 * self._stride, self._stride)

"""The options of a product formula, as one value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from fermiloom.circuits.blocks import Block
from fermiloom.circuits.commutator import corrected
from fermiloom.circuits.formulas import Stage, check_formula, schedule, visits
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.synthesis import circuit_cost, synthesise
from fermiloom.circuits.system import System

T = TypeVar("T")


@dataclass(frozen=True)
class Formula:
    """`steps` steps of this `order` towards `exp(-i H time)`. The time may be a SymPy expression.

    With `commutator`, order 2 is reached by correcting the first-order step, and not by Strang's.
    """

    time: Any = 1.0
    steps: int = 10
    order: int = 2
    commutator: bool = False

    def __post_init__(self) -> None:
        check_formula(self.time, self.steps, self.order, symbols=True)
        if self.commutator and self.order != 2:
            raise ValueError("the commutator-corrected step is of order 2; leave out the order")
        if self.commutator and self.is_symbolic:
            raise ValueError("the commutator-corrected step needs a numeric time; give one")

    @property
    def is_symbolic(self) -> bool:
        """Whether the time has symbols, as only a Cirq circuit's may."""
        return bool(getattr(self.time, "free_symbols", None))

    @property
    def duration(self) -> Any:
        """The length of a step."""
        return self.time / self.steps

    def numeric(self) -> "Formula":
        """The same formula, refused if its time has symbols."""
        check_formula(self.time, self.steps, self.order)
        return self

    def cycle(self, system: System) -> list[list[Stage]]:
        """The stages of each step, until they repeat."""
        layered, order = self.plain(system)
        directions = _directions(layered, order, layered.layers)
        return [schedule(layers, self.duration, 1, order) for layers in directions]

    def block_cycle(self, system: System) -> list[list[tuple[list[Block], Any]]]:
        """The same before encoding: layers of commuting blocks, each with its duration."""
        layered, order = self.plain(system)
        return [
            [(layers[k], duration) for k, duration in visits(len(layers), self.duration, 1, order)]
            for layers in _directions(layered, order, layered.blocks)
        ]

    def circuit(self, system: System, steps: int | None = None) -> Circuit:
        """The gates of all the steps, or of the first few."""
        layered, order = self.plain(system)
        if steps is None:
            return synthesise(layered, self.time, self.steps, order)
        return synthesise(layered, self.time * steps / self.steps, steps, order)

    def cost(self, system: System) -> tuple[int, int]:
        """The circuit's two-qubit gates and their depth."""
        layered, order = self.plain(system)
        return circuit_cost(layered, self.steps, order)

    def plain(self, system: System) -> tuple[System, int]:
        """The system and the order whose plain product formula this is."""
        if self.commutator:
            return corrected(system, float(self.time) / self.steps), 1
        return system, self.order


def _directions(system: System, order: int, layers: Sequence[T]) -> list[Sequence[T]]:
    return [layers, layers[::-1]] if order == 1 and system.alternates else [layers]

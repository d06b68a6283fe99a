"""The options of a product formula, as one value."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, cycle
from typing import Any, TypeVar

from fermiloom.circuits.blocks import Block
from fermiloom.circuits.commutator import corrected
from fermiloom.circuits.drive import Drive, drive_of
from fermiloom.circuits.driven import Driven, passes
from fermiloom.circuits.formulas import Stage, check_formula, schedule, visits
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.low_rank.lowering import low_rank_circuit
from fermiloom.circuits.low_rank.stages import low_rank_stages
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.qdrift import Drawn, Qdrift, pool_of
from fermiloom.circuits.synthesis import circuit_cost, synthesise
from fermiloom.circuits.system import System
from fermiloom.models.model import Model

T = TypeVar("T")


@dataclass(frozen=True)
class Formula:
    """`steps` steps of this `order` towards `exp(-i H time)`. The time may be a SymPy expression.

    With `commutator`, order 2 is reached by correcting the first-order step, and not by Strang's.
    With a `drive`, the Hamiltonian changes in time, and a system holds the drive's envelope.
    With `qdrift`, a step is drawn at random, and the order is that of a mixture's large blocks.
    """

    time: Any = 1.0
    steps: int = 10
    order: int = 2
    commutator: bool = False
    drive: Drive | None = None
    qdrift: Qdrift | None = None

    def __post_init__(self) -> None:
        check_formula(self.time, self.steps, self.order, symbols=True)
        if self.commutator and self.order != 2:
            raise ValueError("the commutator-corrected step is of order 2; leave out the order")
        if self.commutator and self.is_symbolic:
            raise ValueError("the commutator-corrected step needs a numeric time; give one")
        if self.qdrift and (self.commutator or self.order > 2):
            raise ValueError(
                "qdrift's own error is of first order, so use the order 1 or 2 with it"
            )
        if self.qdrift and (self.is_symbolic or self.drive):
            raise ValueError("qdrift needs a numeric time and a Hamiltonian that does not change")

    @property
    def repeats(self) -> bool:
        """Whether every step is the same, or every second one."""
        return self.drive is None and self.qdrift is None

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

    def following(self, model: Model) -> tuple["Formula", Model]:
        """For a model that changes in time: the formula with its drive, and the envelope."""
        if model.terms_at is None:
            return self, model
        if self.is_symbolic:
            raise ValueError(f"{model.name} changes in time, so the time must be a number")
        own = passes(self.duration, range(self.steps), 1 if self.commutator else self.order)
        drive = drive_of(model, self.time, (each.time for each in own))
        return replace(self, drive=drive), drive.envelope

    def driven(self, system: System, steps: range) -> Driven | None:
        """These steps, if there is a drive."""
        if self.drive is None:
            return None
        layered, order = self.plain(system)
        own = passes(self.duration, steps, order, alternates=layered.alternates)
        return Driven(layered, self.drive, own)

    def draws(self, count: int) -> list["Formula"]:
        """The first few of a random formula's sequences; any other has only itself."""
        if self.qdrift is None:
            return [self]
        return [replace(self, qdrift=replace(self.qdrift, draw=k)) for k in range(count)]

    def constant_angle(self, system: System, steps: range) -> Any:
        """The integral over these steps of the Hamiltonian's constant, which layers leave out."""
        if driven := self.driven(system, steps):
            return system.constant_of(driven.integral)
        return system.constant * self.duration * len(steps)

    def prepared(self, system: System, prepare: Callable[[list[Stage]], T]) -> Iterator[T]:
        """What `prepare` makes of each step in turn, without end. Equal steps are made once."""
        if not self.repeats:
            return (prepare(each.stages) for each in self._each_step(system, count()))
        return cycle(map(prepare, self.cycle(system)))

    def cycle(self, system: System) -> list[list[Stage]]:
        """The stages of each step, until they repeat."""
        if not self.repeats:
            return [each.stages for each in self._each_step(system, range(self.steps))]
        if isinstance(system, LowRank):
            return [low_rank_stages(system, self.duration, self.order)]
        layered, order = self.plain(system)
        directions = _directions(layered, order, layered.layers)
        return [schedule(layers, self.duration, 1, order) for layers in directions]

    def block_cycle(self, system: System) -> list[list[tuple[list[Block], Any]]]:
        """The same before encoding: layers of commuting blocks, each with its duration."""
        if not self.repeats:
            steps = self._each_step(system, range(self.steps))
            return [[(blocks, length) for _, blocks, length in each.visits] for each in steps]
        layered, order = self.plain(system)
        return [
            [(layers[k], duration) for k, duration in visits(len(layers), self.duration, 1, order)]
            for layers in _directions(layered, order, layered.blocks)
        ]

    def circuit(self, system: System, steps: int | None = None) -> Circuit:
        """The gates of all the steps, or of the first few."""
        layered, order = self.plain(system)
        time = self.time if steps is None else self.time * steps / self.steps
        steps = self.steps if steps is None else steps
        if isinstance(system, LowRank):
            return low_rank_circuit(system, time, steps, order)
        if self.qdrift:
            built = synthesise(self._drawn(system, range(steps)).as_one_step)
            return replace(built, phase=built.phase + system.constant * (1 - time))
        return synthesise(layered, time, steps, order, self.driven(system, range(steps)))

    def cost(self, system: System) -> tuple[int, int]:
        """The circuit's two-qubit gates and their depth."""
        layered, order = self.plain(system)
        if isinstance(system, LowRank):
            built = self.circuit(system)
            return built.two_qubit_gates, built.two_qubit_depth
        if self.qdrift:
            return circuit_cost(self._drawn(system, range(self.steps)).as_one_step)
        return circuit_cost(layered, self.steps, order)

    def plain(self, system: System) -> tuple[System, int]:
        """The system and the order whose plain product formula this is."""
        if self.commutator:
            return corrected(system, float(self.time) / self.steps), 1
        return pool_of(system, self.qdrift.mixture) if self.qdrift else system, self.order

    def _drawn(self, system: System, steps: range) -> Drawn:
        assert self.qdrift
        pool = pool_of(system, self.qdrift.mixture)
        return Drawn(pool, self.qdrift, self.duration, self.order, steps)

    def _each_step(self, system: System, numbers: Iterable[int]) -> Iterator[Driven | Drawn]:
        steps = (range(k, k + 1) for k in numbers)
        return (self.driven(system, step) or self._drawn(system, step) for step in steps)


def _directions(system: System, order: int, layers: Sequence[T]) -> list[Sequence[T]]:
    return [layers, layers[::-1]] if order == 1 and system.alternates else [layers]

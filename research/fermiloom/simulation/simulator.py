"""What a simulator says of itself, so that no study needs to know its name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.models.model import Model
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench, Settings
from fermiloom.states.state import State


class OutOfRoom(ValueError):
    """A simulator has reached its memory cap. The readings that it gave before still stand."""


@dataclass(frozen=True)
class Shots:
    """Measure every mode `count` times at each time."""

    count: int
    seed: int


@dataclass(frozen=True, eq=False)
class Reading:
    """What is known at one time.

    Attributes:
        state: If the simulator holds one. A later reading's may overwrite it.
        counts: With shots, the outcomes as rows of bits, and how often each came up.
        truncation_error: An approximate simulator's estimate of its largest error in any
            population or observable, against the product formula run exactly.
    """

    populations: np.ndarray
    observables: dict[str, Any]
    state: State | None = None
    counts: tuple[np.ndarray, np.ndarray] | None = None
    truncation_error: float | None = None


@dataclass(frozen=True, kw_only=True)
class Simulator:
    """A back end without noise. It gives `states`, or else `readings` of its own.

    Attributes:
        name: As `--backend` takes it.
        require: Refuses, with the cause, a Hamiltonian, start or observable that it does not
            take, shots if it has none, a missing library, and what it is not sure to hold. Quick.
        states: Yields the start, and the state after each further step.
        readings: Yields the same times' readings, and may raise `OutOfRoom` between two.
        cost: The work of a step, in amplitudes passed over at qsim's speed. `auto` takes the
            cheapest exact simulator, and failing any the cheapest approximate one. None keeps
            it out of that choice.
        optimistic: It may hold more than `require` allows, and refuses only once it has tried.
        approximate: It truncates, and reports `truncation_error`.
        options: The fields of `Settings` that it reads.
        ground: Its own way to a model's ground state, in the sector of the default start.
        label: What a result says ran, if that may differ from the name.
        mode_order: The default. The search for light strings pays only where they are gates.
        low_rank: Whether it takes a factorised molecule.
        trotterised: Whether it runs the product formula, and so has its error.
        has_amplitudes: Whether two of its states have a `distance` that is good to rounding.
        rounding: The relative precision of its arithmetic.
    """

    name: str
    require: Callable[[Quench, Meter, Shots | None], None]
    states: Callable[[Quench], Iterator[State]] | None = None
    readings: Callable[[Quench, Meter, Shots | None], Iterator[Reading]] | None = None
    cost: Callable[[Quench], float] | None = None
    optimistic: bool = False
    approximate: bool = False
    options: tuple[str, ...] = ()
    ground: Callable[[Model, Settings], State] | None = None
    label: Callable[[], str] | None = None
    mode_order: str = "backbone"
    low_rank: bool = False
    trotterised: bool = True
    has_amplitudes: bool = True
    rounding: float = 2.0**-52

    def read(self, quench: Quench, meter: Meter, shots: Shots | None = None) -> Iterator[Reading]:
        """At the start, and after each step of the formula."""
        if self.readings:
            readings = self.readings(quench, meter, shots)
        else:
            rng = np.random.default_rng(shots.seed if shots else 0)
            readings = (reading_of(state, meter, shots, rng) for state in self.evolved(quench))
        return (each for _, each in zip(range(quench.formula.steps + 1), readings))

    def evolved(self, quench: Quench) -> Iterator[State]:
        """The start, and the state after each step of the formula."""
        if self.states is None:
            raise ValueError(f"the {self.name} back end gives no states here; use subspace")
        return (each for _, each in zip(range(quench.formula.steps + 1), self.states(quench)))


def reading_of(
    state: State, meter: Meter, shots: Shots | None, rng: np.random.Generator
) -> Reading:
    """With shots, the populations and the diagonal observables come from those."""
    if shots is None:
        return Reading(*meter.on_state(state), state)
    outcomes, counts = state.counts(shots.count, rng)
    totals, sums = meter.on_shots(outcomes, counts)
    values = {name: total / shots.count for name, total in sums.items()}
    return Reading(
        totals / shots.count, values | meter.others(state, values), state, (outcomes, counts)
    )

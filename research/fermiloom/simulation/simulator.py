"""What a simulator says of itself, so that no study needs to know its name."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from fermiloom.simulation.quench import Quench
from fermiloom.states.state import State


@dataclass(frozen=True, kw_only=True)
class Simulator:
    """A back end without noise.

    Attributes:
        name: As `--backend` takes it.
        states: Yields the start, and the state after each further step. Each may overwrite the
            one before it.
        require: Refuses a quench that it cannot be sure to hold, with the remedy given.
        cost: The work of a step, in amplitudes passed over at qsim's speed, by which `auto`
            chooses. None keeps it out of that choice.
        optimistic: It may hold more than `require` allows, and refuses only once it has tried.
        label: What a result says ran, if that may differ from the name.
        mode_order: The default. The search for light strings pays only where they are gates.
        trotterised: Whether it runs the product formula, and so has its error.
        rounding: The relative precision of its arithmetic.
    """

    name: str
    states: Callable[[Quench], Iterator[State]]
    require: Callable[[Quench, str], None]
    cost: Callable[[Quench], int] | None = None
    optimistic: bool = False
    label: Callable[[], str] | None = None
    mode_order: str = "backbone"
    trotterised: bool = True
    rounding: float = 2.0**-52

"""What `levels` returns."""

from dataclasses import dataclass, field

import numpy as np

from fermiloom.results.result import Result
from fermiloom.states.state import State


@dataclass(frozen=True)
class Levels(Result):
    """Energies in ascending order. Where `electrons` or `spin` is None, it takes every value.

    `states` are the eigenstates, if they were asked for. They are not saved.
    """

    model: str
    encoding: str | None
    electrons: int | None
    spin: int | None
    energies: np.ndarray
    states: tuple[State, ...] | None = field(
        default=None, repr=False, compare=False, metadata={"json": False}
    )

"""What `levels` returns."""

from dataclasses import dataclass

import numpy as np

from fermiloom.results.result import Result


@dataclass(frozen=True)
class Levels(Result):
    """Energies in ascending order. Where `electrons` or `spin` is None, it takes every value."""

    model: str
    encoding: str | None
    electrons: int | None
    spin: int | None
    energies: np.ndarray

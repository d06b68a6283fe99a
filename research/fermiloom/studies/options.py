"""Checks of the options that several studies share."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

USUAL_DRAWS = 16


def require_whole(name: str, value: Any, least: int = 1, most: int = 10**12) -> int:
    """Return `value` if it is a whole number in range; otherwise refuse it by `name`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def draws_of(draws: Any, is_random: bool) -> int:
    """How many random sequences to average over."""
    if draws is not None and not is_random:
        raise ValueError("draws are those of qdrift; give its samples too, or leave them out")
    return USUAL_DRAWS if draws is None else require_whole("the number of draws", draws)


def require_seed(seed: Any) -> int:
    """Return `seed` if it can seed a study's random numbers."""
    return require_whole("the seed", seed, 0, 2**63)


def listed(values: Any) -> list[Any]:
    """The items of a sequence or of comma-separated text; anything else is one item."""
    if isinstance(values, str):
        return [item.strip() for item in values.split(",") if item.strip()]
    return list(values) if isinstance(values, Sequence | np.ndarray) else [values]


def real_numbers(
    name: str, values: Any, *, size: int | None = None, positive: bool = False
) -> np.ndarray:
    """One or more finite numbers as an array. Given `size`, a single number is repeated."""
    array = np.ravel(values)
    valid = array.dtype.kind in "iuf" and np.isfinite(array).all() and len(array) > 0
    if not valid or (positive and (array <= 0).any()) or (size and len(array) not in (1, size)):
        count = "numbers" if size is None else "number" if size == 1 else f"numbers, 1 or {size}"
        raise ValueError(f"the {name} must be {'positive ' * positive}finite {count}, not {values}")
    return np.resize(array.astype(float), size or len(array))


def is_finite(value: Any) -> bool:
    """Whether `value` is one real number, and neither infinite nor a truth value."""
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def require_window(window: Any) -> tuple[float, float]:
    """The lower and the upper end of a range of energies or frequencies."""
    if np.shape(window) != (2,) or not all(map(is_finite, window)):
        raise ValueError(f"the window must be two finite numbers, low and high, not {window}")
    low, high = map(float, window)
    if low >= high:
        raise ValueError(f"the window from {low:g} to {high:g} is empty; give the lower end first")
    return low, high

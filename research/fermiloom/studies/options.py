"""Checks of the options that several studies share."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np


def require_whole(name: str, value: Any, least: int = 1, most: int = 10**12) -> int:
    """Return `value` if it is a whole number in range; otherwise refuse it by `name`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise ValueError(f"{name} must be a whole number from {least} to {most:,}, not {value}")
    return int(value)


def listed(values: Any) -> list[Any]:
    """The items of a sequence or of comma-separated text; anything else is one item."""
    if isinstance(values, str):
        return [item.strip() for item in values.split(",") if item.strip()]
    return list(values) if isinstance(values, Sequence | np.ndarray) else [values]

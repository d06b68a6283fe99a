"""Potentials on a grid: by name, as a function, or as samples in an array or a file."""

import os
import warnings
from collections.abc import Callable, Mapping
from inspect import signature
from pathlib import Path
from typing import Any

import numpy as np

Potential = str | os.PathLike[str] | Callable[..., Any] | np.ndarray | list[float]
Shapes = Mapping[str, Callable[..., Any]]


def harmonic(x: np.ndarray, k: float = 1.0, centre: float = 0.0) -> np.ndarray:
    return k * (x - centre) ** 2 / 2


def barrier(
    x: np.ndarray, height: float = 2.0, width: float = 1.0, centre: float = 0.0
) -> np.ndarray:
    return height * (abs(x - centre) <= width / 2)


def double_well(x: np.ndarray, height: float = 2.0, minimum: float = 3.0) -> np.ndarray:
    return height * ((x / minimum) ** 2 - 1) ** 2


def spring(r: np.ndarray, k: float = 1.0) -> np.ndarray:
    return harmonic(r, k)


def coulomb(r: np.ndarray, strength: float = 1.0, softening: float = 1.0) -> np.ndarray:
    return strength / np.hypot(r, softening)


WELLS: Shapes = {
    "free": lambda x: 0 * x,
    "harmonic": harmonic,
    "barrier": barrier,
    "double-well": double_well,
}
PAIRS: Shapes = {"harmonic": spring, "coulomb": coulomb}


def sample(potential: Potential, points: np.ndarray, shapes: Shapes, what: str) -> np.ndarray:
    """One finite real value for each point. Text is `NAME`, `NAME:KEY=VALUE,...` or a file."""
    values: Any
    if isinstance(potential, str) and potential.partition(":")[0] in shapes:
        name, _, settings = potential.partition(":")
        with np.errstate(all="ignore"):
            values = shapes[name](points, **_parameters(name, settings, shapes[name]))
    elif isinstance(potential, str | os.PathLike):
        if not Path(potential).is_file():
            raise ValueError(
                f"the {what} {str(potential)!r} is neither a file nor one of {', '.join(shapes)}"
            )
        values = _read(Path(potential))
    elif callable(potential):
        values = [potential(point) for point in points]
    else:
        values = potential
    samples = np.asarray(values)
    if samples.shape != points.shape:
        raise ValueError(
            f"the {what} needs one column of {len(points)} samples, one for each grid point, "
            f"not the shape {samples.shape}; resample it or change the qubits"
        )
    if samples.dtype.kind not in "biuf":
        raise ValueError(f"the {what} must hold real numbers, not {samples.dtype}")
    if not np.isfinite(samples).all():
        where = points[~np.isfinite(samples)][0]
        raise ValueError(f"the {what} is not finite at {where:g}; soften or cap it there")
    return samples.astype(float)


def _parameters(name: str, settings: str, shape: Callable[..., np.ndarray]) -> dict[str, float]:
    known = list(signature(shape).parameters)[1:]
    parameters = {}
    for setting in filter(None, settings.split(",")):
        key, _, value = map(str.strip, setting.partition("="))
        if key not in known:
            raise ValueError(
                f"{name} has no parameter {key!r}; it takes {', '.join(known) or 'none'}"
            )
        try:
            parameters[key] = float(value)
        except ValueError:
            raise ValueError(f"{key} of {name} must be a number, not {value!r}") from None
        if not np.isfinite(parameters[key]) or (key == "width" and parameters[key] <= 0):
            kind = "positive" if key == "width" else "finite"
            raise ValueError(f"{key} of {name} must be a {kind} number, not {value}")
    return parameters


def _read(path: Path) -> np.ndarray:
    try:
        if path.suffix.lower() == ".npy":
            return np.load(path, allow_pickle=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # An empty file is refused for its length.
            lines = path.read_text(encoding="utf-8-sig").replace(",", " ").splitlines()
            return np.loadtxt(lines, ndmin=1)
    except (ValueError, EOFError) as error:
        raise ValueError(
            f"cannot read samples from {path}: give one number a line, or a NumPy array of numbers"
        ) from error

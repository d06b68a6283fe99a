"""An evolution's values site by site, and where each site goes on a page."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from fermiloom.studies.evolve.result import Evolution


class Field(NamedTuple):
    """`values[k, i]` belongs to time `k` and site `i`. A `signed` one is centred on zero."""

    name: str
    values: np.ndarray
    signed: bool


def is_spinful(result: Evolution) -> bool:
    """Whether each site has two modes."""
    return result.labels[0].endswith("↑")


def places(result: Evolution, count: int) -> np.ndarray | None:
    """Points in the plane for `count` sites, or None if they lie on a line or are not known.

    The layers of a three-dimensional lattice go one below another.
    """
    if result.positions is None or len(result.positions) != count:
        return None
    points = np.array(result.positions, float)
    if points.shape[1] > 2:
        points[:, 1] += points[:, 2] * (np.ptp(points[:, 1]) + 2)
    return points[:, :2] if points.shape[1] > 1 and np.ptp(points[:, 1]) else None


def shown_times(result: Evolution, count: int) -> list[int]:
    """Up to `count` evenly spaced places in the times, with the first and the last."""
    return sorted({round(k * (len(result.times) - 1) / (count - 1)) for k in range(count)})


def population_fields(result: Evolution) -> list[Field]:
    """The populations; with spin, as the density and `Sz`."""
    if not is_spinful(result):
        return [Field("population", result.populations, False)]
    up, down = result.populations[:, ::2], result.populations[:, 1::2]
    return [Field("density", up + down, False), Field("spin", (up - down) / 2, True)]


def observable_fields(result: Evolution) -> list[Field]:
    """Each observable over sites. A correlation is taken with the site nearest the middle."""
    fields = []
    for name, axes in (result.axes or {}).items():
        values = result.observables[name]
        if axes == ("site", "site"):
            points = places(result, values.shape[1])
            points = np.arange(values.shape[1])[:, None] if points is None else points
            centre = int(np.linalg.norm(points - points.mean(axis=0), axis=1).round(6).argmin())
            name, values = f"{name} with site {centre}", values[:, centre]
        if axes[0] == "site":
            fields.append(Field(name, values, bool(values.min() < -0.1 * abs(values).max())))
    return fields

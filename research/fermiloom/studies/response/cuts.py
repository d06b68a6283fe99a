"""The lines through momentum space, or along the sites, that a map shows."""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from fermiloom.studies.response.result import Response

_WIDEST_LADDER = 3
_MOST_TICKS = 16
_SAMPLES_A_LEG, _SMOOTH_SAMPLES = 240, 512
_QUARTERS = ("−π", "−π/2", "0", "π/2", "π", "3π/2", "2π")  # noqa: RUF001


class Cut(NamedTuple):
    """A panel, which shows `values[n]` between `edges[n]` and `edges[n + 1]`."""

    values: np.ndarray
    edges: np.ndarray
    ticks: dict[float, str]
    label: str


def cuts_of(result: Response, values: np.ndarray, smooth: bool) -> list[Cut]:
    """Sites side by side, a chain's zone, one of those for each band of a ladder, or a path."""
    if result.momenta is None:
        sites = result.sites or ()
        shown = list(enumerate(sites))[:: -(-len(sites) // _MOST_TICKS)]
        ticks = {float(n): str(site) for n, site in shown}
        return [Cut(values, np.arange(len(sites) + 1) - 0.5, ticks, "site or orbital i")]
    momenta = result.momenta.reshape(len(result.momenta), -1)
    sides = [len(np.unique(axis)) for axis in momenta.T]
    letter, first = ("k", -2) if result.kind == "particle" else ("q", 0)
    if result.zone is None:
        return [_line(values, first, f"momentum {letter}", smooth)]
    if len(sides) > 2 or min(sides) > _WIDEST_LADDER or min(sides) == max(sides):
        return [_path(values, momenta, result.zone)]
    across = momenta[:, np.argmin(sides)]
    return [
        _line(values[across == k], first, f"{letter} along, {k / np.pi:.2g} π across", smooth)
        for k in np.unique(across)
    ]


def _line(values: np.ndarray, first: int, label: str, smooth: bool) -> Cut:
    """A whole zone, from `first` quarters of it on."""
    if smooth:
        from scipy.signal import resample

        # Fading out the far half of the distances hides the echoes from an open chain's ends.
        values = resample(values, max(_SMOOTH_SAMPLES, len(values)), window=("tukey", 0.5))
        label += ", smoothed"
    count, ticks = len(values), {np.pi * n / 2: _QUARTERS[n + 2] for n in range(first, first + 5)}
    places = np.arange(first * count // 4, -(-(first + 4) * count // 4) + 1)
    edges = 2 * np.pi * (np.append(places, places[-1] + 1) - 0.5) / count
    return Cut(values[places % count], edges, ticks, label)


def _path(values: np.ndarray, momenta: np.ndarray, zone: dict[str, tuple[float, ...]]) -> Cut:
    """Each point of the path shows the lattice's nearest momentum."""
    names = [*list(zone)[:3], "Γ", *list(zone)[3:]]
    shares = (np.arange(_SAMPLES_A_LEG)[:, None] + 0.5) / _SAMPLES_A_LEG
    corners = np.array([zone[name] for name in names])
    path = np.concatenate([start + shares * (stop - start) for start, stop in pairwise(corners)])
    rows = np.array([np.cos(momenta - point).sum(axis=1).round(9).argmax() for point in path])
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    edges = np.append(starts, len(rows)) / _SAMPLES_A_LEG
    ticks = {float(n): name for n, name in enumerate(names)}
    return Cut(values[rows[starts]], edges, ticks, "momentum")

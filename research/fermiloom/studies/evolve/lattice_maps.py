"""Values on a lattice's sites, or on pairs of modes, drawn at several times."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.studies.evolve.lattice_view import Field, places, shown_times

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

    from fermiloom.studies.evolve.result import Evolution

_TIMES_DRAWN = 4


def draw_field(part: SubFigure, result: Evolution, field: Field) -> None:
    """A lattice in the plane at several times; a chain against all times."""
    from matplotlib.collections import EllipseCollection
    from scipy.spatial import KDTree

    part.suptitle(field.name, fontsize="medium")
    sites, colours = np.arange(field.values.shape[1]), _colours(field.values, field.signed)
    if (points := places(result, len(sites))) is None:
        axes = part.subplots()
        mesh = axes.pcolormesh(result.times, sites, field.values.T, rasterized=True, **colours)
        axes.set(xlabel="time", ylabel="site", ylim=(len(sites) - 0.5, -0.5))
        axes.locator_params(axis="y", integer=True)
        part.colorbar(mesh, ax=axes)
        return
    spacing = KDTree(points).query(points, 2)[0][:, 1].min() or 1.0
    (left, top), (right, bottom) = (
        points.min(axis=0) - 0.8 * spacing,
        points.max(axis=0) + 0.8 * spacing,
    )
    for k, axes in _panels(part, result):
        size = 0.94 * spacing
        discs = EllipseCollection(size, size, 0, units="xy", offsets=points, **colours)
        discs.set(array=field.values[k], offset_transform=axes.transData)
        discs.set(edgecolor="0.6", linewidth=0.3)
        axes.add_collection(discs)
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", frame_on=False)
        axes.set(xticks=[], yticks=[])
    part.colorbar(discs, ax=part.axes)


def draw_matrix(part: SubFigure, result: Evolution, name: str) -> None:
    """The magnitudes of a matrix over the modes."""
    sizes = abs(result.observables[name])
    part.suptitle(f"|{name}|", fontsize="medium")
    for k, axes in _panels(part, result):
        image = axes.imshow(sizes[k], **_colours(sizes, False))
        axes.set(xlabel="mode")
        axes.locator_params(integer=True, nbins=4)
    part.colorbar(image, ax=part.axes)


def _panels(part: SubFigure, result: Evolution) -> list[tuple[int, Any]]:
    shown = shown_times(result, _TIMES_DRAWN)
    panels = list(zip(shown, part.subplots(1, len(shown), squeeze=False)[0]))
    for k, axes in panels:
        axes.set_title(f"time {result.times[k]:z.3g}", fontsize="small")
    return panels


def _colours(values: np.ndarray, signed: bool) -> dict[str, Any]:
    """One scale for all times, which does not magnify rounding into a pattern."""
    from matplotlib.colors import Normalize

    known = values[np.isfinite(values)]
    top = max(abs(known).max(initial=0), 1e-3)
    if signed:
        return {"cmap": "RdBu_r", "norm": Normalize(-top, top)}
    return {"cmap": "cividis", "norm": Normalize(0, top)}

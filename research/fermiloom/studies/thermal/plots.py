"""Trained and exact thermal averages against beta."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.plotting import COLOURS, DASHES
from fermiloom.studies.thermal.tables import title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.thermal.result import Thermal

QUANTITIES = {
    "energy": ("energy", ("",)),
    "entropy": ("entropy", ("",)),
    "magnetisation": ("magnetisation per site", ("X", "Y", "Z")),
    "correlations": ("correlation per bond", ("XX", "YY", "ZZ")),
}


def draw(figure: Figure, result: Thermal) -> None:
    figure.set_size_inches(8, 6)
    for axes, key in zip(figure.subplots(2, 2).flat, QUANTITIES):
        draw_quantity(axes, [vars(row) for row in result.rows], key)
    figure.suptitle(title(result))


def draw_quantity(axes: Axes, rows: Sequence[Mapping[str, Any]], key: str) -> None:
    """Lines for the exact values and markers for the trained ones, from `ThermalState`s' fields."""
    rows = sorted(rows, key=lambda row: row["beta"])
    betas, (label, components) = [row["beta"] for row in rows], QUANTITIES[key]
    trained, exact = (
        np.reshape([row[name] for row in rows], (len(rows), -1)).T for name in (key, f"exact_{key}")
    )
    for k, component in enumerate(components):
        line: dict[str, Any] = {
            "linestyle": DASHES[k],
            "marker": "_" if len(rows) == 1 else "",
            "markersize": 20,
        }
        marker: dict[str, Any] = {"linestyle": "", "marker": "os^"[k], "fillstyle": "none"}
        axes.plot(betas, exact[k], color=COLOURS[k], label=None if component else "exact", **line)
        axes.plot(betas, trained[k], color=COLOURS[k], label=component or "trained", **marker)
    axes.set(xlabel="β", ylabel=label)
    axes.legend(fontsize="small")

"""Trained and exact thermal averages against beta."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.plotting import COLOURS, DASHES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

QUANTITIES = {
    "energy": ("energy", ("",)),
    "entropy": ("entropy", ("",)),
    "magnetisation": ("magnetisation per site", ("X", "Y", "Z")),
    "correlations": ("correlation per bond", ("XX", "YY", "ZZ")),
}


def draw_quantity(axes: "Axes", rows: Sequence[Mapping[str, Any]], key: str) -> None:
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

"""Energy levels as a ladder."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

from fermiloom.studies.levels.tables import title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.levels.result import Levels


def draw(figure: Figure, result: Levels) -> None:
    axes = figure.subplots()
    places = range(len(result.energies))
    axes.hlines(result.energies, [k - 0.4 for k in places], [k + 0.4 for k in places], linewidth=2)
    if len(places) <= 12:
        for label, group in groupby(places, key=lambda k: f"{result.energies[k]:z.6g}"):
            equal = list(group)
            middle = ((equal[0] + equal[-1]) / 2, result.energies[equal[0]])
            axes.annotate(
                label, middle, (0, 4), textcoords="offset points", ha="center", fontsize="small"
            )
    axes.set(xlabel="level", ylabel="energy", xlim=(-0.6, len(places) - 0.4), ymargin=0.1)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    figure.suptitle(title(result))

"""A circuit's diagram."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.circuits.chips.drawing import draw_chip, picture_size
from fermiloom.circuits.drawing import draw_circuit
from fermiloom.results.tables import abridged
from fermiloom.studies.circuit.tables import COSTS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.circuit.result import Export


def draw(figure: Figure, result: Export) -> None:
    """The chip if there is one, or the diagram. A loaded result has no gates, only costs."""
    if result.picture is not None:
        width, height = picture_size(result.picture)
        figure.set_size_inches(width, height + 0.6)
        draw_chip(figure.subplots(), result.picture)
    elif result.unitary is None:
        figure.set_size_inches(7, 2.6)
        axes = figure.subplots()
        names = [name.replace("two_", "two-").replace("_", " ") for name in COSTS]
        axes.bar_label(axes.barh(names, [getattr(result, name) for name in COSTS]), padding=3)
        axes.invert_yaxis()
    else:
        draw_circuit(figure, *result.diagram())
    figure.suptitle(result.title.replace(start := result.initial or "", abridged(start)))

"""Bar charts of a comparison's costs, and histograms of its Pauli weights."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.system import System
from fermiloom.plotting import COLOURS
from fermiloom.studies.compare import wording
from fermiloom.studies.compare.result import Comparison, best_value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PLAIN = "#A9C4D6"
_MOST_BINS = 40


def draw(figure: Figure, result: Comparison) -> None:
    """The costs, with the title and notes that a picture needs to stand alone."""
    notes = [f"{skip.encoding} does not apply: {skip.reason}." for skip in result.skipped]
    if result.rows:
        draw_costs(figure, result, wording.costs(result))
        notes.append(f"Dark bars are the best. {wording.step_note(result)}")
        notes += [wording.device_note(result)] if result.device else []
    figure.set_figheight(figure.get_figheight() + 0.3 + 0.2 * "\n".join(notes).count("\n") + 0.2)
    figure.suptitle(wording.title(result))
    figure.supxlabel("\n".join(notes), fontsize="small")


def draw_costs(figure: Figure, result: Comparison, costs: Mapping[str, str]) -> None:
    """A panel for each cost, three to a line, with a bar for each encoding and the best dark."""
    rows = result.ranked_rows
    places, lines = range(len(rows)), -(-len(costs) // 3)
    figure.set_size_inches(10, lines * (0.5 + 0.26 * len(places)))
    panels = figure.subplots(lines, 3, sharey=True, squeeze=False)
    for unused in panels.flat[len(costs) :]:
        unused.remove()
    for axes, (cost, heading) in zip(panels.flat, costs.items()):
        values = [getattr(row, cost) for row in rows]
        known = [value for value in values if value is not None]
        best = best_value(rows, cost)
        colours = [COLOURS[0] if value == best else _PLAIN for value in values]
        labels = ["does not fit" if v is None else format(v, wording.style(cost)) for v in values]
        axes.bar_label(
            axes.barh(places, [v or 0 for v in values], color=colours), labels, padding=3
        )
        axes.set_title(heading, loc="left")
        axes.set(xticks=[], xlim=(0, 1.3 * max(known, default=0) or 1))
        axes.set_yticks(places, [row.encoding for row in rows])
        axes.spines["bottom"].set_visible(False)
    panels[0, 0].invert_yaxis()


def draw_weights(figure: Figure, systems: Sequence[System]) -> None:
    """A histogram for each system, all on the same scales."""
    from matplotlib.ticker import MaxNLocator

    heaviest = max(system.hamiltonian.max_weight for system in systems)
    width = heaviest // _MOST_BINS + 1
    bins = np.arange(0, heaviest + width + 1, width) - 0.5
    columns = min(len(systems), 4)
    lines = -(-len(systems) // columns)
    figure.set_size_inches(max(2.5 * columns, 5), 0.4 + 1.8 * lines)
    for place, system in enumerate(systems, 1):
        first = figure.axes[0] if figure.axes else None
        axes = figure.add_subplot(lines, columns, place, sharex=first, sharey=first)
        axes.hist(system.hamiltonian.weights, bins.tolist(), rwidth=0.85)
        axes.set_title(system.encoding.name, loc="left")
        for axis in axes.xaxis, axes.yaxis:
            axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    figure.supxlabel("Pauli weight", fontsize="medium")
    figure.supylabel("terms", fontsize="medium")

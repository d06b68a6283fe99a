"""Each product formula's error against its steps, and against its gates."""

from __future__ import annotations

from dataclasses import asdict
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.studies.trotter.tables import title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.trotter.result import TrotterErrors

_NAMES = {
    "commutator": "order 1 with commutator",
    "qdrift": "qDRIFT",
    "mixture": "order 2 with qDRIFT",
}
_AXES = {"steps": "steps", "two_qubit_gates": "two-qubit gates"}


def draw(figure: Figure, result: TrotterErrors) -> None:
    figure.set_size_inches(9, 4.2)
    draw_errors(figure, list(figure.subplots(1, 2, sharey=True)), [asdict(r) for r in result.rows])
    figure.suptitle(title(result))


def draw_errors(figure: Figure, panels: list[Axes], rows: list[dict]) -> None:
    """Error against steps in one panel, and against gates in the other."""
    from matplotlib.ticker import LogLocator

    for axes, (key, label) in zip(panels, _AXES.items()):
        colours: dict[str, Any] = {}
        for formula, marker in zip(dict.fromkeys(row["formula"] for row in rows), cycle("osD^v<>")):
            own = [row for row in rows if row["formula"] == formula]
            method, _, order = formula.rpartition(" ")
            name = _NAMES.get(formula) or f"{method} order {order}".strip()
            errors = [max(row["error"], 1e-16) for row in own]
            costs = [max(row[key], 1) for row in own]
            dashes = "--" if method else ":" if formula in ("qdrift", "mixture") else "-"
            look = {"color": colours.get(order), "linestyle": dashes}
            (line,) = axes.loglog(costs, errors, marker=marker, markersize=4, label=name, **look)
            colours[formula] = line.get_color()
            if all(bars := [row.get("standard_error") for row in own]):
                axes.errorbar(costs, errors, np.array(bars), fmt="none", ecolor=line.get_color())
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)))
        axes.xaxis.set_major_formatter("{x:g}")
        axes.xaxis.set_minor_formatter("")
        axes.set_xlabel(label)
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel("distance from the exact state")
    if not figure.legends:
        figure.legend(
            *panels[0].get_legend_handles_labels(),
            loc="outside lower center",
            ncols=4 if len(panels[0].get_legend_handles_labels()[1]) > 5 else 5,
        )

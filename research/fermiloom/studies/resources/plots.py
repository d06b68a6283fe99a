"""The steps and the gates against the error."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.studies.resources.tables import title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.resources.result import Resources

_PANELS = {
    "steps": {"steps": "steps"},
    "gates": {"t_gates": "T gates", "two_qubit_gates": "two-qubit gates", "rotations": "rotations"},
}


def draw(figure: Figure, result: Resources) -> None:
    figure.set_size_inches(9, 4.2)
    errors, styles = [cost.error for cost in result.costs], enumerate("osD^")
    for axes, (quantity, curves) in zip(figure.subplots(1, 2), _PANELS.items()):
        for (key, label), (colour, marker) in zip(curves.items(), styles):
            counts = [float(getattr(cost, key)) for cost in result.costs]
            if any(counts):
                axes.plot(errors, counts, f"C{colour}-", marker=marker, markersize=4, label=label)
        asked = axes.axvline(result.error, color="0.5", linestyle=":", linewidth=1)
        axes.set(xscale="log", yscale="log", xlabel="error allowed", ylabel=quantity)
        axes.invert_xaxis()
    asked.set_label("the error asked for")
    figure.legend(loc="outside lower center", ncols=5)
    figure.suptitle(title(result), wrap=True)

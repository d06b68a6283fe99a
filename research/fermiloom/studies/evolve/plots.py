"""An evolution's populations and observables against time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fermiloom.studies.evolve.tables import title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.evolve.result import Evolution

_MOST_CURVES = 14


def draw(figure: Figure, result: Evolution) -> None:
    """The populations as a map and, when few enough to follow, as curves; then the observables."""
    if result.plan is not None:
        raise ValueError("a dry run has nothing to plot; save it as .json or .csv")
    has_curves = len(result.labels) <= _MOST_CURVES
    heights = [3.0] * (1 + has_curves) + [2.0] * bool(result.observables)
    figure.set_size_inches(8, 0.8 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    _draw_map(panels[0], result)
    if has_curves:
        _draw_curves(panels[1], result, "populations")
        panels[1].set(ylabel="population", ylim=(-0.03, 1.03))
    if result.observables:
        _draw_curves(panels[-1], result, "observables")
        panels[-1].set(ylabel="expectation value")
    panels[-1].set(xlabel="time")
    key = (
        "\nstrong lines: mitigated; faint lines: raw"
        if result.mitigation and len(panels) > 1
        else ""
    )
    figure.suptitle(title(result) + key)


def _draw_map(axes: Axes, result: Evolution) -> None:
    modes = range(len(result.labels))
    mesh = axes.pcolormesh(
        result.times, modes, result.populations.T, vmin=0, vmax=1, rasterized=True
    )
    stride = 1 + len(modes) // 19
    axes.set_yticks(modes[::stride], result.labels[::stride])
    axes.invert_yaxis()
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="population")


def _draw_curves(axes: Axes, result: Evolution, name: str) -> None:
    curves = result.curves(name)
    lines = [axes.errorbar(result.times, values, errors)[0] for _, values, errors in curves]
    if result.mitigation:
        for line, (_, values, errors) in zip(lines, result.curves(f"raw_{name}")):
            style: dict[str, Any] = {
                "color": line.get_color(),
                "linestyle": line.get_linestyle(),
                "alpha": 0.3,
            }
            axes.errorbar(result.times, values, errors, **style)
    labels = [label for label, *_ in curves]
    axes.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.2)

"""An evolution's populations and observables against time."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.studies.evolve.lattice_maps import draw_field, draw_matrix
from fermiloom.studies.evolve.lattice_view import (
    is_spinful,
    observable_fields,
    places,
    population_fields,
)
from fermiloom.studies.evolve.tables import title

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

    from fermiloom.studies.evolve.result import Evolution

Curve = tuple[str, Any, Any]

_MOST_CURVES = 14
_CONSTANT = 1e-5
_MAP_HEIGHT = 2.3


def draw(figure: Figure, result: Evolution) -> None:
    """A row for the populations, for the curves of observables, and for each map."""
    if result.plan is not None:
        raise ValueError("a dry run has nothing to plot; save it as .json or .csv")
    axes = result.axes or {}
    fields, curves = observable_fields(result), _observable_curves(result, "")
    against_time = []
    if len(result.labels) > _MOST_CURVES and places(result, _sites(result)) is not None:
        fields = [f for f in population_fields(result) if f.name not in axes] + fields
    else:
        against_time.append((3.0, partial(_draw_map, result=result)))
    if len(result.labels) <= _MOST_CURVES:
        against_time.append((3.0, partial(_draw_populations, result=result)))
    if curves:
        against_time.append((2.0, partial(_draw_observables, result=result)))
    if result.noiseless_populations is not None:
        against_time.append((1.8, partial(_draw_distances, result=result)))
    rows = [partial(draw_field, result=result, field=field) for field in fields]
    rows += [partial(draw_matrix, result=result, name=n) for n in axes if axes[n][0] == "mode"]
    heights = [_MAP_HEIGHT] * len(rows)
    if against_time:
        rows.insert(0, partial(_draw_against_time, panels=against_time))
        heights.insert(0, 0.3 + sum(height for height, _ in against_time))
    figure.set_size_inches(8, 0.5 + sum(heights))
    parts = figure.subfigures(len(rows), squeeze=False, height_ratios=heights)[:, 0]
    for part, draw_row in zip(parts, rows):
        draw_row(part)
    keys = ["strong lines: mitigated; faint lines: raw"] if result.mitigation else []
    keys += [] if result.noiseless_populations is None else ["circles: without noise"]
    has_curves = keys and (curves or len(result.labels) <= _MOST_CURVES)
    figure.suptitle(title(result) + f"\n{'; '.join(keys)}" * bool(has_curves))


def _sites(result: Evolution) -> int:
    return len(result.labels) // (2 if is_spinful(result) else 1)


def _draw_against_time(part: SubFigure, panels: list[tuple[float, Any]]) -> None:
    heights = [height for height, _ in panels]
    column = part.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (_, draw_panel) in zip(column, panels):
        draw_panel(axes)
    column[-1].set(xlabel="time")


def _draw_map(axes: Axes, result: Evolution) -> None:
    modes = range(len(result.labels))
    mesh = axes.pcolormesh(
        result.times, modes, result.populations.T, vmin=0, vmax=1, rasterized=True
    )
    stride = 1 + len(modes) // 19
    axes.set_yticks(modes[::stride], result.labels[::stride])
    axes.invert_yaxis()
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="population")


def _draw_populations(axes: Axes, result: Evolution) -> None:
    raw = result.curves("raw_populations") if result.mitigation else []
    exact = [] if result.noiseless_populations is None else result.curves("noiseless_populations")
    _draw_curves(axes, result.times, result.curves("populations"), raw, exact)
    axes.set(ylabel="population", ylim=(-0.03, 1.03))


def _draw_observables(axes: Axes, result: Evolution) -> None:
    raw = _observable_curves(result, "raw_") if result.mitigation else []
    exact = _observable_curves(result, "noiseless_")
    _draw_curves(axes, result.times, _observable_curves(result, ""), raw, exact)
    axes.set(ylabel="expectation value")


def _draw_distances(axes: Axes, result: Evolution) -> None:
    kinds = {"raw": result.raw_populations, "mitigated": result.populations}
    for name, values in list(kinds.items())[: 1 + bool(result.mitigation)]:
        squares = np.subtract(np.asarray(values), np.asarray(result.noiseless_populations)) ** 2
        style = {"color": "k", "linestyle": "-", "alpha": 0.3 if name == "raw" else 1}
        axes.plot(result.times, np.sqrt(squares.mean(axis=1)), label=name, **style)  # type: ignore[arg-type]
    axes.set(ylabel="RMS error of\nthe populations", ylim=(0, None))
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.2)


def _observable_curves(result: Evolution, prefix: str) -> list[Curve]:
    """Each observable that is a number, and the mean over sites of others, unless conserved."""
    errors, curves = (result.errors or {}).get(f"{prefix}observables", {}), list[Curve]()
    for name, values in (getattr(result, f"{prefix}observables") or {}).items():
        if values.ndim == 1:
            curves.append((name, values, errors.get(name)))
        elif values.ndim == 2 and np.ptp(result.observables[name].mean(axis=1)) > _CONSTANT:
            curves.append((f"mean {name}", values.mean(axis=1), None))
    return curves


def _draw_curves(
    axes: Axes, times: np.ndarray, curves: list[Curve], raw: list[Curve], exact: list[Curve]
) -> None:
    lines = [axes.errorbar(times, values, errors)[0] for _, values, errors in curves]
    for line, (_, values, errors) in zip(lines, raw):
        style = {"color": line.get_color(), "linestyle": line.get_linestyle()}
        axes.errorbar(times, values, errors, alpha=0.3, **style)  # type: ignore[arg-type]
    for line, (_, values, _) in zip(lines, exact):
        axes.plot(times, values, "o", color=line.get_color(), markerfacecolor="none")
    labels = [label for label, *_ in curves]
    axes.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.2)

"""Errors against the error rate, for each encoding."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from fermiloom.studies.encoding_styles import line_styles
from fermiloom.studies.noise.tables import FEW_SURVIVORS, title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.noise.result import NoiseErrors


_PANELS = (
    ("Error, all shots", "error", "standard_error"),
    ("Error, shots kept", "postselected_error", "postselected_standard_error"),
    ("Share of shots kept", "kept", None),
)


def draw(figure: Figure, result: NoiseErrors) -> None:
    figure.set_size_inches(10, 4.2)
    draw_rows(figure, {"": [asdict(row) for row in result.rows]})
    figure.suptitle(title(result))


def draw_rows(figure: Figure, groups: dict[str, Any]) -> None:
    """A line of panels for each titled list of rows."""
    from matplotlib.lines import Line2D

    names = list(dict.fromkeys(row["encoding"] for rows in groups.values() for row in rows))
    styles = line_styles(names)
    panels = figure.subplots(len(groups), len(_PANELS), sharex=True, squeeze=False)
    for line, (heading, rows) in zip(panels, groups.items()):
        rows = sorted(rows, key=lambda row: row["error_rate"])
        logarithmic = rows[0]["error_rate"] > 0
        for axes, (label, key, bar) in zip(line, _PANELS):
            shown = [row for row in rows if key != "postselected_error" or _reliable(row)]
            for name in names:
                own = [row for row in shown if row["encoding"] == name]
                rates, values = ([row[k] for row in own] for k in ("error_rate", key))
                bars = [row[bar] for row in own] if bar else None
                axes.errorbar(rates, values, bars, **styles[name])
            axes.set(title=heading, ylabel=label, xscale="log" if logarithmic else "linear")
            if logarithmic and bar and min((row[key] for row in shown), default=0) > 1e-12:
                axes.set_yscale("log")
            axes.grid(axis="y", color="0.92")
    for axes in panels[-1]:
        axes.set_xlabel("Error rate of a CNOT")
    handles = [Line2D([], [], label=name or "spins", **styles[name]) for name in names]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=2.6)


def _reliable(row: dict[str, Any]) -> bool:
    enough = row["survivors"] >= FEW_SURVIVORS or row["kept"] == 1
    return bool(enough and row["postselected_error"] is not None)

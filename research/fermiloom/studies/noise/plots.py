"""Errors against the error rate, for each encoding."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from fermiloom.studies.encoding_styles import line_styles
from fermiloom.studies.noise.tables import FEW_SURVIVORS, title

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.noise.result import NoiseErrors


PANELS = (
    ("Error, all shots", "error", "standard_error"),
    ("Error, shots kept", "postselected_error", "postselected_standard_error"),
    ("Share of shots kept", "kept", None),
)


def draw(figure: Figure, result: NoiseErrors) -> None:
    from matplotlib.lines import Line2D

    figure.set_size_inches(10, 4.2)
    rows = sorted(map(asdict, result.rows), key=lambda row: row["error_rate"])
    names = list(dict.fromkeys(row.encoding or "spins" for row in result.rows))
    styles, logarithmic = line_styles(names), rows[0]["error_rate"] > 0 and not result.calibrated
    for axes, (label, key, bar) in zip(figure.subplots(1, len(PANELS), sharex=True), PANELS):
        if logarithmic:
            axes.set(xscale="log", xlim=(rows[0]["error_rate"] / 1.2, rows[-1]["error_rate"] * 1.2))
        shown = [row for row in rows if key != "postselected_error" or is_reliable(row)]
        for name in names:
            own = [row for row in shown if (row["encoding"] or "spins") == name]
            rates, values = ([row[k] for row in own] for k in ("error_rate", key))
            axes.errorbar(rates, values, [row[bar] for row in own] if bar else None, **styles[name])
        axes.set(xlabel=f"{'Mean error' if result.calibrated else 'Error'} rate of a CNOT")
        axes.set_ylabel(label)
        if logarithmic and bar and min((row[key] for row in shown), default=0) > 1e-12:
            axes.set_yscale("log")
        if result.calibrated:
            axes.set_ylim(bottom=0)
            axes.locator_params(axis="x", nbins=4)
        axes.grid(axis="y", color="0.92")
    handles = [Line2D([], [], label=name, **styles[name]) for name in names]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=2.6)
    figure.suptitle(title(result))


def is_reliable(row: dict[str, Any]) -> bool:
    """Whether the post-selected error rests on enough trajectories to be drawn."""
    enough = row["survivors"] >= FEW_SURVIVORS or row["kept"] == 1
    return bool(enough and row["postselected_error"] is not None)

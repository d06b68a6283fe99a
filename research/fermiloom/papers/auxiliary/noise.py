"""Does locality cost robustness? Each encoding's error under two-qubit depolarising noise."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import fermimap
from fermiloom.papers.auxiliary.styles import line_styles
from fermiloom.papers.figure import Numbers, PaperFigure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRAJECTORIES = {"2x2": 10000, "3x2": 8000}
SETTINGS: dict[str, Any] = {
    "model": "hubbard",
    "initial": "neel",
    "time": 1.0,
    "steps": 5,
    "order": 2,
    "error_rates": (1e-4, 3e-4, 1e-3, 3e-3),
    "noisy_checks": True,
    "seed": 0,
}
FEW_SURVIVORS = 20
"""A post-selected error that rests on fewer faulty trajectories has no reliable error bar."""

_PANELS = (
    ("Error, all shots", "error", "standard_error"),
    ("Error, shots kept", "postselected_error", "postselected_standard_error"),
    ("Share of shots kept", "kept", None),
)


def errors() -> Numbers:
    """The rows of `noise` on each lattice."""
    from fermiloom.studies.noise import noise

    results = {k: noise(lattice=k, trajectories=n, **SETTINGS) for k, n in TRAJECTORIES.items()}
    return {f"Hubbard {k}": [asdict(row) for row in result.rows] for k, result in results.items()}


def draw_rows(figure: Figure, groups: Numbers) -> None:
    """A line of panels for each titled list of rows."""
    from matplotlib.lines import Line2D

    names = list(dict.fromkeys(row["encoding"] for rows in groups.values() for row in rows))
    styles = line_styles(names)
    panels = figure.subplots(len(groups), len(_PANELS), sharex=True, squeeze=False)
    for line, (title, rows) in zip(panels, groups.items()):
        rows = sorted(rows, key=lambda row: row["error_rate"])
        logarithmic = rows[0]["error_rate"] > 0
        for axes, (label, key, bar) in zip(line, _PANELS):
            shown = [row for row in rows if key != "postselected_error" or _reliable(row)]
            for name in names:
                own = [row for row in shown if row["encoding"] == name]
                rates, values = ([row[k] for row in own] for k in ("error_rate", key))
                bars = [row[bar] for row in own] if bar else None
                axes.errorbar(rates, values, bars, **styles[name])
            axes.set(title=title, ylabel=label, xscale="log" if logarithmic else "linear")
            if logarithmic and bar and min((row[key] for row in shown), default=0) > 1e-12:
                axes.set_yscale("log")
            axes.grid(axis="y", color="0.92")
    for axes in panels[-1]:
        axes.set_xlabel("Error rate of a CNOT")
    handles = [Line2D([], [], label=name or "spins", **styles[name]) for name in names]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, handlelength=2.6)


def _reliable(row: Numbers) -> bool:
    enough = row["survivors"] >= FEW_SURVIVORS or row["kept"] == 1
    return bool(enough and row["postselected_error"] is not None)


def draw_noise(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(10, 7)
    draw_rows(figure, numbers)


FIGURES = (
    PaperFigure(
        name="auxiliary-noise",
        title="Error against the error rate of a CNOT, for each encoding",
        caption=(
            "The mean absolute error of the final populations after a Hubbard quench, with "
            "two-qubit depolarising noise after every CNOT, those of the preparation included. "
            "Shots are kept if they pass every stabilizer and symmetry, and the noise of "
            "measuring the stabilizers is counted. Bars are one standard error; post-selected "
            f"points that rest on fewer than {FEW_SURVIVORS} faulty trajectories are left out."
        ),
        parameters={**SETTINGS, "trajectories": TRAJECTORIES, "encodings": fermimap.names()},
        differences=("The paper has no such figure; it leaves robustness as an open question.",),
        compute=errors,
        draw=draw_noise,
    ),
)

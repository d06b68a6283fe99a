"""Does locality cost robustness? Each encoding's error under two-qubit depolarising noise."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import fermimap
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.studies.noise.plots import draw_rows
from fermiloom.studies.noise.tables import FEW_SURVIVORS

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


def errors() -> Numbers:
    """The rows of `noise` on each lattice."""
    from fermiloom.studies.noise.study import noise

    results = {k: noise(lattice=k, trajectories=n, **SETTINGS) for k, n in TRAJECTORIES.items()}
    return {f"Hubbard {k}": [asdict(row) for row in result.rows] for k, result in results.items()}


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

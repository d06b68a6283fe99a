"""The error of each product formula on XYZ chains."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.heisenberg import wording
from fermiloom.studies.trotter.plots import draw_errors

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LENGTHS = (4, 6, 8)
_STEPS = (1, 2, 4, 8, 16, 32)
_COUPLINGS = {"jx": 0.5, "jy": 1.0, "jz": 0.25}


def compute() -> Numbers:
    from fermiloom.studies.trotter.study import trotter

    studies = {n: trotter("xyz", lattice=n, set=_COUPLINGS, steps=_STEPS) for n in _LENGTHS}
    keys = ("formula", "steps", "two_qubit_gates", "error")
    return {
        str(n): [{k: getattr(row, k) for k in keys} for row in study.rows]
        for n, study in studies.items()
    }


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(9, 6)
    for column, (length, rows) in zip(
        figure.subplots(2, len(numbers), sharey=True).T, numbers.items()
    ):
        draw_errors(figure, list(column), rows)
        column[0].set_title(f"{length} spins")


FIGURES = (
    PaperFigure(
        name="heisenberg-trotter",
        title="Trotter error by order, against steps and against gates",
        caption="The distance of the Trotterised state from the exact one, for each product "
        "formula. The commutator turns Lie-Trotter into a second-order formula, but for the same "
        "gates Strang's is more accurate.",
        parameters={
            "chain lengths": _LENGTHS,
            **_COUPLINGS,
            "time": 1.0,
            "start": "neel",
            "steps": _STEPS,
        },
        differences=(
            wording.RECONSTRUCTION,
            "The commutator's factor is exp(+[H1, H2] t^2 / 2). The thesis prints "
            "exp(-i [H1, H2] t^2), which leaves the error of first order.",
            "The chain of two is left out: it is one bond, on which every formula is exact.",
        ),
        compute=compute,
        draw=draw,
        relative_tolerance=1e-6,
    ),
)

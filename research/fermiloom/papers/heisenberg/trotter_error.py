"""The error of each product formula on XYZ chains."""

from __future__ import annotations

from dataclasses import asdict
from itertools import cycle
from typing import TYPE_CHECKING

from fermiloom.papers.figure import Numbers, PaperFigure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LENGTHS = (4, 6, 8)
_STEPS = (1, 2, 4, 8, 16, 32)
_COUPLINGS = {"jx": 0.5, "jy": 1.0, "jz": 0.25}
_AXES = {"steps": "steps", "two_qubit_gates": "two-qubit gates"}


def compute() -> Numbers:
    from fermiloom.studies.trotter import trotter

    studies = {n: trotter("xyz", lattice=n, set=_COUPLINGS, steps=_STEPS) for n in _LENGTHS}
    return {str(n): [asdict(row) for row in study.rows] for n, study in studies.items()}


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(9, 6)
    for column, (length, rows) in zip(
        figure.subplots(2, len(numbers), sharey=True).T, numbers.items()
    ):
        draw_errors(figure, list(column), rows)
        column[0].set_title(f"{length} spins")


def draw_errors(figure: Figure, panels: list[Axes], rows: list[dict]) -> None:
    """Error against steps in one panel, and against gates in the other."""
    for axes, (key, label) in zip(panels, _AXES.items()):
        for formula, marker in zip(dict.fromkeys(row["formula"] for row in rows), cycle("osD^v<>")):
            own = [row for row in rows if row["formula"] == formula]
            name = f"order {formula}" if formula.isdecimal() else "order 1 with commutator"
            errors = [max(row["error"], 1e-16) for row in own]
            axes.loglog(
                [max(row[key], 1) for row in own], errors, marker=marker, markersize=4, label=name
            )
        axes.set_xlabel(label)
        if axes.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            axes.set_ylabel("distance from the exact state")
    if not figure.legends:
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)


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
            "A reconstruction: the thesis's result figures are missing from its text.",
            "The commutator's factor is exp(+[H1, H2] t^2 / 2). The thesis prints "
            "exp(-i [H1, H2] t^2), which leaves the error of first order.",
            "The chain of two is left out: it is one bond, on which every formula is exact.",
        ),
        compute=compute,
        draw=draw,
        relative_tolerance=1e-6,
    ),
)

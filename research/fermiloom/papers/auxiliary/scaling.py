"""What each encoding costs as a square or cubic Hubbard lattice grows."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

import fermimap
from fermiloom.models.load import load_model
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.studies.compare.study import compare
from fermiloom.studies.encoding_styles import line_styles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MODEL = "hubbard"
SIDES = {2: (2, 3, 4, 6, 8, 10, 12), 3: (2, 3, 4, 5, 6)}

_COSTS = {
    "max_weight": "Largest Pauli weight",
    "qubits": "Qubits",
    "two_qubit_gates": "CNOTs in a step",
    "two_qubit_depth": "CNOT depth of a step",
}
_SHAPES = {2: "Square lattice, $L \\times L$", 3: "Cubic lattice, $L \\times L \\times L$"}


def costs(dimension: int, sides: Sequence[int]) -> Numbers:
    """Each encoding's costs on the lattices that it accepts, and its reason for each other."""
    curves: Numbers = {
        name: {"sides": [], **{cost: [] for cost in _COSTS}, "refused": {}}
        for name in fermimap.names()
    }
    for side in sides:
        lattice = "x".join([str(side)] * dimension)
        model = load_model(MODEL, lattice=lattice)
        comparison = compare(model, encodings=list(curves))
        for skip in comparison.skipped:
            curves[skip.encoding]["refused"][lattice] = skip.reason
        for row in comparison.rows:
            curve = curves[row.encoding]
            curve["sides"].append(side)
            for cost in _COSTS:
                curve[cost].append(getattr(row, cost))
    return {"dimension": dimension, "sides": sides, "encodings": curves}


def draw_scaling(figure: Figure, numbers: Numbers) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.ticker import LogLocator, NullFormatter

    figure.set_size_inches(7.0, 8.8)
    families = numbers["lattices"]
    styles = line_styles(list(families[0]["encodings"]))
    panels = figure.subplots(len(_COSTS), len(families), sharex="col", sharey="row", squeeze=False)
    for column, family in zip(panels.T, families, strict=True):
        for axes, cost in zip(column, _COSTS, strict=True):
            for name, curve in family["encodings"].items():
                if curve["sides"]:
                    axes.plot(curve["sides"], curve[cost], **styles[name])
            axes.set(yscale="log", xticks=family["sides"])
            axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axes.yaxis.set_major_formatter("{x:,g}")
            axes.yaxis.set_minor_formatter(NullFormatter())
            axes.grid(axis="y", color="0.92")
        column[0].set_title(_SHAPES[family["dimension"]], parse_math=True)
        column[-1].set_xlabel("Side $L$", parse_math=True)
        if note := _left_out(family):
            below = {"xycoords": column[-1].xaxis.label, "textcoords": "offset points"}
            column[-1].annotate(note, (0.5, 0), (0, -4), ha="center", va="top", size=8, **below)
    for axes, label in zip(panels[:, 0], _COSTS.values(), strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()
    handles = [Line2D([], [], label=name, **style) for name, style in styles.items()]
    figure.legend(handles=handles, loc="outside upper center", ncols=4, handlelength=2.6)


def _left_out(family: Numbers) -> str:
    names = [
        f"{name} on {', '.join(curve['refused'])}" if curve["sides"] else name
        for name, curve in family["encodings"].items()
        if curve["refused"]
    ]
    return textwrap.fill(f"Not applicable: {'; '.join(names)}", 48) if names else ""


FIGURES = (
    PaperFigure(
        name="auxiliary-scaling",
        title="Weight, qubits, gates and depth against lattice size",
        caption=(
            "The spinful Hubbard model on open lattices, in each encoding, on logarithmic scales. "
            "Gates and depth are those of one first-order Trotter step with all-to-all "
            "connectivity. Jordan-Wigner's strings grow with the lattice, but no encoding needs "
            "fewer gates. Weight and depth level off in the auxiliary, superfast and compact "
            "encodings, at the price of more qubits. Compact, on square lattices only, comes "
            "closest to Jordan-Wigner's gates as the lattice grows."
        ),
        parameters={
            "model": MODEL,
            "boundary": "open",
            "mode order": "auto",
            "square sides": SIDES[2],
            "cubic sides": SIDES[3],
            "encodings": fermimap.names(),
        },
        differences=(
            "The paper has no such figure; it argues the scaling of weight and qubits in words.",
            "The paper gives the largest weight in d dimensions as 2d - 2. The bound is 2d: we "
            "find 4 on square lattices and 5 on cubic ones.",
        ),
        compute=lambda: {"lattices": [costs(*family) for family in SIDES.items()]},
        draw=draw_scaling,
    ),
)

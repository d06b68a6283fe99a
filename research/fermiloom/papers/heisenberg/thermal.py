"""Thermal states on two frustrated patches, from the variational quantum thermalizer."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fermiloom.papers.figure import Numbers, PaperFigure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LATTICES = ("triangular:3x2", "kagome:2x1")
_COUPLINGS = "jx=1,jy=0.7,jz=0.4,hz=0.3"
_BETAS = (0.2, 0.5, 1.0, 1.5, 2.0, 3.0)
_LAYERS, _ITERATIONS, _SEED = 12, 400, 0
_AVERAGES = ("energy", "entropy", "magnetisation", "correlations")


def compute() -> Numbers:
    from fermiloom.studies.thermal.study import thermal

    keys = ("beta", "fidelity", *_AVERAGES, *(f"exact_{key}" for key in _AVERAGES))
    numbers: Numbers = {}
    for lattice in _LATTICES:
        result = thermal(
            "xyz",
            lattice=lattice,
            set=_COUPLINGS,
            beta=_BETAS,
            layers=_LAYERS,
            iterations=_ITERATIONS,
            seed=_SEED,
        )
        numbers[lattice] = [{key: getattr(row, key) for key in keys} for row in result.rows]
    return numbers


def draw(figure: Figure, numbers: Numbers) -> None:
    from fermiloom.studies.thermal.plots import draw_quantity

    figure.set_size_inches(8, 10)
    grid = figure.subplots(1 + len(_AVERAGES), len(_LATTICES), sharex=True, sharey="row")
    for (top, *panels), lattice in zip(grid.T, _LATTICES):
        rows = numbers[lattice]
        top.plot([row["beta"] for row in rows], [row["fidelity"] for row in rows], "o")
        top.set(title=lattice, ylabel="fidelity", ylim=(0.9, 1.005))
        for axes, key in zip(panels, _AVERAGES):
            draw_quantity(axes, rows, key)
    for axes in grid.flat:
        axes.label_outer()


FIGURES = (
    PaperFigure(
        name="heisenberg-thermal",
        title="Thermal states on a triangular and a kagome patch",
        caption=(
            "The variational quantum thermalizer on six spins of the triangular lattice (left) and "
            "of the kagome lattice (right: two triangles and the bond between them). Markers are "
            "the trained states, and lines join the exact Gibbs values. The fidelity is Uhlmann's, "
            "squared. Each beta starts from the angles of the one before."
        ),
        parameters={
            "lattices": ", ".join(_LATTICES),
            "couplings": _COUPLINGS,
            "beta": ", ".join(map(str, _BETAS)),
            "layers": _LAYERS,
            "L-BFGS iterations for each beta": _ITERATIONS,
            "seed": _SEED,
        },
        differences=(
            "A reconstruction: the thesis's result figures are missing from its text, and it does "
            "not name its lattice. The patches and couplings are our choice.",
            "The inputs come from a full categorical distribution, not the usual product, and the "
            "gradients are exact: there is no shot noise and no device noise.",
        ),
        compute=compute,
        draw=draw,
        # Rounding sends L-BFGS along another path on another processor, much as a new seed would.
        tolerance=0.05,
        relative_tolerance=0.03,
    ),
)

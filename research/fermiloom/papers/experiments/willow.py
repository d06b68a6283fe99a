"""A stripe of holes melts on the 6x6 lattice: propagation beside TDVP and Willow."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.papers.experiments.layout import SPIN_COLOURS, add_spin_bar, frame
from fermiloom.papers.experiments.published import stripe
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.plotting import COLOURS
from fermiloom.studies.evolve.study import evolve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

SIDE, STEPS, TRUNCATION = 6, 8, 2e-4
PROBLEM = {key: stripe()[key] for key in ("lattice", "u", "initial", "time")}

_MARKS: dict[str, Any] = {"linestyle": "none", "markersize": 5}
_CURVES: dict[str, dict[str, Any]] = {
    "ours": {"label": "Fermiloom", "color": COLOURS[0], "linestyle": "-", "linewidth": 2},
    "tdvp": _MARKS
    | {"label": "TDVP", "color": "black", "marker": "o", "fillstyle": "none", "markersize": 8},
    "willow-2": _MARKS | {"label": "Willow, 2 steps", "color": COLOURS[4], "marker": "^"},
    "willow-3": _MARKS | {"label": "Willow, 3 steps", "color": COLOURS[1], "marker": "v"},
}
_CREDIT = "TDVP and Willow data: Phasecraft, arXiv:2510.26845, CC BY 4.0"
_FULL_DISC = 200  # In square points.


def propagate() -> Numbers:
    """Every site at the last time, and the estimate of the largest error from truncation."""
    run = evolve(
        "hubbard",
        **PROBLEM,
        steps=STEPS,
        backend="propagation",
        truncation=TRUNCATION,
        observe="double-occupancy",
    )
    if len(run.times) <= STEPS:
        raise MemoryError("the propagation ended early; free some memory and run it again")
    assert run.truncation_error is not None
    return {
        "populations": run.populations[-1],
        "double_occupancy": run.observables["double-occupancy"][-1],
        "truncation_error": run.truncation_error[-1],
    }


def distance(run: Numbers, other: Numbers) -> float:
    """The root mean square difference, over all populations and double occupancies."""
    gaps = [np.subtract(run[key], other[key]) for key in ("populations", "double_occupancy")]
    return float(np.sqrt(np.mean(np.concatenate(gaps) ** 2)))


def profiles(run: Numbers) -> dict[str, np.ndarray]:
    """Each column's mean of `n↑ + n↓`, of `(-1)^(x + y) Sz` and of `n↑ n↓`."""
    charge, spin = _charge_and_spin(run)
    signs = (-1) ** np.indices(spin.shape).sum(axis=0)
    return {
        "Electrons on a site": charge.mean(axis=0),
        "Staggered spin": (signs * spin).mean(axis=0),
        "Double occupancy": np.reshape(run["double_occupancy"], spin.shape).mean(axis=0),
    }


def _charge_and_spin(run: Numbers) -> tuple[np.ndarray, np.ndarray]:
    """Both are indexed `[y, x]`."""
    up, down = np.reshape(run["populations"], (SIDE, SIDE, 2)).transpose(2, 0, 1)
    return up + down, (up - down) / 2


def draw(figure: Figure, numbers: Numbers) -> None:
    problem = "Hubbard {lattice} at U = {u}, time {time}".format(**PROBLEM)
    frame(figure, f"A stripe of holes melts: {problem}", _CREDIT)
    runs = {"ours": numbers, **stripe()["runs"]}
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(1, 1.1), hspace=0.04)[:, 0]
    _draw_lattices(above, runs)
    _draw_profiles(below, runs)


def _draw_lattices(part: SubFigure, runs: Numbers) -> None:
    def against_tdvp(name: str) -> str:
        return f"{distance(runs[name], runs['tdvp']):#.2g} from TDVP (rms)"

    start = {"populations": [int(bit) for bit in PROBLEM["initial"]]}
    lattices = (
        ("The start", start, "area: charge; colour: spin"),
        ("Fermiloom, classical", runs["ours"], against_tdvp("ours")),
        ("Published TDVP", runs["tdvp"], "bond dimension 2048"),
        ("Published Willow, 2 steps", runs["willow-2"], against_tdvp("willow-2")),
    )
    panels = part.subplots(1, len(lattices), gridspec_kw={"wspace": 0.1})
    for axes, (title, run, note) in zip(panels, lattices, strict=True):
        discs = _draw_lattice(axes, run)
        axes.set_title(title)
        axes.set_xlabel(note, size=9, color="0.25")
    add_spin_bar(part, discs, shrink=0.8)


def _draw_lattice(axes: Axes, run: Numbers) -> Any:
    charge, spin = _charge_and_spin(run)
    y, x = np.indices(spin.shape)
    for draw_bonds in axes.hlines, axes.vlines:
        draw_bonds(range(SIDE), 0, SIDE - 1, color="0.82", linewidth=0.8, zorder=0)
    limits = (-0.5, SIDE - 0.5)
    axes.set(xlim=limits, ylim=limits, xticks=[], yticks=[], aspect="equal", frame_on=False)
    areas = _FULL_DISC * charge
    return axes.scatter(x, y, areas, spin.ravel(), edgecolors="0.3", linewidths=0.5, **SPIN_COLOURS)


def _draw_profiles(part: SubFigure, runs: Numbers) -> None:
    panels = part.subplots(1, 3)
    for name, run in runs.items():
        for axes, (title, values) in zip(panels, profiles(run).items(), strict=True):
            axes.plot(values, **_CURVES[name])
            axes.set(title=title, xlabel="column", xticks=range(SIDE), xlim=(-0.4, SIDE - 0.6))
    for axes in panels:
        axes.grid(axis="y", color="0.92")
        axes.margins(y=0.1)
        axes.locator_params(axis="y", nbins=5)
    part.legend(handles=panels[0].lines, loc="outside lower center", ncols=len(runs))


FIGURES = (
    PaperFigure(
        name="experiments-willow",
        title="Willow's 6x6 stripe: propagation beside TDVP and the hardware",
        caption=(
            "An empty column parts two Néel domains of opposite phase, and starts to fill. Above, "
            "each site's charge is a disc's area, and its spin the colour. Of Willow's two "
            "mitigated runs, the closer to TDVP is drawn there. Below are the means over each "
            "column. Distances are root mean squares over the 72 populations and 36 double "
            "occupancies. TDVP and Willow data: {credit}; {licence}."
        ).format(**stripe()),
        parameters={
            "model": "hubbard",
            **PROBLEM,
            "steps": STEPS,
            "order": 2,
            "back end": "propagation",
            "truncation": TRUNCATION,
        },
        differences=(
            "Ours is a classical simulation, at one early time. The paper goes on to later times, "
            "where the cost of propagation grows exponentially, and to a magnetic flux.",
            "We take eight steps, to come close to the continuous time that TDVP follows. Willow "
            "took two or three, so its distance from TDVP holds Trotter error as well as noise.",
            "TDVP is not exact either: sites that a symmetry makes equal differ by up to 0.0006.",
            "The published numbers are not averaged over symmetries, and are drawn without error "
            "bars. The layout of the figure is ours.",
        ),
        compute=propagate,
        draw=draw,
        tolerance=TRUNCATION,
    ),
)

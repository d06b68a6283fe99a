"""The thesis's precursors: digital simulation of two, three and four fermionic modes."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from fermiloom.models.load import load_model
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.papers.heisenberg import sweeps, wording
from fermiloom.plotting import COLOURS, DASHES

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Case(NamedTuple):
    model: str
    settings: dict[str, Any]
    initial: str


CASES = (
    Case("spinless", {"lattice": 2, "t": 1, "v": 1}, "10"),
    Case("spinless", {"lattice": 3, "t": 1, "v": 1}, "110"),
    Case("hubbard", {"lattice": 2, "t": 1, "u": (3, 0)}, "1001"),
)
DEVICE, TIME = "fake_manila", 2.0
STEPS, SHOWN_STEPS, EXACT_INTERVALS = (1, 2, 3, 4, 6, 8), 8, 64


def dynamics(case: Case) -> Numbers:
    """Occupations without noise, exact and by Trotter steps; then fidelities on the device."""
    from fermiloom.studies.evolve.study import evolve

    model = load_model(case.model, **case.settings)
    run = partial(evolve, model, initial=case.initial, time=TIME, order=sweeps.ORDER)
    exact = run(backend="exact", steps=EXACT_INTERVALS)
    trotter = run(backend="qsim", steps=SHOWN_STEPS)
    points = [sweeps.fidelities(model, case.initial, TIME, steps, DEVICE) for steps in STEPS]
    return {
        "initial": case.initial,
        "labels": exact.labels,
        "exact": {"times": exact.times, "occupations": exact.populations.T.round(6)},
        "trotter": {"times": trotter.times, "occupations": trotter.populations.T.round(6)},
        "fidelities": sweeps.as_curves(points),
    }


def draw(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(7.0, 6.4)
    upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=(1, 1.2))[:, 0]
    title = f"Without noise: exact (lines) and {SHOWN_STEPS} Trotter steps (markers)"
    upper.suptitle(title, size="medium")
    lower.suptitle(f"At time {TIME:g}, on a simulated device ({DEVICE})", size="medium")
    tops, bottoms = (part.subplots(1, len(CASES), sharey=True) for part in (upper, lower))
    for k, (top, bottom, case) in enumerate(zip(tops, bottoms, numbers["cases"])):
        modes = f"{len(case['labels'])} modes"
        _draw_occupations(top, case)
        top.set_title(f"({'abc'[k]}) {modes}, from {case['initial']}", loc="left")
        sweeps.draw_fidelities(bottom, numbers["steps"], case["fidelities"], claim=False)
        bottom.set(xlabel="Trotter steps", ylim=(0.55, 1.02))
        bottom.set_title(f"({'def'[k]}) {modes}", loc="left")
    tops[0].set_ylabel("Occupation")
    bottoms[0].set_ylabel("Fidelity of the bit strings")
    sweeps.add_legend(figure, bottoms[0])


def _draw_occupations(axes: Axes, case: Numbers) -> None:
    exact, trotter, handles = case["exact"], case["trotter"], []
    for mode, (marker, dash, colour) in enumerate(zip("os^D", DASHES, COLOURS)):
        if mode < len(case["labels"]):
            style: dict[str, Any] = {"color": colour, "linewidth": 1.1, "markersize": 3.5}
            curve = axes.plot(exact["times"], exact["occupations"][mode], dash, **style)
            dots = axes.plot(trotter["times"], trotter["occupations"][mode], marker, **style)
            handles.append((*curve, *dots))
    axes.set(xlabel="Time (1 / hopping)", ylim=(-0.04, 1.3), yticks=[0, 0.5, 1])
    layout = {"columnspacing": 0.9, "labelspacing": 0.2, "borderaxespad": 0, "handletextpad": 0.4}
    columns = 3 if len(handles) == 3 else 2
    axes.legend(handles, case["labels"], loc="upper center", ncols=columns, fontsize=8, **layout)


FIGURES = (
    PaperFigure(
        name="heisenberg-hubbard",
        title="Hubbard dynamics on two, three and four fermionic modes",
        caption=(
            "Spinless fermions on two and three sites, and a two-site Hubbard model with repulsion "
            "on its first site, under Jordan-Wigner. (a-c) Each mode's occupation. (d-f) The "
            "fidelity (Σ√(pq))² between measured and exact bit strings on a simulated device, with "
            "bars of one standard error. The two-mode model has no Trotter error, since its terms "
            "commute, and its steps merge into one on the device. Triangles drop shots "
            "with a wrong number of particles."
        ),
        parameters={
            **{
                f"{len(case.initial)} modes": {
                    "model": case.model,
                    **case.settings,
                    "start": case.initial,
                }
                for case in CASES
            },
            "simulated device": DEVICE,
            "time": TIME,
            "steps": {"occupations": SHOWN_STEPS, "exact": EXACT_INTERVALS, "fidelity": STEPS},
            **sweeps.SETTINGS,
        },
        differences=(
            f"{wording.RECONSTRUCTION} Its section 3.3 is placeholder text; elsewhere it names the "
            "work of Las Heras et al. and Barends et al. on up to four modes. The models' "
            "parameters, the starts and the circuits are ours, and not theirs.",
            wording.SIMULATED,
            wording.FILTER,
        ),
        compute=lambda: {"steps": STEPS, "cases": [dynamics(case) for case in CASES]},
        draw=draw,
        tolerance=sweeps.TOLERANCE,
    ),
)

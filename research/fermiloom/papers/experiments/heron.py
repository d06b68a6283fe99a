"""A whole experiment on a simulated Heron: a Néel chain melts."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.models.operators import symbolic_operator
from fermiloom.papers.experiments.layout import SPIN_COLOURS, add_spin_bar, frame
from fermiloom.papers.figure import Numbers, PaperFigure
from fermiloom.plotting import COLOURS
from fermiloom.studies.evolve.study import evolve

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure, SubFigure

DEVICE, SITES, U, TIME, STEPS, SHOTS, SEED = "fake_fez", 5, 4, 3.0, 12, 30_000, 0
_FINER = 8

_MEASURED: dict[str, dict[str, Any]] = {
    "raw": {"label": "Raw", "color": COLOURS[1], "marker": "s", "markersize": 3.5},
    "mitigated": {"label": "Mitigated", "color": COLOURS[0], "marker": "o", "markersize": 4},
}
_NOISELESS: dict[str, Any] = {"label": "Circuit without noise", "color": "0.45"}
_NOISELESS |= {"marker": "o", "fillstyle": "none", "markersize": 8, "markeredgewidth": 0.7}


def site_means(sites: int) -> dict[str, Any]:
    """The means over sites of `(-1)^i (n↑ - n↓) / 2` and of `n↑ n↓`.

    Measured as whole operators, their error bars hold the covariance between sites.
    """
    number = [((p, 1), (p, 0)) for p in range(2 * sites)]
    staggered = [(n, (-1) ** (p // 2 + p) / (2 * sites)) for p, n in enumerate(number)]
    double = [(up + down, 1 / sites) for up, down in zip(number[::2], number[1::2])]
    return {
        "staggered": symbolic_operator(staggered, fermionic=True),
        "double": symbolic_operator(double, fermionic=True),
    }


def experiment(
    sites: int = SITES, time: float = TIME, steps: int = STEPS, shots: int = SHOTS
) -> Numbers:
    """The same shots raw and mitigated; their circuits without noise; and exact evolution."""
    problem: dict[str, Any] = {"lattice": sites, "u": U, "initial": "neel", "time": time}
    run = partial(evolve, "hubbard", **problem, observe=site_means(sites))
    device = run(steps=steps, backend=DEVICE, shots=shots, seed=SEED, mitigation="training")
    exact = run(steps=steps * _FINER, backend="exact")
    errors = device.errors
    assert errors and device.raw_observables and device.noiseless_observables
    return {
        "times": device.times,
        "raw": {
            "populations": device.raw_populations,
            **device.raw_observables,
            "errors": errors["raw_observables"],
        },
        "mitigated": {
            "populations": device.populations,
            **device.observables,
            "errors": errors["observables"],
        },
        "noiseless": {"populations": device.noiseless_populations, **device.noiseless_observables},
        "exact": {
            "populations": exact.populations[::_FINER],
            "times": exact.times,
            **exact.observables,
        },
        "gates": device.routed_two_qubit_gates,
        "depth": device.routed_two_qubit_depth,
        "kept": device.kept,
    }


def distances(run: Numbers, other: Numbers) -> np.ndarray:
    """At each time, the root mean square difference of the populations."""
    return np.sqrt(np.mean(np.subtract(run["populations"], other["populations"]) ** 2, axis=1))


def draw(figure: Figure, numbers: Numbers) -> None:
    frame(
        figure,
        f"A Néel chain melts on a simulated Heron: Hubbard at U = {U}, {2 * SITES} qubits",
        f"Simulated with the noise of {DEVICE}, at {SHOTS:,} shots a circuit. The last circuit has "
        f"{numbers['gates']} two-qubit gates, and {numbers['kept']:.0%} of its shots are kept",
    )
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(1, 1.3), hspace=0.03)[:, 0]
    _draw_spins(above, numbers)
    staggered, double, error = below.subplots(1, 3)
    _draw_mean(staggered, numbers, "staggered", "Staggered spin")
    _draw_mean(double, numbers, "double", "Double occupancy")
    for name, look in _MEASURED.items():
        gaps = distances(numbers[name], numbers["noiseless"])
        error.plot(numbers["times"], gaps, linestyle="-", linewidth=1, **look)
    error.set(title="Error from noise (rms)")
    for axes in staggered, double, error:
        axes.set_xlabel("time")
        axes.grid(axis="y", color="0.92")
        axes.locator_params(nbins=5)
    below.legend(*staggered.get_legend_handles_labels(), loc="outside lower center", ncols=4)


def _draw_spins(part: SubFigure, numbers: Numbers) -> None:
    panels = part.subplots(1, 3, sharey=True)
    titles = {"raw": "Spin, raw", "mitigated": "Spin, mitigated", "exact": "Spin, exact"}
    for axes, (name, title) in zip(panels, titles.items(), strict=True):
        populations = np.array(numbers[name]["populations"])
        spin = (populations[:, ::2] - populations[:, 1::2]).T / 2
        sites = range(len(spin))
        mesh = axes.pcolormesh(numbers["times"], sites, spin, **SPIN_COLOURS)
        axes.set(title=title, xlabel="time", yticks=sites, frame_on=False)
    panels[0].set_ylabel("site")
    add_spin_bar(part, mesh)


def _draw_mean(axes: Axes, numbers: Numbers, key: str, title: str) -> None:
    times, exact = numbers["times"], numbers["exact"]
    axes.plot(exact["times"], exact[key], "-", color="black", linewidth=1.1, label="Exact")
    axes.plot(times, numbers["noiseless"][key], linestyle="none", **_NOISELESS)
    for name, look in _MEASURED.items():
        run = numbers[name]
        axes.errorbar(times, run[key], run["errors"][key], linestyle="none", elinewidth=1, **look)
    axes.set_title(title)


FIGURES = (
    PaperFigure(
        name="experiments-heron",
        title="A whole experiment on a simulated Heron: raw, mitigated and exact",
        caption=(
            "A Hubbard chain from the Néel state, under the noise of a stored calibration of an "
            "IBM Heron. Raw and mitigated values come from the same shots. Mitigation corrects "
            "the readout, post-selects on the particle numbers and trains on the same gates "
            "without the interaction, as Phasecraft did on Willow (arXiv:2510.26845). The circuit "
            "without noise has Trotter error alone, which no mitigation removes. The last panel "
            "is the populations' distance from it. Bars are estimated standard errors."
        ),
        parameters={
            "model": "hubbard",
            "lattice": SITES,
            "u": U,
            "initial": "neel",
            "time": TIME,
            "steps": STEPS,
            "order": 2,
            "simulated device": DEVICE,
            "mitigation": "training",
            "shots": SHOTS,
            "seed": SEED,
        },
        differences=(
            "No hardware ran this, and it holds no published number. The model of noise lacks "
            "coherent errors, crosstalk, leakage and drift, so expect a real chip to do worse.",
            "Q-CTRL's Néel chain on a Heron (arXiv:2605.04025) has 60 sites. Ours has five, so "
            "that its noise can be simulated and its exact answer is known.",
            "Our training fits a damping for each time, and is not Phasecraft's regression.",
        ),
        compute=experiment,
        draw=draw,
        tolerance=0.05,
    ),
)

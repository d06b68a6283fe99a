"""Fidelities on a simulated device, at each level of mitigation, and how they are drawn."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from fermiloom.papers.figure import Numbers
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.models import Model

ORDER, SHOTS, IDEAL_SHOTS, SEED = 2, 8192, 10**6, 0
SETTINGS = {"order": ORDER, "shots": SHOTS, "shots without noise": IDEAL_SHOTS, "seed": SEED}
CLAIM = 0.8

# Another release of the simulator draws other shots. Standard errors reach 0.009, so this is
# about four standard deviations of the difference between two runs.
TOLERANCE = 0.05

_MEASURED = {
    "raw": ("Raw", "o", COLOURS[1]),
    "readout": ("Readout corrected", "s", COLOURS[0]),
    "mitigated": ("Readout corrected and symmetry filtered", "^", COLOURS[2]),
}


def fidelities(model: Model, initial: str, time: float, steps: int, device: str) -> Numbers:
    """`(sum sqrt(p q))^2` between the final bit strings and those of exact evolution.

    `ideal` has Trotter error alone. `noise` is the score of a uniform distribution over the
    strings that pass the symmetry filter.
    """
    from fermiloom.states.distributions import classical_fidelity
    from fermiloom.studies.evolve.study import evolve

    run = partial(evolve, model, initial=initial, time=time, steps=steps, order=ORDER, seed=SEED)
    with _shared_shots() as store:
        both = run(backend=device, shots=SHOTS, store=store)
        readout = run(backend=device, shots=SHOTS, store=store, mitigation="readout")
    exact = run(backend="exact", steps=1, shots=IDEAL_SHOTS).probabilities
    assert both.errors and readout.errors and both.probabilities and exact
    uniform = dict.fromkeys(both.probabilities, 1 / len(both.probabilities))
    return {
        "raw": both.raw_fidelity,
        "raw_error": both.errors["raw_fidelity"],
        "readout": readout.fidelity,
        "readout_error": readout.errors["fidelity"],
        "mitigated": both.fidelity,
        "mitigated_error": both.errors["fidelity"],
        "ideal": run(backend="subspace", device=device, shots=IDEAL_SHOTS).fidelity,
        "noise": classical_fidelity(uniform, exact),
        "kept": both.kept,
        "cnots": both.routed_two_qubit_gates,
    }


@contextmanager
def _shared_shots() -> Iterator[str]:
    """A passing store, so that a second run reads the first one's shots, and does not say so."""

    def elsewhere(record: logging.LogRecord) -> bool:
        return folder not in record.getMessage()

    logger = logging.getLogger("fermiloom")
    with TemporaryDirectory() as folder:
        logger.addFilter(elsewhere)
        try:
            yield folder
        finally:
            logger.removeFilter(elsewhere)


def as_curves(points: Sequence[Numbers]) -> Numbers:
    """A list for each key."""
    return {key: [point[key] for point in points] for key in points[0]}


def draw_fidelities(axes: Axes, x: Sequence[int], curves: Numbers, *, claim: bool = True) -> None:
    """Every curve against `x`, with each circuit's CNOTs along the top."""
    for key, (label, marker, colour) in _MEASURED.items():
        errors = curves[f"{key}_error"]
        style: dict[str, Any] = {
            "markersize": 4,
            "linewidth": 1.1,
            "capsize": 2.5,
            "elinewidth": 0.8,
        }
        axes.errorbar(x, curves[key], errors, fmt=f"{marker}-", color=colour, label=label, **style)
    axes.plot(x, curves["ideal"], "--", color="black", linewidth=1, label="Circuit without noise")
    axes.plot(x, curves["noise"], "-.", color="0.6", linewidth=1, label="Pure noise, filtered")
    if claim:
        axes.axhline(CLAIM, color="black", linestyle=":", linewidth=1, label=f"{CLAIM:.0%} line")
    axes.set_xticks(x)
    above = axes.secondary_xaxis("top")
    above.set_xticks(x, map(str, curves["cnots"]), size=8)
    above.set_xlabel("CNOTs on the device", size=8)


def add_legend(figure: Figure, axes: Axes) -> None:
    """The curves of `draw_fidelities`: the device's in one column, references in the other."""
    entries = list(zip(*axes.get_legend_handles_labels()))
    entries.sort(key=lambda entry: entry[0] not in axes.containers)
    figure.legend(*zip(*entries), loc="outside lower center", ncols=2, fontsize=9)

"""Showing that a level is degenerate, by splitting its line with a perturbation."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from fermiloom.models.load import load_model
from fermiloom.models.operators import perturbed
from fermiloom.results.result import Result
from fermiloom.results.tables import Column, Table, counted
from fermiloom.studies.spectrum.peaks import Peak
from fermiloom.studies.spectrum.study import Spectrum, spectrum

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Splitting:
    """A peak, and the peaks of the perturbed system that lie nearest to it."""

    peak: Peak
    parts: tuple[Peak, ...]


@dataclass(frozen=True)
class Lifted(Result):
    """The scans without and with the perturbation, and what became of each peak."""

    before: Spectrum
    after: Spectrum
    splittings: tuple[Splitting, ...]


def lift_degeneracy(
    model: Any, perturbation: Any, *, strength: float = 1.0, **options: Any
) -> Lifted:
    """Scan `H` and `H + strength * perturbation` alike, and match the peaks.

    A line splits if the perturbation moves its states apart by more than the line's width, and
    should move them by much less than the gaps between lines. A state that the coupling operator
    does not reach stays hidden, so the number of parts is only a lower bound.

    Args:
        model: A model, its name or file, or an operator that `load_model` takes.
            For lattice options, pass the result of `load_model`.
        perturbation: A Hermitian operator or its file, of the model's kind.
        strength: The perturbation's factor.
        **options: As for `spectrum`.
    """
    if not math.isfinite(strength):
        raise ValueError(f"the strength must be a finite number, not {strength}")
    model = load_model(model)
    changed = perturbed(model, load_model(perturbation), strength)
    before = spectrum(model, **options)
    same: dict[str, Any] = {
        "window": before.window,
        "coupling": before.coupling,
        "time": before.time,
    }
    after = spectrum(changed, **options | same)

    def origin(part: Peak) -> Peak:
        return min(before.peaks, key=lambda peak: abs(peak.frequency - part.frequency))

    splittings = [
        Splitting(peak, tuple(part for part in after.peaks if origin(part) is peak))
        for peak in before.peaks
    ]
    return Lifted(before, after, tuple(splittings))


def table(result: Lifted) -> Table:
    """A row for each part, and one for a peak that has none."""
    pairs = [(line.peak, part) for line in result.splittings for part in line.parts or [None]]
    return [
        Column("peak", [peak.frequency for peak, _ in pairs], ".5f"),
        Column("part", [part and part.frequency for _, part in pairs], ".5f"),
        Column("height", [part and part.height for _, part in pairs], ".4f"),
    ]


def report(result: Lifted) -> Iterator[str | Table]:
    yield _title(result)
    yield table(result)


def draw(figure: "Figure", result: Lifted) -> None:
    figure.set_size_inches(8, 4.5)
    axes = figure.subplots()
    for label, scan in (("unperturbed", result.before), ("perturbed", result.after)):
        axes.plot(scan.frequencies, scan.probabilities, lw=1, label=label)
    axes.set(xlabel="probe frequency", ylabel="probability that the probe flips")
    axes.legend()
    figure.suptitle(_title(result))


def _title(result: Lifted) -> str:
    before, after = (counted(len(scan.peaks), "peak") for scan in (result.before, result.after))
    simulated = ", on a simulated device" if result.before.simulated else ""
    return f"{result.before.model}: {before} without the perturbation, {after} with it{simulated}"

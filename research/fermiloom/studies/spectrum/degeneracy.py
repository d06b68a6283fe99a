"""Showing that a level is degenerate, by splitting its line with a perturbation."""

import math
from dataclasses import dataclass
from typing import Any

from fermiloom.models.load import load_model
from fermiloom.models.operators import perturbed
from fermiloom.studies.spectrum.peaks import Peak
from fermiloom.studies.spectrum.study import Spectrum, spectrum


@dataclass(frozen=True)
class Splitting:
    """A peak, and the peaks of the perturbed system that lie nearest to it."""

    peak: Peak
    parts: tuple[Peak, ...]


@dataclass(frozen=True)
class Lifted:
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

"""The fields of a device's result, raw and mitigated, each with its standard error."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fermiloom.hardware.counts import Measurement, with_error
from fermiloom.hardware.tomography import state_fidelity
from fermiloom.simulation.quench import Quench
from fermiloom.states.state import State
from fermiloom.studies.evolve.device.experiment import MODES
from fermiloom.studies.evolve.device.mitigation import Analysis
from fermiloom.studies.evolve.device.reference import exact_vector
from fermiloom.studies.evolve.simulator import chances_in, exact_final_state


@dataclass(frozen=True)
class Findings:
    """Fields of `Evolution`, and their standard errors under the same names."""

    values: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, Any] = field(default_factory=dict)

    def add(self, name: str, value: Any, error: Any) -> None:
        """Note one field."""
        self.values[name], self.errors[name] = value, error

    def add_observable(self, prefix: str, name: str, value: Any, error: Any) -> None:
        """Note one entry of the field `observables`, or of its raw twin."""
        self.values.setdefault(f"{prefix}observables", {})[name] = value
        self.errors.setdefault(f"{prefix}observables", {})[name] = error


def add_means(found: Findings, analysis: Analysis) -> None:
    """At each time, the populations and the observables."""
    for prefix, means in (("raw_", analysis.raw()), ("", analysis.mitigated())):
        populations, observables = analysis.strings.values(means)
        found.add(f"{prefix}populations", *with_error(populations))
        for name, replicas in analysis.run.meter.combined(observables).items():
            found.add_observable(prefix, name, *with_error(replicas))
    if np.isnan(means[0]).any():
        message = "at some times no shot keeps the symmetries; allow more wrong particles"
        warnings.warn(message, stacklevel=2)


def add_final_time(found: Findings, analysis: Analysis) -> None:
    """The distribution, its fidelity, and the share of shots that is kept."""
    steps, methods = analysis.quench.formula.steps, analysis.run.mitigation
    last, exact = analysis.outcomes(MODES, steps), exact_final_state(analysis.run.quench)
    tolerated = analysis.tolerated(steps)
    _add_distribution(found, "raw_", *last.weights(np.inf, False), exact)
    _add_distribution(found, "", *last.weights(tolerated, "readout" in methods), exact)
    found.add("kept", *map(float, with_error(last.kept(tolerated))))
    if "symmetry" in methods:
        wrong = [int(analysis.tolerated(time)) for time in range(steps + 1)]
        found.values["wrong_particles"] = tuple(wrong)


def add_tomography(
    found: Findings, quench: Quench, counts: Sequence[Measurement], methods: Sequence[str]
) -> None:
    """The fidelity of the final state to the exact one. No shot is dropped."""
    state, *others = (
        np.array(batch.notes["state"]) @ [1, 1j]
        if batch.notes
        else exact_vector(quench, quench.system)
        for measurement in counts
        for batch in measurement.batches
    )
    if not all(np.allclose(state, other) for other in others):
        message = "no state fidelity is given: the jobs ended in different mode orders"
        warnings.warn(f"{message}, as the chip changed between them; use a new seed", stacklevel=2)
        return
    for name, correct in (("raw_state_fidelity", False), ("state_fidelity", "readout" in methods)):
        weights = [m.corrected if correct else m.raw for m in counts]
        replicas = state_fidelity(state, [m.bits for m in counts], weights)
        found.add(name, *map(float, with_error(replicas)))


def _add_distribution(
    found: Findings, prefix: str, occupations: np.ndarray, weights: np.ndarray, exact: State | None
) -> None:
    rows, places = np.unique(occupations, axis=0, return_inverse=True)
    strings = [(row + ord("0")).tobytes().decode() for row in rows.astype(np.uint8)]
    shares = np.array([np.bincount(places.ravel(), replica, len(rows)) for replica in weights])
    tables = (dict(zip(strings, table.tolist())) for table in with_error(shares))
    found.add(f"{prefix}probabilities", *tables)
    if exact is not None and strings:
        overlaps = np.sqrt(shares) @ np.sqrt(list(chances_in(exact, strings).values()))
        found.add(f"{prefix}fidelity", *map(float, with_error(overlaps**2)))

"""From a device's counts to raw and mitigated figures, each with its standard error."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.linalg import expm

from fermiloom.hardware.counts import Measurement, with_error
from fermiloom.hardware.readout import nearest_probabilities
from fermiloom.hardware.symmetries import Decoder
from fermiloom.hardware.tomography import state_fidelity
from fermiloom.states.distributions import Distribution
from fermiloom.studies.evolve.quench import Quench
from fermiloom.studies.options import listed
from fermimap.naming import lookup

METHODS = ("readout", "symmetry")


@dataclass(frozen=True)
class Findings:
    """Fields of `Evolution`, and their standard errors under the same names."""

    values: dict[str, Any] = field(default_factory=dict)
    errors: dict[str, Any] = field(default_factory=dict)

    def add(self, name: str, value: Any, error: Any) -> None:
        """Note one field."""
        self.values[name], self.errors[name] = value, error


def chosen_methods(mitigation: Any) -> tuple[str, ...]:
    """The methods named; by default, all."""
    if mitigation is None:
        return METHODS
    names = {lookup("mitigation", name, [*METHODS, "none"]) for name in listed(mitigation)}
    if "none" in names and len(names) > 1:
        raise ValueError("the mitigation none excludes the others; give one or the other")
    return tuple(method for method in METHODS if method in names)


def add_shots(
    found: Findings,
    quench: Quench,
    reader: Decoder,
    counts: Sequence[Measurement],
    methods: Sequence[str],
) -> None:
    """Populations at each time; at the last, the distribution, its fidelity and the share kept."""
    exact = quench.exact_distribution()
    for prefix, used in (("raw_", ()), ("", methods)):
        populations = []
        for measurement in counts:
            weights, allowed = _weights(quench, reader, measurement, used)
            occupations = reader.occupations(measurement.bits[allowed])
            means = weights @ occupations
            populations.append(means if allowed.any() else np.full_like(means, np.nan))
        found.add(f"{prefix}populations", *with_error(np.stack(populations, axis=1)))
        _add_distribution(found, prefix, occupations, weights, exact)
    found.add("kept", *map(float, with_error(1 - measurement.raw[:, ~allowed].sum(axis=1))))
    if np.isnan(found.values["populations"]).any():
        message = "at some times no shot keeps the symmetries; use fewer steps or more shots"
        warnings.warn(message, stacklevel=2)


def add_tomography(
    found: Findings, quench: Quench, counts: Sequence[Measurement], methods: Sequence[str]
) -> None:
    """The fidelity of the final state to the exact one. No shot is dropped."""
    import cirq

    system = quench.system
    qubits = cirq.LineQubit.range(system.n_qubits)
    start = system.encoding.prepare(quench.occupied).unitary(qubits)[:, 0]
    state = expm(-1j * quench.time * system.hamiltonian.to_cirq().matrix(qubits)) @ start
    for name, correct in (("raw_state_fidelity", False), ("state_fidelity", "readout" in methods)):
        weights = [m.corrected if correct else m.raw for m in counts]
        replicas = state_fidelity(state, [m.bits for m in counts], weights)
        found.add(name, *map(float, with_error(replicas)))


def _weights(
    quench: Quench, reader: Decoder, measurement: Measurement, methods: Sequence[str]
) -> tuple[np.ndarray, np.ndarray]:
    """Each replica's distribution over the strings that are kept, and which those are."""
    allowed = np.ones(len(measurement.bits), bool)
    if "symmetry" in methods:
        allowed = reader.allowed(measurement.bits, quench.system, quench.initial)
    weights = (measurement.corrected if "readout" in methods else measurement.raw)[:, allowed]
    totals = weights.sum(axis=1, keepdims=True)
    weights = weights / np.where(totals > 0, totals, 1)
    return nearest_probabilities(weights) if methods and allowed.any() else weights, allowed


def _add_distribution(
    found: Findings,
    prefix: str,
    occupations: np.ndarray,
    weights: np.ndarray,
    exact: Distribution | None,
) -> None:
    rows, places = np.unique(occupations, axis=0, return_inverse=True)
    strings = ["".join(map(str, row)) for row in rows]
    shares = np.array([np.bincount(places.ravel(), replica, len(rows)) for replica in weights])
    tables = (dict(zip(strings, table.tolist())) for table in with_error(shares))
    found.add(f"{prefix}probabilities", *tables)
    if exact is not None and strings:
        overlaps = np.sqrt(shares) @ np.sqrt([exact.get(string, 0.0) for string in strings])
        found.add(f"{prefix}fidelity", *map(float, with_error(overlaps**2)))

"""From a device's counts to raw and mitigated figures, each with its standard error."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.linalg import expm

from fermiloom.circuits.system import System
from fermiloom.hardware.counts import Batch, Measurement, with_error
from fermiloom.hardware.readout import nearest_probabilities
from fermiloom.hardware.symmetries import Decoder, noted_decoder
from fermiloom.hardware.tomography import state_fidelity
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench
from fermiloom.states.fock_map import FockMap
from fermiloom.states.state import State
from fermiloom.studies.evolve.simulator import chances_in, exact_final_state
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

    def add_observable(self, prefix: str, name: str, value: Any, error: Any) -> None:
        """Note one entry of the field `observables`, or of its raw twin."""
        self.values.setdefault(f"{prefix}observables", {})[name] = value
        self.errors.setdefault(f"{prefix}observables", {})[name] = error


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
    meter: Meter,
    reader: Decoder,
    counts: Sequence[Measurement],
    methods: Sequence[str],
) -> None:
    """At each time, the populations and the observables that shots give. At the last, also the
    distribution, its fidelity and the share kept.

    `reader` decodes the jobs that have no notes on how to.
    """
    exact, sector = exact_final_state(quench), quench.system.sector(quench.start)

    def decoded(batch: Batch, bits: np.ndarray) -> np.ndarray:
        """Whether the shot is allowed, its occupations, and then the bits as they were read."""
        own = noted_decoder(batch.notes, bits.shape[1]) if batch.notes else reader
        return np.column_stack([own.allowed(bits, sector), own.occupations(bits), bits]).astype(int)

    counts = [replace(measurement, relabel=decoded) for measurement in counts]
    for prefix, used in (("raw_", ()), ("", methods)):
        populations, history = [], []
        for measurement in counts:
            weights, allowed = _weights(measurement, used)
            occupations = measurement.bits[allowed, 1 : 1 + meter.size]
            means, values = meter.on_shots(occupations, weights)
            blank = 0 if allowed.any() else np.nan
            populations.append(means + blank)
            history.append({name: with_error(value + blank) for name, value in values.items()})
        found.add(f"{prefix}populations", *with_error(np.stack(populations, axis=1)))
        for name in history[0]:
            found.add_observable(prefix, name, *map(np.array, zip(*(h[name] for h in history))))
        _add_distribution(found, prefix, occupations, weights, exact)
    found.add("kept", *map(float, with_error(1 - measurement.raw[:, ~allowed].sum(axis=1))))
    if np.isnan(found.values["populations"]).any():
        message = "at some times no shot keeps the symmetries; use fewer steps or more shots"
        warnings.warn(message, stacklevel=2)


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


def exact_vector(quench: Quench, system: System) -> np.ndarray:
    """The end of exact evolution on the few qubits of `system`, with qubit 0 as the highest bit."""
    import cirq

    qubits, register = (
        cirq.LineQubit.range(system.n_qubits),
        FockMap(system.encoding, system.model.fermionic),
    )
    start = register.register_vector(quench.start).reshape([2] * len(qubits)).T.ravel()
    return expm(-1j * quench.formula.time * system.hamiltonian.to_cirq().matrix(qubits)) @ start


def _weights(measurement: Measurement, methods: Sequence[str]) -> tuple[np.ndarray, np.ndarray]:
    """Each replica's distribution over the strings that are kept, and which those are."""
    allowed = np.ones(len(measurement.bits), bool)
    if "symmetry" in methods:
        allowed = measurement.bits[:, 0] == 1
    weights = (measurement.corrected if "readout" in methods else measurement.raw)[:, allowed]
    totals = weights.sum(axis=1, keepdims=True)
    weights = weights / np.where(totals > 0, totals, 1)
    return nearest_probabilities(weights) if methods and allowed.any() else weights, allowed


def _add_distribution(
    found: Findings,
    prefix: str,
    occupations: np.ndarray,
    weights: np.ndarray,
    exact: State | None,
) -> None:
    rows, places = np.unique(occupations, axis=0, return_inverse=True)
    strings = ["".join(map(str, row)) for row in rows]
    shares = np.array([np.bincount(places.ravel(), replica, len(rows)) for replica in weights])
    tables = (dict(zip(strings, table.tolist())) for table in with_error(shares))
    found.add(f"{prefix}probabilities", *tables)
    if exact is not None and strings:
        overlaps = np.sqrt(shares) @ np.sqrt(list(chances_in(exact, strings).values()))
        found.add(f"{prefix}fidelity", *map(float, with_error(overlaps**2)))

"""Measuring the trained state's energy on qsim or a device."""

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.gates import cirq_operations
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.counts import Measurement, with_error
from fermiloom.hardware.jobs import collect, job_ids, noise_model
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import measurements, sampler_jobs
from fermiloom.progress import track
from fermiloom.simulation.qsim import running as qsim
from fermiloom.states.distributions import draw_counts
from fermiloom.studies.thermal.measuring import Setting
from fermiloom.studies.thermal.result import ThermalState
from fermimap.naming import lookup

if TYPE_CHECKING:
    import cirq

_MOST_DEVICE_CIRCUITS = 512


def check_backend(name: str, device: Backend | None, n_qubits: int, n_settings: int) -> None:
    """Refuse what could not run, before any training."""
    if device is None:
        lookup("back end", name, ["qsim", "fake_manila", "fake_NAME", "ibm_NAME"])
    elif (circuits := n_settings << n_qubits) > _MOST_DEVICE_CIRCUITS:
        raise ValueError(
            f"sampling would take {circuits:,} circuits, and a device is given at most "
            f"{_MOST_DEVICE_CIRCUITS}; use qsim or fewer spins"
        )


def on_qsim(
    state: ThermalState, settings: Sequence[Setting], shots: int, rng: np.random.Generator
) -> tuple[float, float]:
    """The energy and its standard error, from `shots` for each input and setting."""
    size, gates = state.network.n_qubits, state.network.circuit(state.angles).gates
    energy = variance = 0.0
    for setting in settings:
        run = qsim.compiled(cirq_operations([*gates, *setting.gates]), size, 1)
        for bits, chance in track(state.input_probabilities.items(), "Sampling"):
            outcomes, counts = draw_counts(run(int(bits[::-1], 2)), shots, rng)
            values = setting.values[outcomes]
            mean = counts @ values / shots
            energy += chance * mean
            variance += chance**2 * (counts @ (values - mean) ** 2) / shots / (shots - 1)
    return float(energy), float(np.sqrt(variance))


def on_device(
    states: Sequence[ThermalState],
    settings: Sequence[Setting],
    shots: int,
    backend: Backend,
    dry_run: bool,
) -> tuple[list[tuple[float, float]], dict[str, Any]]:
    """The same for each state, after readout correction; and the result's fields about the jobs.

    All the jobs are submitted before any is waited for. A dry run has no energies.
    """
    groups = [sampler_jobs(_circuits(state, settings), backend, shots) for state in states]
    jobs = [job for group in groups for job in group]
    if dry_run:
        return [], {"plan": plan(jobs, backend)}
    results = dict(zip(jobs, collect(jobs, backend)))
    energies = [
        _energy(state, settings, measurements(group, [results[job] for job in group]))
        for state, group in zip(states, groups)
    ]
    records = results.values()
    return energies, {"job_ids": job_ids(records), "noise_model": noise_model(records)}


def _circuits(state: ThermalState, settings: Sequence[Setting]) -> "list[cirq.Circuit]":
    import cirq

    measure = cirq.measure(*cirq.LineQubit.range(state.network.n_qubits), key="spins")
    runs = product(state.input_probabilities, settings)
    return [state.to_cirq(bits) + cirq_operations(s.gates) + measure for bits, s in runs]


def _energy(
    state: ThermalState, settings: Sequence[Setting], readings: Sequence[Measurement]
) -> tuple[float, float]:
    if not settings:
        return 0.0, 0.0
    runs = zip(product(state.input_probabilities.values(), settings), readings, strict=True)
    replicas = [chance * read.corrected @ _values(s, read.bits) for (chance, s), read in runs]
    energy, error = with_error(np.sum(replicas, axis=0))
    return float(energy), float(error)


def _values(setting: Setting, outcomes: np.ndarray) -> np.ndarray:
    return setting.values[outcomes @ (1 << np.arange(outcomes.shape[1]))]

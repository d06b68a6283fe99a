"""One correlation from its circuits: exported, or measured on a device."""

from collections.abc import Callable
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.counts import with_error
from fermiloom.hardware.devices import require_width
from fermiloom.hardware.jobs import collect, job_ids, noise_model
from fermiloom.hardware.plan import plan
from fermiloom.hardware.provenance import as_first_found
from fermiloom.hardware.sampling import measurements, sampler_jobs
from fermiloom.states.state import State
from fermiloom.studies.response.ancilla import PARTS, measured

_MOST_DEVICE_STEPS = 200


def require_runnable(system: System, formula: Formula, device: Backend | None) -> None:
    """Refuse more circuits than a device is given, before the ground state is sought."""
    if device and formula.steps > _MOST_DEVICE_STEPS:
        raise ValueError(
            f"{formula.steps:,} steps would take {2 * formula.steps + 2:,} circuits; give a device "
            f"at most {_MOST_DEVICE_STEPS} steps"
        )
    if device and device.simulated:  # A real one is not reached for results that are stored.
        require_width(system.n_qubits + 1, device.device)


def ground_gates(system: System, state: State, device: Backend | None, dry_run: bool) -> list[Gate]:
    """A store keeps the first that were found, since an eigensolver's last digits vary."""

    def find() -> list[list[Any]]:
        gates = preparation(system, state).gates
        return [[name, list(map(int, qubits)), angle] for name, qubits, angle in gates]

    if device is None:
        found = find()
    else:
        terms = sorted((label, f"{c.real:.10g}") for label, c in system.hamiltonian.items())
        question: dict[str, Any] = {"ground state of": terms, "sector": state.sector}
        question |= {"encoding": system.encoding_name, "order": list(system.encoding.mode_order)}
        found = as_first_found(question, find, device, keep=not dry_run)
    return [Gate(name, tuple(qubits), angle) for name, qubits, angle in found]


def on_device(
    circuit_for: Callable[[int, str], Circuit],
    steps: int,
    shots: int,
    device: Backend,
    dry_run: bool,
) -> dict[str, Any]:
    """The result's fields: the correlation after readout correction, or a dry run's plan."""
    circuits = [measured(circuit_for(step, part)) for step in range(steps + 1) for part in PARTS]
    jobs, facts = sampler_jobs(circuits, device, shots), dict[str, Any](shots=shots)
    facts["simulated"] = device.simulated
    if dry_run:
        return facts | {"plan": plan(jobs, device)}
    records = collect(jobs, device)
    readings = measurements(jobs, records)
    replicas = np.array([read.corrected @ (1.0 - 2 * read.bits[:, 0]) for read in readings])
    means, errors = (each.reshape(1, -1, 2) @ [1, 1j] for each in with_error(replicas.T))
    facts |= {"job_ids": job_ids(records), "noise_model": noise_model(records)}
    return facts | {"correlations": means, "correlation_errors": errors}

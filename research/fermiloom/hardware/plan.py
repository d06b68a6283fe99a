"""What a run would cost, without running it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fermiloom.hardware.backend import Backend
from fermiloom.hardware.jobs import Job, stored_result, was_submitted

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

_USUAL_REPETITION_DELAY = 250e-6


@dataclass(frozen=True)
class PlannedJob:
    """Gates and depths are those of the job's largest circuit, as transpiled.

    `seconds` is `shots * sum over circuits (duration + repetition delay)`. It leaves out the
    queue and the service's overhead, and is None if the device does not time its gates.
    """

    primitive: str
    status: str
    circuits: int
    shots: int
    two_qubit_gates: int
    two_qubit_depth: int
    depth: int
    seconds: float | None


def plan(jobs: Sequence[Job], backend: Backend) -> tuple[PlannedJob, ...]:
    """Each job's size, and whether it is `new`, `submitted` or `stored`."""
    return tuple(_planned(job, backend) for job in jobs)


def _planned(job: Job, backend: Backend) -> PlannedJob:
    circuits = job.circuits()
    if stored_result(job, backend):
        status = "stored"
    else:
        status = "submitted" if was_submitted(job, backend) else "new"
    return PlannedJob(
        job.definition["primitive"],
        status,
        len(circuits),
        job.share.shots,
        max(circuit.num_nonlocal_gates() for circuit in circuits),
        max(circuit.depth(lambda gate: len(gate.qubits) == 2) for circuit in circuits),
        max(circuit.depth() for circuit in circuits),
        _seconds(circuits, job.share.shots, backend),
    )


def _seconds(circuits: "list[QuantumCircuit]", shots: int, backend: Backend) -> float | None:
    from qiskit.exceptions import QiskitError

    device = backend.device
    delay = getattr(device.configuration(), "default_rep_delay", None) or _USUAL_REPETITION_DELAY
    try:
        return shots * sum(circuit.estimate_duration(device.target) + delay for circuit in circuits)
    except QiskitError:
        return None

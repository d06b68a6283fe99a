"""Evolution on an IBM device, real or fake: one circuit for each time."""

from collections.abc import Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.synthesis import synthesise
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import require_width
from fermiloom.hardware.estimation import RAW, READOUT_MITIGATED, estimates, estimator_jobs
from fermiloom.hardware.jobs import Job, collect
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import measurements, sampler_jobs
from fermiloom.hardware.symmetries import decoder
from fermiloom.hardware.tomography import basis_changes
from fermiloom.progress import track
from fermiloom.studies.evolve.mitigation import Findings, add_shots, add_tomography
from fermiloom.studies.evolve.quench import Quench
from fermiloom.studies.evolve.result import Evolution

if TYPE_CHECKING:
    import cirq


def on_device(
    quench: Quench,
    backend: Backend,
    *,
    shots: int,
    mitigation: tuple[str, ...],
    tomography: bool,
    dry_run: bool,
) -> Evolution:
    """Submit every job, then wait for them all; or, in a dry run, only plan them."""
    encoding, n_qubits = quench.system.encoding, quench.system.n_qubits
    bases = basis_changes(n_qubits) if tomography else []
    if backend.simulated:
        require_width(n_qubits, backend.device)
    checks = encoding.checks if "symmetry" in mitigation else encoding.checks.take([])
    reader = decoder(encoding.parities, checks)
    evolutions = [_evolution(quench, k) for k in track(range(quench.steps + 1), "circuits")]

    measured = [[*gates, *reader.gates] for gates in evolutions]
    measured += [[*evolutions[-1], *change] for change in bases]
    samplers = sampler_jobs([_measured(gates, n_qubits) for gates in measured], backend, shots)
    estimators = {}
    if operators := list(quench.observables.values()):
        unmeasured = [Circuit(n_qubits, gates).to_cirq() for gates in evolutions]
        levels = [RAW, READOUT_MITIGATED] if "readout" in mitigation else [RAW]
        estimators = {k: estimator_jobs(unmeasured, operators, backend, shots, k) for k in levels}
    jobs: list[Job] = [*samplers, *(job for group in estimators.values() for job in group)]

    facts: dict[str, Any] = {
        "observables": {},
        "shots": shots,
        "simulated": backend.simulated,
        "mitigation": mitigation,
        "two_qubit_gates": Circuit(n_qubits, measured[quench.steps]).two_qubit_gates,
        "stabilizer_gates": Circuit(n_qubits, reader.gates).two_qubit_gates,
    }
    if dry_run:
        nothing = np.empty((0, encoding.n_modes))
        return quench.result(backend.name, nothing, plan=plan(jobs, backend), **facts)

    results = collect(jobs, backend)
    facts["job_ids"] = None if backend.simulated else tuple(r["job_id"] for r in results)
    unread, found = iter(results), Findings()
    counts = measurements(samplers, list(islice(unread, len(samplers))))
    add_shots(found, quench, reader, counts[: quench.steps + 1], mitigation)
    if tomography:
        add_tomography(found, quench, counts[quench.steps + 1 :], mitigation)
    means = [estimates(group, list(islice(unread, len(group)))) for group in estimators.values()]
    if means:
        for name, tables in (("raw_observables", means[0]), ("observables", means[-1])):
            found.add(name, *(dict(zip(quench.observables, table)) for table in tables))
    return quench.result(backend.name, errors=found.errors, **facts | found.values)


def _evolution(quench: Quench, steps: int) -> list[Gate]:
    gates = [Gate(*gate) for gate in quench.system.encoding.preparation(quench.occupied)]
    if steps:
        time = quench.time * steps / quench.steps
        gates += synthesise(quench.system, time, steps, quench.order).gates
    return gates


def _measured(gates: Sequence[Gate], n_qubits: int) -> "cirq.Circuit":
    import cirq

    measurement = cirq.measure(*cirq.LineQubit.range(n_qubits), key="m")
    return Circuit(n_qubits, gates).to_cirq() + cirq.Moment(measurement)

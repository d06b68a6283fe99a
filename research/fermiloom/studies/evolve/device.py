"""Evolution on an IBM device, real or fake: one circuit for each time."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import require_width
from fermiloom.hardware.estimation import RAW, READOUT_MITIGATED, estimates, estimator_jobs
from fermiloom.hardware.jobs import Job, collect
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import measurements, sampler_jobs
from fermiloom.hardware.symmetries import decoder
from fermiloom.hardware.tomography import basis_changes
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.studies.evolve.mitigation import Findings, add_shots, add_tomography, chosen_methods
from fermimap.algebra.paulis import PauliSum

if TYPE_CHECKING:
    import cirq


_USUAL_SHOTS = 4096


@dataclass(frozen=True)
class Settings:
    """The options of `evolve` that only a device takes."""

    mitigation: Any
    dynamical_decoupling: bool
    twirling: bool
    tomography: bool
    dry_run: bool
    store: str | PathLike[str] | None

    def require_unset(self, backend: str) -> None:
        """Refuse any of them on a simulator."""
        for name, value in vars(self).items():
            if value:
                raise ValueError(
                    f"the option {name.replace('_', '-')} is for devices, and {backend} is not "
                    "one; leave it out, or choose a back end such as fake_manila"
                )


def on_device(
    quench: Quench, meter: Meter, name: str, settings: Settings, *, shots: int | None, seed: int
) -> dict[str, Any]:
    """Submit every job, then wait for them all; or only plan them. Return the result's fields."""
    backend = Backend(
        name.lower(), seed, settings.store, settings.dynamical_decoupling, settings.twirling
    )
    system, steps, shots = quench.system, quench.formula.steps, shots or _USUAL_SHOTS
    encoding, n_qubits, tomography = system.encoding, system.n_qubits, settings.tomography
    mitigation, estimated = chosen_methods(settings.mitigation), _estimated(system, meter)
    bases = basis_changes(n_qubits) if tomography else []
    if backend.simulated:
        require_width(n_qubits, backend.device)
    checks = encoding.checks if "symmetry" in mitigation else encoding.checks.take([])
    reader = decoder(encoding.parities, checks)
    evolutions = [list(preparation(system, quench.start).gates)]
    for k in track(range(1, steps + 1), "circuits"):
        evolutions.append([*evolutions[0], *quench.formula.circuit(system, k).gates])

    measured = [[*gates, *reader.gates] for gates in evolutions]
    measured += [[*evolutions[-1], *change] for change in bases]
    samplers = sampler_jobs([_measured(gates, n_qubits) for gates in measured], backend, shots)
    estimators = {}
    if operators := list(estimated.values()):
        unmeasured = [Circuit(n_qubits, gates).to_cirq() for gates in evolutions]
        levels = [RAW, READOUT_MITIGATED] if "readout" in mitigation else [RAW]
        estimators = {k: estimator_jobs(unmeasured, operators, backend, shots, k) for k in levels}
    jobs: list[Job] = [*samplers, *(job for group in estimators.values() for job in group)]

    facts: dict[str, Any] = {
        "backend": backend.name,
        "observables": {},
        "shots": shots,
        "simulated": backend.simulated,
        "mitigation": mitigation,
        "two_qubit_gates": Circuit(n_qubits, measured[steps]).two_qubit_gates,
        "stabilizer_gates": Circuit(n_qubits, reader.gates).two_qubit_gates,
    }
    if settings.dry_run:
        nothing = np.empty((0, encoding.n_modes))
        return facts | {"populations": nothing, "plan": plan(jobs, backend)}

    results = collect(jobs, backend)
    facts["job_ids"] = None if backend.simulated else tuple(r["job_id"] for r in results)
    unread, found = iter(results), Findings()
    counts = measurements(samplers, list(islice(unread, len(samplers))))
    add_shots(found, quench, meter, reader, counts[: steps + 1], mitigation)
    if tomography:
        add_tomography(found, quench, counts[steps + 1 :], mitigation)
    means = [estimates(group, list(islice(unread, len(group)))) for group in estimators.values()]
    if means:
        for prefix, tables in (("raw_", means[0]), ("", means[-1])):
            for label, values, errors in zip(estimated, *tables):
                found.add_observable(prefix, label, values, errors)
    return facts | found.values | {"errors": found.errors}


def _estimated(system: System, meter: Meter) -> dict[str, PauliSum]:
    """The observables that the shots of the populations do not give, on qubits."""
    operators = {}
    for name, each in meter.observables.items():
        if each.operator is not None:
            operators[name] = system.observable(each.operator, name)
        elif not each.is_sampled:
            raise ValueError(
                f"a device cannot measure {name} here; leave it out, or use a simulator"
            )
    return operators


def _measured(gates: Sequence[Gate], n_qubits: int) -> "cirq.Circuit":
    import cirq

    measurement = cirq.measure(*cirq.LineQubit.range(n_qubits), key="m")
    return Circuit(n_qubits, gates).to_cirq() + cirq.Moment(measurement)

"""Evolution on an IBM device, real or fake: one circuit for each time."""

import warnings
from dataclasses import dataclass, replace
from itertools import islice
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.circuits.gates import Circuit
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.estimation import estimates
from fermiloom.hardware.fitting import fit, reordered
from fermiloom.hardware.jobs import collect
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import measurements
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import AUTO, choose
from fermiloom.store import key_of
from fermiloom.studies.evolve.experiment import Experiment, every_job
from fermiloom.studies.evolve.mitigation import Findings, add_shots, add_tomography, chosen_methods
from fermiloom.studies.evolve.tolerance import steps_for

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


def require_same_device(device: Any, backend: str) -> None:
    """Refuse a chip other than the one that the back end is."""
    name = device if isinstance(device, str | int) else getattr(device, "name", None)
    if device is not None and str(name).lower() != backend.lower():
        raise ValueError(
            f"the back end {backend} runs on its own chip, not on {name or 'the device given'}; "
            "leave out the device, or run its formula on a simulator such as qsim"
        )


def on_device(
    quench: Quench,
    meter: Meter,
    backend: Backend,
    settings: Settings,
    *,
    shots: int | None,
    tolerance: float | None,
) -> dict[str, Any]:
    """Submit every job, then wait for them all; or only plan them. Return the result's fields.

    With a `tolerance`, the quench has the steps that its all-to-all formula needs.
    """
    mitigation, n_qubits = chosen_methods(settings.mitigation), quench.system.n_qubits
    run = Experiment(quench, meter, backend, shots or _USUAL_SHOTS, mitigation, settings.tomography)
    if backend.simulated:
        require_qubits(backend.chip, n_qubits)
    facts: dict[str, Any] = {}
    if tolerance is not None and not run.is_left_to_qiskit:
        facts = _steps_on_chip(run, tolerance, keep=not settings.dry_run)
        run = replace(
            run, quench=replace(quench, formula=replace(quench.formula, steps=facts["steps"]))
        )
    jobs, reading = every_job(*run.jobs), run.reader.gates
    facts |= {
        "backend": backend.name,
        "device": backend.name,
        "observables": {},
        "shots": run.shots,
        "simulated": backend.simulated,
        "mitigation": mitigation,
        "two_qubit_gates": Circuit(n_qubits, [*run.evolutions[-1], *reading]).two_qubit_gates,
        "stabilizer_gates": Circuit(n_qubits, reading).two_qubit_gates,
    }
    if not settings.dry_run:
        return facts | _findings(run, collect(jobs, backend))
    nothing, placed = np.empty((0, meter.size)), jobs[0].programs[0].placed
    scheme = placed.notes["scheme"] if placed else None
    return facts | {"populations": nothing, "plan": plan(jobs, backend), "scheme": scheme}


def _steps_on_chip(run: Experiment, tolerance: float, *, keep: bool) -> dict[str, Any]:
    """The steps for the chip's order of blocks. They are stored, since the jobs hang on them."""
    quench, backend = run.quench, run.backend
    keys = [key_of(job.definition) for job in run.jobs[0]]
    definition = {"steps for": keys, "tolerance": float(tolerance), "seed": backend.seed}
    if backend.store and (record := backend.store.load(definition)):
        return dict(record.value)
    scheme = fit(quench.system, backend.chip, quench.formula, backend.seed)
    on_chip = replace(quench, system=reordered(quench.system, scheme))
    populations = Meter(on_chip.start.size, {})
    engine = choose(on_chip, populations, None, AUTO)
    found = dict(
        zip(("steps", "trotter_error"), steps_for(on_chip, populations, engine, tolerance))
    )
    return backend.store.save(definition, found).value if backend.store and keep else found


def _findings(run: Experiment, results: list[dict[str, Any]]) -> dict[str, Any]:
    (samplers, estimators), quench, steps = run.jobs, run.quench, run.quench.formula.steps
    unread, found = iter(results), Findings()
    counts = measurements(samplers, list(islice(unread, len(samplers))))
    add_shots(found, quench, run.meter, run.reader, counts[: steps + 1], run.mitigation)
    if run.tomography:
        add_tomography(found, quench, counts[steps + 1 :], run.mitigation)
    if means := [estimates(group, list(islice(unread, len(group)))) for group in estimators]:
        for prefix, tables in (("raw_", means[0]), ("", means[-1])):
            for label, values, errors in zip(run.observables, *tables):
                found.add_observable(prefix, label, values, errors)
    schemes = sorted({notes["scheme"] for r in results for notes in r.get("placed", ())})
    if len(schemes) > 1:
        message = f"the chip changed between jobs, which ran by {' and by '.join(schemes)}"
        warnings.warn(f"{message}; their Trotter errors may differ", stacklevel=2)
    last = counts[steps].batches[0].notes or {}
    return found.values | {
        "errors": found.errors,
        "job_ids": None if run.backend.simulated else tuple(r["job_id"] for r in results),
        "scheme": last.get("scheme"),
        "routed_two_qubit_gates": last.get("gates"),
        "routed_two_qubit_depth": last.get("depth"),
    }

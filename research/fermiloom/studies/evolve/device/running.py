"""Submitting an evolution's jobs, or only planning them, and gathering the result."""

import warnings
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from fermiloom.circuits.gates import Circuit
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.chips import require_qubits
from fermiloom.hardware.counts import Measurement
from fermiloom.hardware.estimation import estimates
from fermiloom.hardware.fitting import reordered
from fermiloom.hardware.jobs import collect, job_ids, noise_model, pieces_of
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import measurements, shots_taken
from fermiloom.hardware.standing import Job
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench
from fermiloom.store import key_of
from fermiloom.studies.evolve.device.experiment import MODES, TOMOGRAPHY, Experiment, Purpose
from fermiloom.studies.evolve.device.findings import (
    Findings,
    add_final_time,
    add_means,
    add_tomography,
)
from fermiloom.studies.evolve.device.mitigation import Analysis
from fermiloom.studies.evolve.device.options import DeviceOptions
from fermiloom.studies.evolve.device.reference import free_engine, noiseless
from fermiloom.studies.evolve.tolerance import judge_of, steps_for

_USUAL_SHOTS = 4096


def on_device(
    quench: Quench,
    meter: Meter,
    backend: Backend,
    options: DeviceOptions,
    *,
    shots: int | None,
    tolerance: float | None,
) -> dict[str, Any]:
    """Submit every job, then wait for them all; or only plan them. Return the result's fields.

    With a `tolerance`, the quench has the steps that its all-to-all formula needs.
    """
    mitigation, n_qubits = options.methods, quench.system.n_qubits
    run = Experiment(quench, meter, backend, shots or _USUAL_SHOTS, mitigation, options.tomography)
    if backend.simulated:
        require_qubits(backend.chip, n_qubits)
    if "training" in mitigation and quench.formula.qdrift:
        raise ValueError("without the interaction, qdrift would draw other gates; use zne")
    if "training" in mitigation:
        free_engine(run.faint)  # Refused now, and not once the jobs are paid for.
    facts: dict[str, Any] = {}
    if tolerance is not None and not run.is_left_to_qiskit:
        facts = _steps_on_chip(run, tolerance, keep=not options.dry_run)
        formula = replace(quench.formula, steps=facts["steps"])
        run = replace(run, quench=replace(quench, formula=formula))
    jobs: list[Job] = [*chain(*run.jobs.values()), *chain(*run.estimator_jobs)]
    reading = run.reader.gates
    facts |= {
        "backend": backend.name,
        "device": backend.name,
        "observables": {},
        "simulated": backend.simulated,
        "mitigation": mitigation,
        "two_qubit_gates": Circuit(n_qubits, [*run.evolutions[-1], *reading]).two_qubit_gates,
        "stabilizer_gates": Circuit(n_qubits, reading).two_qubit_gates,
    }
    if not options.dry_run:
        return facts | _findings(run, dict(zip(jobs, collect(jobs, backend))), options)
    placed = jobs[0].programs[0].placed
    return facts | {
        "populations": np.empty((0, meter.size)),
        "shots": shots_taken(run.jobs[MODES]),
        "plan": plan(jobs, backend),
        "circuits": {str(k): 1 + max(each[-1].share.indices) for k, each in run.jobs.items()},
        "scheme": placed.notes["scheme"] if placed else None,
    }


def _steps_on_chip(run: Experiment, tolerance: float, *, keep: bool) -> dict[str, Any]:
    """The steps for the chip's order of blocks. They are stored, since the jobs hang on them."""
    quench, backend = run.quench, run.backend
    keys = [key_of(job.definition) for job in run.jobs[MODES]]
    definition = {"steps for": keys, "tolerance": float(tolerance), "seed": backend.seed}
    if backend.store and (record := backend.store.load(definition)):
        return dict(record.value)
    on_chip = replace(quench, system=reordered(quench.system, run.placers[False].scheme))
    steps, error = steps_for(on_chip, *judge_of(on_chip, run.meter, None), tolerance)
    found = {"steps": steps, "trotter_error": error}
    return backend.store.save(definition, found).value if backend.store and keep else found


def _findings(
    run: Experiment, results: dict[Job, dict[str, Any]], options: DeviceOptions
) -> dict[str, Any]:
    counts, found = _counts(run, results), Findings()
    analysis = Analysis(run, counts, options.wrong_particles)
    add_means(found, analysis)
    add_final_time(found, analysis)
    if run.tomography:
        bases = counts.get(TOMOGRAPHY) or counts[MODES][run.quench.formula.steps + 1 :]
        add_tomography(found, run.quench, bases, run.mitigation)
    if means := [estimates(jobs, [results[job] for job in jobs]) for jobs in run.estimator_jobs]:
        for prefix, tables in (("raw_", means[0]), ("", means[-1])):
            for label, values, errors in zip(run.operators, *tables):
                found.add_observable(prefix, label, values, errors)
    records, last = list(results.values()), analysis.last_notes(MODES)
    pieces = (piece for record in records for piece in pieces_of(record))
    schemes = sorted({notes["scheme"] for piece in pieces for notes in piece.get("placed", ())})
    if len(schemes) > 1:
        message = f"the chip changed between jobs, which ran by {' and by '.join(schemes)}"
        warnings.warn(f"{message}; their Trotter errors may differ", stacklevel=2)
    return {
        **found.values,
        **noiseless(analysis.quench, run.meter),
        "errors": found.errors,
        "shots": shots_taken(run.jobs[MODES], [results[job] for job in run.jobs[MODES]]),
        "job_ids": job_ids(records),
        "noise_model": noise_model(records),
        "scheme": last.get("scheme"),
        "routed_two_qubit_gates": last.get("gates"),
        "routed_two_qubit_depth": last.get("depth"),
    }


def _counts(
    run: Experiment, results: dict[Job, dict[str, Any]]
) -> dict[Purpose, list[Measurement]]:
    """Each purpose has a bootstrap of its own, as its shots are independent of the others'."""
    return {
        purpose: [
            replace(each, seed=(*each.seed, number)) if number else each
            for each in measurements(jobs, [results[job] for job in jobs])
        ]
        for number, (purpose, jobs) in enumerate(run.jobs.items())
    }

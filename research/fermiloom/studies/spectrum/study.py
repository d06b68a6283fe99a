"""At which frequencies does a probe qubit exchange energy with the system?"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.executor import open_executor, wants_cluster
from fermiloom.hardware.backend import chosen_backend
from fermiloom.hardware.devices import is_device
from fermiloom.hardware.provenance import as_first_built
from fermiloom.hardware.qasm import check_version
from fermiloom.models.load import load_model
from fermiloom.results.output import saves_output
from fermiloom.simulation.threads import thread_count
from fermiloom.states.starts import refuse_ground
from fermiloom.studies.options import require_seed, require_whole
from fermiloom.studies.spectrum.adaptive import adaptive_scan
from fermiloom.studies.spectrum.checks import check_numbers, check_steps, scan_limits
from fermiloom.studies.spectrum.circuit import probe_qasm
from fermiloom.studies.spectrum.defaults import (
    suitable_formula,
    suitable_window,
    warn_if_aliased,
)
from fermiloom.studies.spectrum.device import DeviceScan, Unmeasured
from fermiloom.studies.spectrum.exact import exact_probabilities
from fermiloom.studies.spectrum.formula import WIDEST_GATE, Formula
from fermiloom.studies.spectrum.problem import MODES, Probe, probe_problem
from fermiloom.studies.spectrum.result import Spectrum
from fermiloom.studies.spectrum.running import (
    USUAL_BACKEND,
    Chances,
    peaks_of,
    quick_enough,
    require_room,
    sampled,
    shared_out,
    simulator,
)
from fermiloom.studies.starts import start_facts
from fermimap.naming import lookup

_BACKENDS = ("qsim", "subspace", "exact", "fake_manila", "fake_NAME", "ibm_NAME")
_PAPER_WINDOW, _PAPER_COUPLING, _PAPER_TIME = (0.4, 2.0), 0.005, 500.0
_PAPER_SPACING = 0.008
_TOLERANCE, _DEVICE_TOLERANCE = 8e-4, 0.02
_DEVICE_SHOTS = 4096


@saves_output(Spectrum)
def spectrum(
    model: Any,
    *,
    operator: Any = None,
    initial: Any = None,
    holes: str | int | Sequence[int] | None = None,
    window: Sequence[float] | None = None,
    points: int = 200,
    coupling: float | None = None,
    time: float | None = None,
    mode: str = "absorption",
    backend: str = USUAL_BACKEND,
    steps: int | None = None,
    order: int | None = None,
    shots: int | None = None,
    seed: int = 0,
    encoding: str | None = None,
    adaptive: bool = False,
    overlap: float = 1.0,
    frequency: float | None = None,
    output: str | PathLike[str] | None = None,
    qasm_version: int = 2,
    threads: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    dry_run: bool | None = None,
    store: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Spectrum:
    """Scan a probe qubit's frequency `w` under `H_S + (w/2) (|1><1| - |0><0|) + coupling A X`.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        operator: `A`: a kind of `response`, on a site or at a momentum (`"particle"`, `"spin:2"`,
            `"charge:k=1"`); text such as `"Z0 Z1"`; a file; an OpenFermion operator; or a matrix.
            By default it is `sum X / sqrt(n)` for spins, and a sum of hops for fermions.
        initial: Any start that `initial_state` takes.
        holes: Sites to empty in a product state.
        window: The lowest and highest frequency; by default, around the strong lines.
        points: The window is cut into this many parts, and their midpoints are scanned.
        coupling: 0.005 by default.
        time: 500 by default. If window, coupling and time are all left out, the last two are
            scaled so that the lines are as wide as the grid needs.
        mode: `"absorption"` or `"emission"`, by the system.
        backend: `"qsim"`; `"subspace"` for the same steps on the reachable states; `"exact"`;
            an IBM device, `"ibm_NAME"`; or a simulation of one, such as `"fake_manila"`.
            If none is named, a large system runs on `"subspace"`, and a notice says so.
        steps: Trotter steps; by default enough for an error below 2e-3, or 0.02 on a device.
        order: Of the system's product formula. By default a system of up to six qubits takes one
            matrix gate instead, a larger one order 4, and a device or QASM order 2.
        shots: Measurements at each frequency; on a device, 4096 by default.
        seed: Seeds the sampling.
        encoding: An encoding's name; by default Jordan-Wigner.
        adaptive: Spend up to `points` frequencies, most of them near peaks.
        overlap: The start's weight in the initial level, which the matrix elements assume.
        frequency: Probe this frequency alone.
        output: A file for the result: .json, .csv or a plot. Any other name gets the circuit at
            `frequency`, as OpenQASM.
        qasm_version: 2 or 3.
        threads: For the simulator; by default, every core.
        workers: Share the frequencies among this many local processes, of one thread each.
        scheduler: Or among the workers of the Dask scheduler at this address.
        dry_run: Submit nothing to the device, and return the `plan` of its jobs.
        store: The folder for a device's jobs and counts, from which a run resumes. A real
            device's is `fermiloom-jobs` by default, and a fake one has none.
        **model_options: As for `load_model`.
    """
    is_named = backend is not USUAL_BACKEND
    backend = backend.lower() if is_device(backend) else lookup("back end", backend, _BACKENDS)
    seed = require_seed(seed)
    device = chosen_backend(backend, seed, store, dry_run)
    if (distributed := wants_cluster(workers, scheduler)) and device:
        raise ValueError(f"{backend} runs a scan as one job; leave out workers and scheduler")
    mode = lookup("mode", mode, MODES)
    threads = thread_count(1 if distributed and threads is None else threads)
    points = require_whole("the number of points", points, 1, 10**6)
    if shots is not None or device:
        shots = require_whole("the number of shots", _DEVICE_SHOTS if shots is None else shots)
    check_numbers(coupling, time, overlap)
    check_steps(steps, order, backend, output)
    check_version(qasm_version)
    limits = scan_limits(window, frequency, adaptive, output)

    if device or output is not None:
        refuse_ground(initial)
    layout = {"encoding": encoding, "mode_order": model_options.pop("mode_order", None)}
    model = load_model(model, **model_options)
    if encoding is None:  # A qubit for each mode, so nothing need be built to know.
        require_room(backend, device, model.size + 1)
    if device:
        model = as_first_built(model, device, keep=not dry_run)
    is_listed = backend in ("exact", "subspace") or steps is None or limits is None
    given = {"operator": operator, "initial": initial, "holes": holes}
    problem = probe_problem(model, is_listed, **given, **layout)
    system, stretch = problem.system, 1.0
    require_room(backend, device, system.n_qubits + 1)
    if backend in ("exact", "subspace"):
        problem.require_room()
    is_paper = system.model.name == "water-csf"
    if limits is None and is_paper:
        limits = _PAPER_WINDOW
    elif limits is None:
        limits = suitable_window(problem, mode)
        if coupling is None and time is None:
            stretch = (limits[1] - limits[0]) / points / _PAPER_SPACING
    probe = Probe(
        float(coupling or f"{_PAPER_COUPLING * stretch:.3g}"),
        float(time or f"{_PAPER_TIME / stretch:.3g}"),
        mode,
    )
    parts = points if frequency is None else 1
    frequencies = limits[0] + (np.arange(parts) + 0.5) * (limits[1] - limits[0]) / parts

    formula, error, qasm, scan = None, None, None, None
    chances: Chances = partial(exact_probabilities, problem, probe, threads=threads)
    if backend != "exact":
        if device or output is not None:
            order = order or 2
        elif system.n_qubits > WIDEST_GATE:
            order = order or 4
        if backend == "qsim" and steps is None and output is None:
            backend = quick_enough(problem, is_named)
        if steps is None:
            tolerance = _DEVICE_TOLERANCE if device else _TOLERANCE
            formula, error = suitable_formula(
                problem, probe, frequencies, order, tolerance, threads
            )
        else:
            formula = Formula(problem, probe, steps, order)
            warn_if_aliased(formula, frequencies)
        if output is not None:
            qasm = probe_qasm(formula, limits[0], qasm_version)
        if device and shots:
            chances = scan = DeviceScan(formula, device, shots, bool(dry_run))
        else:
            backend, chances = simulator(formula, backend, threads)

    line: dict[str, Any] = {"coupling": probe.coupling, "time": probe.time, "shots": shots}
    with open_executor(workers, scheduler) as executor, suppress(Unmeasured):
        chances = shared_out(chances, executor)
        if shots and not device:
            chances = sampled(chances, shots, seed)
        if adaptive:
            frequencies, probabilities = adaptive_scan(chances, limits, most_points=points, **line)
        else:
            probabilities = chances(frequencies)
    if dry_run:
        frequencies = probabilities = np.empty(0)
    is_scan = parts > 1 and not dry_run
    peaks = (
        peaks_of(problem, frequencies, probabilities, overlap=overlap, **line) if is_scan else ()
    )
    return Spectrum(
        model=system.model.name,
        encoding=system.encoding_name,
        qubits=system.n_qubits + 1,
        backend=backend,
        simulated=device.simulated if device else None,
        mode=mode,
        window=limits,
        steps=formula.steps if formula else None,
        order=order,
        trotter_error=error,
        overlap=overlap,
        unit="hartree" if is_paper or system.model.integrals is not None else None,
        frequencies=frequencies,
        probabilities=probabilities,
        peaks=peaks,
        qasm=qasm,
        most_points=points if adaptive and dry_run else None,
        **line | start_facts(problem.start) | (scan.facts if scan else {}),
    )

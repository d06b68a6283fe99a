"""At which frequencies does a probe qubit exchange energy with the system?"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import check_formula
from fermiloom.files import write_atomically
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import is_device, is_simulated
from fermiloom.hardware.qasm import check_version
from fermiloom.simulation.qsim import engine_name
from fermiloom.simulation.states import thread_count
from fermiloom.studies.options import require_whole
from fermiloom.studies.spectroscopy.adaptive import adaptive_scan
from fermiloom.studies.spectroscopy.circuit import device_probabilities, probe_qasm
from fermiloom.studies.spectroscopy.defaults import MOST_STEPS, suitable_formula, suitable_window
from fermiloom.studies.spectroscopy.exact import exact_probabilities
from fermiloom.studies.spectroscopy.formula import WIDEST_GATE, Formula, subspace_probabilities
from fermiloom.studies.spectroscopy.peaks import Peak, find_peaks
from fermiloom.studies.spectroscopy.problem import MODES, Probe, probe_problem
from fermiloom.studies.spectroscopy.simulator import qsim_probabilities
from fermimap.naming import lookup

_BACKENDS = ("qsim", "subspace", "exact", "fake_manila", "fake_NAME", "ibm_NAME")
_PAPER_WINDOW, _PAPER_COUPLING, _PAPER_TIME = (0.4, 2.0), 0.005, 500.0
_PAPER_SPACING = 0.008
_TOLERANCE, _DEVICE_TOLERANCE = 8e-4, 0.02
_DEVICE_SHOTS = 4096


@dataclass(frozen=True, eq=False, kw_only=True)
class Spectrum:
    """The probe's chance of flipping at each frequency, and the transitions fitted to that.

    Attributes:
        backend: What ran; `simulated` says whether a device was a noise model.
        qubits: The system's, and the probe.
        overlap: The start's weight in the initial level, as the matrix elements assume it.
        order: Of the system's product formula; None if its step was exact.
        trotter_error: Where the steps were chosen, the largest error at the trial frequencies.
        unit: Of energy, where the model has one.
    """

    model: str
    encoding: str | None
    initial: str
    qubits: int
    backend: str
    simulated: bool | None
    mode: str
    coupling: float
    time: float
    window: tuple[float, float]
    steps: int | None
    order: int | None
    trotter_error: float | None
    shots: int | None
    overlap: float
    unit: str | None
    frequencies: np.ndarray
    probabilities: np.ndarray
    peaks: tuple[Peak, ...]


def spectrum(
    model: Any,
    *,
    operator: Any = None,
    initial: Any = None,
    window: Sequence[float] | None = None,
    points: int = 200,
    coupling: float | None = None,
    time: float | None = None,
    mode: str = "absorption",
    backend: str = "qsim",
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
    **model_options: Any,
) -> Spectrum:
    """Scan a probe qubit's frequency `w` under `H_S + (w/2) (|1><1| - |0><0|) + coupling A X`.

    Args:
        model: A model, its name or file, or an OpenFermion operator.
        operator: `A`, as a file, an OpenFermion operator or a matrix. By default it is
            `sum X / sqrt(n)` for spins, and a sum of hops for fermions.
        initial: A bit string, `"neel"`, `"hf"`, `"ground"` or a state vector.
        window: The lowest and highest frequency; by default, around the strong lines.
        points: The window is cut into this many parts, and their midpoints are scanned.
        coupling: 0.005 by default.
        time: 500 by default. If window, coupling and time are all left out, the last two are
            scaled so that the lines are as wide as the grid needs.
        mode: `"absorption"` or `"emission"`, by the system.
        backend: `"qsim"`; `"subspace"` for the same steps on the reachable states; `"exact"`;
            an IBM device, `"ibm_NAME"`; or a simulation of one, such as `"fake_manila"`.
        steps: Trotter steps; by default enough for an error below 2e-3, or 0.02 on a device.
        order: Of the system's product formula. By default a system of up to six qubits takes one
            matrix gate instead, a larger one order 4, and a device or QASM order 2.
        shots: Measurements at each frequency; on a device, 4096 by default.
        seed: Seeds the sampling.
        encoding: An encoding's name; by default Jordan-Wigner.
        adaptive: Spend up to `points` frequencies, most of them near peaks.
        overlap: The start's weight in the initial level, which the matrix elements assume.
        frequency: Probe this frequency alone.
        output: Write the circuit at `frequency` to this file, as OpenQASM.
        qasm_version: 2 or 3.
        threads: For qsim; by default, every core.
        **model_options: As for `load_model`.
    """
    device = is_device(backend)
    backend = backend.lower() if device else lookup("back end", backend, _BACKENDS)
    mode, threads = lookup("mode", mode, MODES), thread_count(threads)
    points = require_whole("the number of points", points, 1, 10**6)
    seed = require_whole("the seed", seed, 0, 2**63)
    if shots is not None or device:
        shots = require_whole("the number of shots", _DEVICE_SHOTS if shots is None else shots)
    _check_numbers(coupling, time, overlap)
    _check_steps(steps, order, backend, output)
    check_version(qasm_version)
    limits = _limits(window, frequency, adaptive, output)

    problem = probe_problem(
        model, operator=operator, initial=initial, encoding=encoding, **model_options
    )
    system, stretch = problem.system, 1.0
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

    formula, error = None, None
    chances: Callable[[np.ndarray], np.ndarray] = partial(exact_probabilities, problem, probe)
    if backend != "exact":
        if device or output is not None:
            order = order or 2
        elif system.n_qubits > WIDEST_GATE:
            order = order or 4
        if steps is None:
            tolerance = _DEVICE_TOLERANCE if device else _TOLERANCE
            formula, error = suitable_formula(problem, probe, frequencies, order, tolerance)
        else:
            formula = Formula(problem, probe, steps, order)
        if output is not None:
            write_atomically(Path(output), probe_qasm(formula, limits[0], qasm_version))
        backend, chances = _runner(formula, backend, shots, seed, threads)
    if shots and not device:
        chances = _sampled(chances, shots, seed)

    line: dict[str, Any] = {"coupling": probe.coupling, "time": probe.time, "shots": shots}
    if adaptive:
        frequencies, probabilities = adaptive_scan(chances, limits, most_points=points, **line)
    else:
        probabilities = chances(frequencies)
    return Spectrum(
        model=system.model.name,
        encoding=system.encoding_name,
        initial=problem.start.label,
        qubits=system.n_qubits + 1,
        backend=backend,
        simulated=is_simulated(backend) if device else None,
        mode=mode,
        window=limits,
        steps=formula.steps if formula else None,
        order=order,
        trotter_error=error,
        overlap=overlap,
        unit="hartree" if is_paper or system.model.integrals is not None else None,
        frequencies=frequencies,
        probabilities=probabilities,
        peaks=find_peaks(frequencies, probabilities, overlap=overlap, **line) if parts > 1 else (),
        **line,
    )


def _runner(
    formula: Formula, backend: str, shots: int | None, seed: int, threads: int
) -> tuple[str, Callable[[np.ndarray], np.ndarray]]:
    """The name of what will run, and its function from frequencies to chances of a flip."""
    if backend == "qsim":
        return engine_name(), partial(qsim_probabilities, formula, threads=threads)
    if backend == "subspace":
        return backend, partial(subspace_probabilities, formula)
    device = Backend(backend, seed)
    return backend, partial(device_probabilities, formula, backend=device, shots=shots or 1)


def _sampled(
    chances: Callable[[np.ndarray], np.ndarray], shots: int, seed: int
) -> Callable[[np.ndarray], np.ndarray]:
    rng = np.random.default_rng(seed)
    return lambda frequencies: rng.binomial(shots, chances(frequencies).clip(0, 1)) / shots


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _check_numbers(coupling: Any, time: Any, overlap: Any) -> None:
    for name, value in (("coupling", coupling), ("time", time)):
        if value is not None and not (_is_finite(value) and value > 0):
            raise ValueError(f"the {name} must be a positive finite number, not {value}")
    if not (_is_finite(overlap) and 0 < overlap <= 1):
        raise ValueError(f"the overlap must be above 0 and at most 1, not {overlap}")


def _check_steps(steps: Any, order: Any, backend: str, output: Any) -> None:
    if backend == "exact" and any(value is not None for value in (steps, order, output)):
        raise ValueError("the exact back end has no steps, order or circuit; use qsim for those")
    if steps is not None:
        require_whole("the number of steps", steps, 1, MOST_STEPS)
    if order is not None:
        check_formula(1.0, 1, order)


def _limits(window: Any, frequency: Any, adaptive: bool, output: Any) -> tuple[float, float] | None:
    """The ends of the scan, if they are given."""
    if frequency is not None:
        if window is not None or adaptive:
            raise ValueError("one frequency is not a scan; leave out the window and adaptive")
        if not _is_finite(frequency):
            raise ValueError(f"the frequency must be a finite number, not {frequency}")
        return float(frequency), float(frequency)
    if output is not None:
        raise ValueError("a QASM file holds the circuit at one frequency; give the frequency")
    if window is None:
        return None
    if np.shape(window) != (2,) or not all(map(_is_finite, window)):
        raise ValueError(f"the window must be two finite numbers, low and high, not {window}")
    low, high = map(float, window)
    if low >= high:
        raise ValueError(f"the window from {low:g} to {high:g} is empty; give the lower end first")
    return low, high

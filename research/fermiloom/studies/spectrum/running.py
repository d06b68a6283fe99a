"""Functions from frequencies to the chances of a flip: by back end, shared, sampled, fitted."""

import logging
import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fermiloom.executor import Executor
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import require_width
from fermiloom.simulation.qsim.running import engine_name, require_state_vector
from fermiloom.studies.spectrum.adaptive import FAINT
from fermiloom.studies.spectrum.formula import Formula, subspace_probabilities
from fermiloom.studies.spectrum.peaks import Peak, find_peaks, fit_peaks
from fermiloom.studies.spectrum.problem import MOST_DIAGONALISED, Problem
from fermiloom.studies.spectrum.simulator import qsim_probabilities

Chances = Callable[[np.ndarray], np.ndarray]

_SMALLEST_PART, _MOST_PARTS = 16, 256
_ELEMENT_SLACK = 1.2  # A fit to a true line may pass the largest element a little.


def simulator(formula: Formula, backend: str, threads: int) -> tuple[str, Chances]:
    """The name of what will run, and its function from frequencies to chances of a flip."""
    if backend == "qsim":
        return engine_name(), partial(qsim_probabilities, formula, threads=threads)
    return backend, partial(subspace_probabilities, formula, threads=threads)


def require_room(backend: str, device: Backend | None, n_qubits: int) -> None:
    """Refuse a register that the back end cannot hold. A real device may since have retired."""
    if device and device.simulated:
        require_width(n_qubits, device.device)
    elif backend == "qsim":
        require_state_vector(
            n_qubits, "use a smaller system; or, with few particles, the exact back end"
        )


class _Unnamed(str):
    """Equal to a back end's name, as stored sweeps need, and yet told from one that was given."""


USUAL_BACKEND = _Unnamed("qsim")


def quick_enough(problem: Problem, is_named: bool) -> str:
    """qsim, unless that is the long way to a large system's spectrum, and was not asked for."""
    if not problem.reaches_more_than(MOST_DIAGONALISED):
        return "qsim"
    cause = f"qsim runs every gate on {problem.system.n_qubits + 1} qubits at each frequency"
    if not is_named:
        logging.getLogger("fermiloom").warning("Back end: subspace, since %s", cause)
        problem.require_room()
        return "subspace"
    warnings.warn(
        f"{cause}, which may take hours; --backend subspace runs the same steps far faster, and "
        "--backend exact is faster still",
        stacklevel=3,
    )
    return "qsim"


def shared_out(chances: Chances, executor: Executor) -> Chances:
    """Cut each scan into parts for a cluster, in the same way for any number of workers."""

    def scan(frequencies: np.ndarray) -> np.ndarray:
        size = _SMALLEST_PART * math.ceil(len(frequencies) / _SMALLEST_PART / _MOST_PARTS)
        parts = [frequencies[k : k + size] for k in range(0, len(frequencies), size)]
        return np.concatenate(executor.map(chances, parts, "parts of the scan"))

    return chances if executor.client is None else scan


def sampled(chances: Chances, shots: int, seed: int) -> Chances:
    """The share of flips in `shots` measurements at each frequency."""
    rng = np.random.default_rng(seed)
    return lambda frequencies: rng.binomial(shots, chances(frequencies).clip(0, 1)) / shots


def peaks_of(
    problem: Problem, frequencies: np.ndarray, probabilities: np.ndarray, **line: Any
) -> tuple[Peak, ...]:
    """The fitted lines; fitted again within the norm of `A`, if there are none or one passes it.

    The ripples of a line that is driven that hard can mimic a crowd of lines, or, from beyond the
    window, a single wide one.
    """
    peaks = find_peaks(frequencies, probabilities, **line)
    element = max((peak.matrix_element for peak in peaks), default=math.inf)
    is_overdriven = line["coupling"] * element * line["time"] > math.pi / 2
    if not is_overdriven or element <= (largest := _ELEMENT_SLACK * problem.largest_element):
        return peaks
    peaks = fit_peaks(frequencies, probabilities.clip(0, 1), largest_element=largest, **line)
    # A faint line that still presses against the bound only stands in for interference.
    return tuple(p for p in peaks if p.height > FAINT or p.matrix_element < 0.9 * largest)

"""Functions from frequencies to the chances of a flip: by back end, shared out, and sampled."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from fermiloom.executor import Executor
from fermiloom.hardware.backend import Backend
from fermiloom.hardware.devices import require_width
from fermiloom.simulation.qsim.running import engine_name, require_state_vector
from fermiloom.studies.spectrum.formula import Formula, subspace_probabilities
from fermiloom.studies.spectrum.simulator import qsim_probabilities

Chances = Callable[[np.ndarray], np.ndarray]

_SMALLEST_PART, _MOST_PARTS = 16, 256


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

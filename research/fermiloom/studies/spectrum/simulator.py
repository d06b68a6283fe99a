"""The probe circuit on qsim. The probe is the qubit after the system's."""

import logging
from functools import partial

import numpy as np

from fermiloom.progress import track
from fermiloom.simulation.qsim.matrix_gates import matrix_gate, matrix_gates
from fermiloom.simulation.qsim.running import compiled, require_state_vector
from fermiloom.studies.spectrum.formula import (
    WIDEST_GATE,
    Formula,
    exponentiator,
    flip_chances,
    register_matrix,
)
from fermiloom.studies.spectrum.problem import serial_blas

_FUSED_GATES = 4
_WIDEST_BATCH = 18
_LONG_RUN = 1e11  # Gates times amplitudes.


@serial_blas
def qsim_probabilities(formula: Formula, frequencies: np.ndarray, threads: int) -> np.ndarray:
    """The chance of a flip at each frequency."""
    n_qubits = formula.problem.system.n_qubits + 1
    require_state_vector(n_qubits, "use a smaller system, or the exact back end")
    system = formula.problem.fock_map.register_vector(formula.problem.start)
    start = np.kron(np.eye(2)[formula.probe.bit], system)
    if formula.order is None and n_qubits <= WIDEST_GATE:
        return _fused(formula, start, frequencies)
    return _side_by_side(formula, start, frequencies, threads)


def _fused(formula: Formula, start: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    """System and probe fit one gate, so each run of equal steps is fused into a single one."""
    n = formula.problem.system.n_qubits
    opening, step = formula.matrices(partial(register_matrix, n))
    run, rest = divmod(formula.steps, _FUSED_GATES)
    states = []
    for phases in track(formula.probe_phases(frequencies), "frequencies"):
        whole = phases.repeat(1 << n)[:, None] * step
        long, short = (
            matrix_gate(np.linalg.matrix_power(whole, k), range(n + 1)) for k in (run, rest)
        )
        gates = [matrix_gate(opening, range(n)), *[long] * _FUSED_GATES, short]
        states.append(compiled(gates, n + 1, 1)(start.astype(np.complex64)))
    return flip_chances(np.array(states), formula.probe.bit)


def _side_by_side(
    formula: Formula, start: np.ndarray, frequencies: np.ndarray, threads: int
) -> np.ndarray:
    """Frequencies differ only in the probe's phase, so they share each call to qsim.

    Idle qubits above the probe number the frequencies, and the phase is applied between calls.
    """
    n = formula.problem.system.n_qubits
    idle = min((len(frequencies) - 1).bit_length(), max(_WIDEST_BATCH - n - 1, 0))
    gates = [*matrix_gates(formula.coupling_stages()), *_system_gates(formula, formula.dt)]
    if len(gates) * formula.steps * len(frequencies) * len(start) > _LONG_RUN:
        logging.getLogger("fermiloom").info(
            "Each frequency takes %s gates on qsim; the exact back end may be much faster",
            f"{len(gates) * formula.steps:,}",
        )
    opening = compiled(_system_gates(formula, formula.dt / 2), n + 1, threads)
    start, advance = opening(start.astype(np.complex64)), compiled(gates, n + 1 + idle, threads)
    chances = []
    for first in range(0, len(frequencies), 1 << idle):
        batch = np.resize(frequencies[first : first + (1 << idle)], 1 << idle)
        phases = formula.probe_phases(batch)[:, :, None].astype(np.complex64)
        state = np.tile(start, len(batch))
        for _ in track(range(formula.steps), f"steps, from frequency {first + 1}"):
            state = (advance(state).reshape(len(batch), 2, -1) * phases).ravel()
        chances.append(flip_chances(state.reshape(len(batch), -1), formula.probe.bit))
    return np.concatenate(chances)[: len(frequencies)]


def _system_gates(formula: Formula, duration: float) -> list:
    stages, n = formula.system_stages(duration), formula.problem.system.n_qubits
    if formula.order is None:
        return [matrix_gate(exponentiator(partial(register_matrix, n))(stages), range(n))]
    return matrix_gates(stages)

"""The noise after each gate, as Qiskit Aer builds it from a calibration, and its exact outcomes."""

import math
from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np

from fermiloom.hardware.calibration import Calibration, QubitData
from fermiloom.hardware.rehearsal.parts import Part, Step
from fermiloom.simulation.noise.density import Channel, probabilities, transfer_matrix


class Noise(NamedTuple):
    """With chance `depolarising` a gate leaves its qubits mixed. They then relax for `time`."""

    depolarising: float
    time: float


def noise_of(step: Step, calibration: Calibration) -> Noise:
    """Depolarise by as much of the gate's reported error as relaxation does not explain."""
    if step.name == "delay":
        return Noise(0.0, step.parameter or 0.0)
    return _gate_noise(step.name, step.qubits, calibration)


def exact_chances(part: Part, calibration: Calibration, twirling: bool) -> np.ndarray:
    """The chance of each outcome before misreading, with the first qubit read most significant."""

    def channel(step: Step) -> Channel:
        twirled = twirling and len(step.qubits) == 2
        noise = _noise_matrix(noise_of(step, calibration), step.qubits, calibration, twirled)
        return Channel(step.qubits, noise @ _gate_matrix(step.name, step.parameter))

    return probabilities(map(channel, part.steps), list(part.read))


@lru_cache(maxsize=4096)
def _gate_noise(name: str, qubits: tuple[int, ...], calibration: Calibration) -> Noise:
    fault, time = calibration.gate(name, *qubits)
    fidelity = math.prod(1 - sum(calibration.idle(qubit, time)) for qubit in qubits)
    if fidelity <= 1 - fault:
        return Noise(0.0, time)
    mixed = 4.0 ** -len(qubits)
    return Noise(min((fidelity - 1 + fault) / (fidelity - mixed), 1 / (1 - mixed)), time)


@lru_cache(maxsize=4096)
def _noise_matrix(
    noise: Noise, qubits: tuple[int, ...], calibration: Calibration, twirled: bool
) -> np.ndarray:
    matrix = reduce(np.kron, [_relaxation(calibration.qubits[q], noise.time) for q in qubits])
    matrix[:, 1:] *= 1 - noise.depolarising
    return np.diag(np.diag(matrix)) if twirled else matrix


def _relaxation(qubit: QubitData, time: float) -> np.ndarray:
    along, across = math.exp(-time / qubit.t1), math.exp(-time / qubit.t2)
    matrix = np.diag([1.0, across, across, along])
    matrix[3, 0] = 1 - along
    return matrix


@lru_cache(maxsize=4096)
def _gate_matrix(name: str, parameter: float | None) -> np.ndarray:
    from qiskit.circuit.library import get_standard_gate_name_mapping
    from qiskit.quantum_info import Operator

    if name == "delay":
        return np.eye(4)
    gate = get_standard_gate_name_mapping()[name]
    gate = gate if parameter is None else gate.base_class(parameter)
    return transfer_matrix(Operator(gate).reverse_qargs().data)

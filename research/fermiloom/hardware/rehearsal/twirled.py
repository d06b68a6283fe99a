"""A device's gates as Cliffords and rotations, and their noise as Pauli errors."""

import math
from functools import lru_cache

from fermiloom.circuits.gates import Gate
from fermiloom.hardware.calibration import Calibration
from fermiloom.hardware.rehearsal.channels import Noise, noise_of
from fermiloom.hardware.rehearsal.parts import Part, Step
from fermiloom.simulation.noise.readable import Readable, readable
from fermiloom.simulation.noise.shots import PauliNoise

_CLIFFORDS = {"cx": "CX", "cz": "CZ", "sx": "SQRT_X", "x": "X", "id": "I", "delay": "I"}
_QUARTER_TURNS = {"RZ": ("I", "S", "Z", "S_DAG"), "RX": ("I", "SQRT_X", "X", "SQRT_X_DAG")}
_ROUNDING = 1e-12


def with_pauli_noise(
    part: Part, calibration: Calibration
) -> tuple[Readable, dict[int, PauliNoise]]:
    """The part on qubits numbered from 0, and the noise after each of its gates that has any."""
    numbers = {qubit: k for k, qubit in enumerate(part.qubits)}
    gates, noise = list[Gate](), {}
    for step in part.steps:
        gates += _gates(step._replace(qubits=tuple(numbers[qubit] for qubit in step.qubits)))
        if any(own := noise_of(step, calibration)):
            noise[len(gates) - 1] = _twirled(own, step.qubits, calibration)
    return readable(gates, len(numbers), [numbers[qubit] for qubit in part.read]), noise


def _gates(step: Step) -> list[Gate]:
    """The last one acts on all the step's qubits."""
    name, qubits, angle = step
    if name in _CLIFFORDS:
        return [Gate(_CLIFFORDS[name], qubits)]
    first, second, cnot = qubits[:1], qubits[1:], Gate("CX", qubits)
    if name == "ecr":
        return [Gate("S", first), Gate("X", first), Gate("SQRT_X_DAG", second), cnot]
    if name == "rzz":
        return [cnot, _turn("RZ", second, angle or 0.0), cnot]
    return [_turn(name.upper(), qubits, angle or 0.0)]


def _turn(name: str, qubits: tuple[int, ...], angle: float) -> Gate:
    quarters = round(2 * angle / math.pi)
    if abs(angle - quarters * math.pi / 2) < _ROUNDING:
        return Gate(_QUARTER_TURNS[name][quarters % 4], qubits)
    return Gate(name, qubits, angle)


@lru_cache(maxsize=4096)
def _twirled(noise: Noise, qubits: tuple[int, ...], calibration: Calibration) -> PauliNoise:
    """Relaxation becomes X and Y at the rate `1/(4 T1)` each, and Z at `1/(2 T2) - 1/(4 T1)`."""

    def flips(t1: float, t2: float) -> tuple[float, float, float]:
        x, z = (-math.expm1(-noise.time * rate) / 2 for rate in (0.5 / t1, 1 / t2 - 0.5 / t1))
        return x, x, z

    uniform = noise.depolarising * (1 - 4.0 ** -len(qubits))
    return PauliNoise(uniform, [flips(*calibration.qubits[qubit][:2]) for qubit in qubits])

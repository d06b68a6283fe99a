"""Lowering a schedule to CNOTs and one-qubit gates."""

from typing import Any

from fermiloom.circuits.formulas import schedule
from fermiloom.circuits.gates import Circuit, Gate, gather, inverse
from fermiloom.circuits.system import System


def synthesise(system: System, time: Any = 1.0, steps: int = 1, order: int = 1) -> Circuit:
    """The product formula for `exp(-i H time)`, with one CNOT ladder for each string."""
    gates: list[Gate] = []
    for layer, duration in schedule(system.layers, time, steps, order):
        for block in layer.blocks:
            for factors, coefficient in zip(block.strings.lists(), block.coefficients.tolist()):
                ladder = gather(factors)
                rotation = Gate("RZ", (factors[0] >> 2,), 2 * coefficient * duration)
                gates += [*ladder, rotation, *inverse(ladder)]
    return Circuit(system.n_qubits, gates, -system.constant * time)

"""What a circuit costs on a device, once its qubits must be neighbours to interact."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from fermiloom.circuits.gates import Circuit
from fermiloom.hardware.devices import transpiled
from fermiloom.hardware.qasm import to_qiskit

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit import CircuitInstruction
    from qiskit.providers import BackendV2


class RoutingCost(NamedTuple):
    """The device's own two-qubit gates, their depth, and the chance that nothing errs."""

    two_qubit_gates: int
    two_qubit_depth: int
    success: float


def routing_cost(circuit: Circuit, device: BackendV2, seed: int = 0) -> RoutingCost:
    """The cost of running the circuit and measuring every qubit."""
    measured = to_qiskit(circuit.to_cirq(), circuit.n_qubits)
    # This adds a barrier too, without which the transpiler drops the last diagonal gates.
    measured.measure_all()
    routed = transpiled(measured, device, seed)
    return RoutingCost(
        routed.size(_is_two_qubit_gate),
        routed.depth(_is_two_qubit_gate),
        success_chance(routed, device),
    )


def success_chance(routed: QuantumCircuit, device: BackendV2) -> float:
    """`prod (1 - error)` over gates and measurements, by the device's calibration.

    Decay of idle qubits and crosstalk are left out.
    """
    calibrations = (
        device.target[step.name].get(tuple(routed.find_bit(qubit).index for qubit in step.qubits))
        for step in routed.data
        if step.name != "barrier"
    )
    return math.prod(
        (1 - known.error for known in calibrations if known and known.error), start=1.0
    )


def _is_two_qubit_gate(step: CircuitInstruction) -> bool:
    return len(step.qubits) == 2 and step.name != "barrier"

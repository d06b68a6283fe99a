"""Amplifying a circuit's noise by a known factor: a gate `G` becomes `G G+ G`."""

import math
from collections import Counter
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.circuit import CircuitInstruction

_OWN_INVERSES = ("x", "cx", "cz", "ecr")
_FOLDED = (*_OWN_INVERSES, "sx", "rx", "rzz")


def folded(circuit: "QuantumCircuit", scale: int) -> "QuantumCircuit":
    """The same unitary in the device's gates, with `scale` times as many that are not virtual.

    For an even scale, the gates on each qubit or coupler take turns to be folded once more.
    """
    if scale == 1:
        return circuit
    result, seen = circuit.copy_empty_like(), Counter[tuple[str, frozenset]]()
    for step in circuit.data:
        result._append(step)
        if step.name in _FOLDED:
            kind = step.name, frozenset(step.qubits)
            # Places start out of step with each other, so that lone gates even out too.
            seen[kind] = seen.get(kind, len(seen)) + 1
            for _ in range((scale - 1 + seen[kind] % 2) // 2):
                _append_inverse(result, step)
                result._append(step)
    return result


def _append_inverse(circuit: "QuantumCircuit", step: "CircuitInstruction") -> None:
    """A rotation's inverse is itself between two Paulis that anticommute with its axis."""
    qubit = step.qubits[0]
    if step.name in _OWN_INVERSES:
        circuit._append(step)
    elif step.name == "rzz":
        circuit.x(qubit)
        circuit._append(step)
        circuit.x(qubit)
    else:
        circuit.rz(math.pi, qubit)
        circuit._append(step)
        circuit.rz(-math.pi, qubit)
        circuit.global_phase -= math.pi / 2 * (step.name == "sx")

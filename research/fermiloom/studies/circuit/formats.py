"""A circuit as OpenQASM."""

from dataclasses import replace
from numbers import Real

from fermiloom.circuits.gates import Gate
from fermiloom.hardware.qasm import to_qasm
from fermiloom.studies.circuit.result import Export
from fermimap.memory import require_memory

SUFFIXES = None

_LONG = 100_000
_BYTES_PER_GATE = 80


def content(result: Export) -> str:
    """The header says which qubits hold each mode."""
    comment = "\n".join([result.title, *result.legend])
    width, first = result.device_qubits or result.qubits, list[Gate]()
    if result.unitary and result.gates > _LONG and isinstance(result.time, Real):
        require_memory(_BYTES_PER_GATE * result.gates, "the QASM text", "use fewer steps")
        first = list(result.unitary.gates)
        result = replace(result, unitary=replace(result.unitary, gates=[]))
    circuit, version = result.to_cirq(), result.qasm_version
    return to_qasm(circuit, width, version, comment=comment, bit_for_qubit=True, first=first)

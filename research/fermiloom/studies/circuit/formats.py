"""A circuit as OpenQASM."""

from fermiloom.hardware.qasm import to_qasm
from fermiloom.studies.circuit.result import Export

SUFFIXES = None


def content(result: Export) -> str:
    """The header says which qubits hold each mode."""
    comment = "\n".join([result.title, *result.legend])
    circuit, width = result.to_cirq(), result.device_qubits or result.qubits
    return to_qasm(circuit, width, result.qasm_version, comment=comment, bit_for_qubit=True)

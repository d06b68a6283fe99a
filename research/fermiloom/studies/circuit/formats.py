"""A circuit as OpenQASM."""

from fermiloom.hardware.qasm import to_qasm
from fermiloom.studies.circuit.result import Export

SUFFIXES = None


def content(result: Export) -> str:
    """The header says which qubits hold each mode."""
    comment = "\n".join([result.title, *result.legend])
    return to_qasm(result.to_cirq(), result.qubits, result.qasm_version, comment=comment)

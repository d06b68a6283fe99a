"""The circuit that measures one correlation, as OpenQASM."""

from fermiloom.hardware.qasm import to_qasm
from fermiloom.studies.response.result import Response
from fermiloom.studies.response.tables import correlation_name

SUFFIXES = (".qasm",)


def content(result: Response) -> str:
    circuit = result.to_cirq()
    value, size = complex(result.noiseless[0, -1]), len(circuit.all_qubits())
    lines = [
        f"{result.model}: {correlation_name(result)} in the ground state, "
        f"at time {result.times[-1]:g}.",
        f"Its {result.part} part is P(0) - P(1) of the ancilla, q[{size - 1}].",
        f"Without noise that is {value.real if result.part == 'real' else value.imag:z.6f}.",
    ]
    return to_qasm(circuit, size, result.qasm_version, comment="\n".join(lines))

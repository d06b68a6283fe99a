"""From circuits to devices: QASM, Qiskit, IBM Runtime and mitigation."""

"""The simulators: qsim on all qubits, and an engine on the reachable subspace."""

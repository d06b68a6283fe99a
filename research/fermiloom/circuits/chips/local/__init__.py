"""Circuits on a coupling graph for encodings whose terms act on few qubits."""

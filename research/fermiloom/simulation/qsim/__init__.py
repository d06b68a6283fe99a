"""Simulation on all qubits, by qsim."""

"""Simulation in the span of the basis states that a Hamiltonian can reach."""

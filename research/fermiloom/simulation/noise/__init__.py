"""Pauli noise on a synthesised circuit, by trajectories that stay in the code space.

A Pauli error, pushed to the end of the circuit, reverses some later rotations and flips some
outcomes (`faults`). The rotations commute with the stabilizers, so whatever their signs they act
within the code space (`rotations`), however many qubits hold it.
"""

__all__: list[str] = []

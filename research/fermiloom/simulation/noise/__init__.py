"""Pauli noise on a synthesised circuit, by trajectories that stay in the code space.

A Pauli error, pushed to the end of the circuit, reverses some later rotations and flips some
outcomes (`faults`, `tracks`). The rotations commute with the stabilizers, so whatever their signs
they act within the code space (`rotations`), however many qubits hold it. If they are all quadratic
in the Majoranas (`bilinears`), the state stays Gaussian too (`gaussian`).
"""

__all__: list[str] = []

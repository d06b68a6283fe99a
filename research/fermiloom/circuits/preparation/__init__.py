"""Circuits that take all zeros to a start, in any encoding.

A start is first made on a few bare qubits, as if in Jordan-Wigner (`Draft`). One Clifford circuit
then carries that into the encoding (`encoder`). So a Givens rotation costs two CNOTs in every
encoding, and the strings are paid for once.
"""

from fermiloom.circuits.preparation.starts import preparation as preparation
from fermiloom.circuits.preparation.starts import require_held as require_held

__all__: list[str] = []

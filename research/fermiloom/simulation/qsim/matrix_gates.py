"""Lowering a schedule for a state-vector simulator: few gates, each a small matrix."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.formulas import Stage
from fermiloom.circuits.gates import cirq_operations, gather, inverse
from fermiloom.simulation.dense import pauli_matrix
from fermimap.algebra.paulis import PauliSum, Z

if TYPE_CHECKING:
    import cirq

WIDEST_MATRIX = 4
"""Beyond four qubits, qsim's arithmetic costs more than a further pass over memory."""

_Term = tuple[frozenset[int], float]


def matrix_gates(stages: Iterable[Stage]) -> "list[cirq.Operation]":
    """One matrix gate for each small block; a wide one first gathers its common factors."""

    @cache
    def lower(stage: Stage) -> "list[cirq.Operation]":
        chunks = [chunk for block in stage.layer.blocks for chunk in _chunks(block)]
        return [operation for chunk in chunks for operation in _exponential(chunk, stage.duration)]

    return [operation for stage in stages for operation in lower(stage)]


def matrix_gate(matrix: np.ndarray, qubits: Sequence[int]) -> "cirq.Operation":
    """The gate of a unitary matrix in whose indices bit `k` is `qubits[k]`."""
    import cirq

    return cirq.MatrixGate(matrix, unitary_check=False).on(*map(cirq.LineQubit, qubits[::-1]))


def _parts(terms: list[_Term]) -> tuple[list[int], set[int]]:
    """The factors that all strings share, and the other qubits that any of them acts on."""
    strings = [string for string, _ in terms]
    common = frozenset.intersection(*strings)
    return sorted(common), {factor >> 2 for factor in frozenset.union(*strings) - common}


def _chunks(block: PauliSum) -> Iterator[list[_Term]]:
    """Cut a block, whose strings commute, into pieces that each fit one matrix."""
    chunk: list[_Term] = []
    for factors, coefficient in sorted(zip(block.strings.lists(), block.coefficients.tolist())):
        term = frozenset(factors), coefficient
        common, core = _parts([*chunk, term])
        if len(core) + bool(common) > WIDEST_MATRIX:
            yield chunk
            chunk = []
        chunk.append(term)
    yield chunk


def _exponential(terms: list[_Term], duration: float) -> "list[cirq.Operation]":
    common, core = _parts(terms)
    gathered = (
        common[WIDEST_MATRIX - len(core) - 1 :] if len(common) + len(core) > WIDEST_MATRIX else []
    )
    parity = {gathered[0] & ~3 | Z} if gathered else set()
    strings = [string.difference(gathered) | parity for string, _ in terms]
    qubits = sorted({factor >> 2 for string in strings for factor in string})
    masks = [
        (
            sum((f & 1) << qubits.index(f >> 2) for f in string),
            sum((f >> 1 & 1) << qubits.index(f >> 2) for f in string),
        )
        for string in strings
    ]
    if not qubits:
        return []
    energies, vectors = np.linalg.eigh(
        pauli_matrix(masks, np.array([c for _, c in terms]), len(qubits))
    )
    unitary = vectors * np.exp(-1j * duration * energies) @ vectors.conj().T
    frame = gather(gathered)
    return [*cirq_operations(frame), matrix_gate(unitary, qubits), *cirq_operations(inverse(frame))]

"""Fewer two-qubit gates on devices that rotate about ZZ by any angle in `(0, pi/2]`.

Up to one-qubit gates, any gates on one pair are `exp(i (x XX + y YY + z ZZ))`, with each angle at
most `pi/4` in size. That takes one `RZZ` for each angle that is not zero.
"""

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from fermiloom.circuits.gates import TO_Z, Circuit, Gate, count_cnots, inverse
from fermimap.algebra.paulis import X, Y, Z

_NEGLIGIBLE = 1e-14


def with_rzz(circuit: Circuit) -> Circuit:
    """The same unitary, with `RZZ` wherever that takes fewer gates on a pair of qubits."""
    gates: list[Gate] = []
    phase, cheaper = circuit.phase, cache(_cheaper)
    for run in _runs(circuit.gates):
        if count_cnots(run) < 2:
            gates += run
            continue
        pair = run[0].qubits
        part = cheaper(tuple(g._replace(qubits=tuple(map(pair.index, g.qubits))) for g in run))
        gates += [g._replace(qubits=tuple(pair[q] for q in g.qubits)) for g in part.gates]
        phase += part.phase
    return Circuit(circuit.n_qubits, gates, phase)


def _runs(gates: Sequence[Gate]) -> Iterator[list[Gate]]:
    """Single gates, and the longest stretches on one pair that start and end on both qubits."""
    runs: list[list[Gate]] = []
    latest: dict[int, list[Gate]] = {}
    waiting: dict[int, list[Gate]] = {}
    for gate in gates:
        if len(gate.qubits) == 1:
            waiting.setdefault(gate.qubits[0], []).append(gate)
            continue
        a, b = gate.qubits
        before = waiting.pop(a, []) + waiting.pop(b, [])
        if a in latest and latest[a] is latest.get(b):
            latest[a] += [*before, gate]
        else:
            latest[a] = latest[b] = [gate]
            runs += [before, latest[a]]
    yield from (*runs, *waiting.values())


def _cheaper(gates: tuple[Gate, ...]) -> Circuit:
    """Of these gates on qubits 0 and 1, and their Cartan form, the one with fewer on both."""
    given = Circuit(2, gates)
    unitary = given.to_cirq().unitary()
    is_diagonal = abs(unitary - np.diag(unitary.diagonal())).max() < _NEGLIGIBLE
    built = _diagonal_form(unitary.diagonal()) if is_diagonal else _cartan_form(unitary)
    if count_cnots(built) >= given.two_qubit_gates:
        return given
    product = Circuit(2, built).to_cirq().unitary()
    phase = float(np.angle(np.vdot(product, unitary)))
    # Near a degeneracy the decomposition loses digits.
    is_exact = abs(cmath.exp(1j * phase) * product - unitary).max() < 1e-12
    return Circuit(2, built, phase) if is_exact else given


def _diagonal_form(entries: np.ndarray) -> list[Gate]:
    """A rotation about ZZ and one about each Z, up to a phase."""
    both = cmath.phase(entries[1] * entries[2] / (entries[0] * entries[3])) / 2
    angles = np.angle(entries[[2, 1]] / entries[0] * cmath.exp(-1j * both)).tolist()
    turns = [Gate("RZ", (q,), angle) for q, angle in enumerate(angles) if abs(angle) > _NEGLIGIBLE]
    return [*turns, *_rotation(Z, both)]


def _cartan_form(unitary: np.ndarray) -> list[Gate]:
    import cirq

    form = cirq.kak_decomposition(unitary, atol=_NEGLIGIBLE, rtol=0, check_preconditions=False)
    angles = zip((X, Y, Z), form.interaction_coefficients)
    return [
        *_turns(form.single_qubit_operations_before),
        *(gate for pauli, angle in angles for gate in _rotation(pauli, -2 * angle)),
        *_turns(form.single_qubit_operations_after),
    ]


def _rotation(pauli: int, angle: float) -> list[Gate]:
    """`exp(-i angle P P / 2)`, where an X on one side turns the sign."""
    if abs(angle) < _NEGLIGIBLE:
        return []
    change = [Gate(TO_Z[pauli], (qubit,)) for qubit in (0, 1) if pauli != Z]
    change += [Gate("X", (0,))] * bool(angle < 0)
    return [*change, Gate("RZZ", (0, 1), min(float(abs(angle)), math.pi / 2)), *inverse(change)]


def _turns(matrices: Sequence[np.ndarray]) -> Iterator[Gate]:
    """One-qubit unitaries by Euler's angles, up to a phase."""
    for qubit, matrix in enumerate(matrices):
        a, b = matrix[:, 0] / np.sqrt(complex(np.linalg.det(matrix)))
        first, second = cmath.phase(a), cmath.phase(b)
        angles = -first - second, 2 * math.atan2(abs(b), abs(a)), second - first
        for name, angle in zip(("RZ", "RY", "RZ"), angles):
            if abs(angle) > _NEGLIGIBLE:
                yield Gate(name, (qubit,), angle)

"""Clifford circuits for Fock states: `prod_S (1 + S) |b>` over the stabilizers `S`."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import xor
from typing import TYPE_CHECKING

from fermimap.algebra.paulis import PauliSum, bits_of
from fermimap.algebra.stabilizers import echelon_form, signed_paulis

if TYPE_CHECKING:
    import cirq

CliffordGate = tuple[str, tuple[int, ...]]
"""A gate's name in Stim, and its qubits."""

_PHASE_GATES = {1: "S", 2: "Z", 3: "S_DAG"}


def fock_map(stabilizers: PauliSum, parities: PauliSum) -> tuple[int, list[int]]:
    """Solve for basis states that project onto Fock states: `(offset, columns)`.

    The state for some filled modes is the exclusive or of the offset and those modes' columns,
    with bit `q` for qubit `q`. A one above the last qubit means that the code space holds no
    such Fock state.
    """
    n_qubits = parities.n_qubits
    pivoted, diagonal = echelon_form(stabilizers)
    # Each equation fixes the parity of some qubits to a sum: bit 0 is a constant, bit p + 1 is n_p.
    equations = [(p.z, p.phase // 2 | 2 << k) for k, p in enumerate(signed_paulis(parities))]
    equations += [(p.z, p.phase // 2) for p in diagonal]
    equations += [(1 << pivot, 0) for pivot, _ in pivoted]
    solved: dict[int, tuple[int, int]] = {}
    sums: dict[int, int] = {}
    for mask, total in equations:
        while (top := mask.bit_length() - 1) in solved:
            mask, total = mask ^ solved[top][0], total ^ solved[top][1]
        if mask:
            solved[top] = mask, total
        elif total:
            sums[n_qubits + len(sums)] = total
    for top, (mask, total) in sorted(solved.items()):
        sums[top] = reduce(xor, (sums.get(qubit, 0) for qubit in bits_of(mask)), total)
    columns = [0] * (len(parities) + 1)
    for qubit, total in sums.items():
        for column in bits_of(total):
            columns[column] |= 1 << qubit
    return columns[0], columns[1:]


def projection_gates(stabilizers: PauliSum, state: int) -> list[CliffordGate]:
    """Gates that take all zeros to the projection of a basis state onto the code space.

    While a qubit that `S` flips is still 0, `1 + S` is a Hadamard on it followed by the rest
    of `S` under its control. A Z on a qubit that is still 0 costs nothing.
    """
    gates: list[CliffordGate] = []
    touched = 0
    for pivot, (x, z, phase) in reversed(echelon_form(stabilizers)[0]):
        # The X gates of the basis state come last, which changes the sign of some stabilizers.
        phase = (phase + 2 * (z & state).bit_count() - (x & z & touched).bit_count()) % 4
        gates.append(("H", (pivot,)))
        if phase:
            gates.append((_PHASE_GATES[phase], (pivot,)))
        for qubit in bits_of((x | z & touched) ^ 1 << pivot):
            flips, signs = x >> qubit & 1, (z & touched) >> qubit & 1
            if flips and signs:
                gates += [("S_DAG", (qubit,)), ("CX", (pivot, qubit)), ("S", (qubit,))]
            else:
                gates.append(("CX" if flips else "CZ", (pivot, qubit)))
        touched |= x
    return gates + [("X", (qubit,)) for qubit in bits_of(state)]


def cirq_circuit(gates: Iterable[CliffordGate], n_qubits: int) -> "cirq.Circuit":
    """The gates on `LineQubit(0 .. n_qubits - 1)`."""
    import cirq

    known = cirq_gates()
    return on_register([known[name](*map(cirq.LineQubit, on)) for name, on in gates], n_qubits)


def cirq_gates() -> "dict[str, cirq.Gate]":
    """Cirq's Clifford gates by Stim's names."""
    import cirq

    gates = {"H": cirq.H, "X": cirq.X, "Y": cirq.Y, "Z": cirq.Z, "CX": cirq.CNOT, "CZ": cirq.CZ}
    return gates | {
        "S": cirq.S,
        "S_DAG": cirq.S**-1,
        "SQRT_X": cirq.X**0.5,
        "SQRT_X_DAG": cirq.X**-0.5,
    }


def on_register(operations: "Sequence[cirq.Operation]", n_qubits: int) -> "cirq.Circuit":
    """A circuit in which an identity holds the place of each idle qubit, lest Cirq drop it."""
    import cirq

    busy = {qubit for operation in operations for qubit in operation.qubits}
    return cirq.Circuit(
        [cirq.I(q) for q in cirq.LineQubit.range(n_qubits) if q not in busy], operations
    )

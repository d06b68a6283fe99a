"""Clifford circuits for Fock states: `prod_S (1 + S) |b>` over the stabilizers `S`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from fermimap.paulis import PauliSum, bits_of
from fermimap.stabilizers import echelon_form, signed_paulis

if TYPE_CHECKING:
    import cirq

CliffordGate = tuple[str, tuple[int, ...]]
"""A gate's name in Stim, and its qubits."""

_PHASE_GATES = {1: "S", 2: "Z", 3: "S_DAG"}


def basis_state(stabilizers: PauliSum, parities: PauliSum, occupied: set[int]) -> int:
    """Solve for a basis state with these occupations that the stabilizers do not annihilate."""
    equations = [
        (p.z, (p.phase // 2) ^ (k in occupied)) for k, p in enumerate(signed_paulis(parities))
    ]
    equations += [(p.z, p.phase // 2) for p in echelon_form(stabilizers)[1]]
    solved: dict[int, tuple[int, int]] = {}
    for mask, value in equations:
        while mask.bit_length() in solved:
            other_mask, other_value = solved[mask.bit_length()]
            mask, value = mask ^ other_mask, value ^ other_value
        if mask:
            solved[mask.bit_length()] = mask, value
        elif value:
            raise ValueError(
                f"the state with modes {sorted(occupied)} filled lies in a parity sector that "
                "this encoding does not hold; fill other modes, or use another encoding"
            )
    state = 0
    for length, (mask, value) in sorted(solved.items()):
        state |= ((mask & state).bit_count() + value) % 2 << (length - 1)
    return state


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
    """The gates on `LineQubit(0 .. n_qubits - 1)`; an identity keeps each idle qubit in it."""
    import cirq

    known = {"H": cirq.H, "S": cirq.S, "S_DAG": cirq.S**-1, "X": cirq.X, "Z": cirq.Z}
    known |= {"CX": cirq.CNOT, "CZ": cirq.CZ}
    line = cirq.LineQubit.range(n_qubits)
    operations = [known[name](*(line[q] for q in qubits)) for name, qubits in gates]
    busy = {qubit for operation in operations for qubit in operation.qubits}
    return cirq.Circuit([cirq.I(qubit) for qubit in line if qubit not in busy], operations)

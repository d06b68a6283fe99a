"""A light circuit of one-qubit gates and CNOTs, and its translation to Cirq."""

import cmath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import starmap
from typing import TYPE_CHECKING, Any, NamedTuple

from fermimap.algebra.paulis import X, Y, Z
from fermimap.preparation import cirq_gates

if TYPE_CHECKING:
    import cirq


class Gate(NamedTuple):
    """A Clifford gate by Stim's name, or `RX`, `RY`, `RZ` or `RZZ`: `exp(-i angle P / 2)`."""

    name: str
    qubits: tuple[int, ...]
    angle: Any = None


ROTATIONS = {X: "RX", Y: "RY", Z: "RZ"}
TO_Z = {X: "H", Y: "SQRT_X"}
"""The gate `C` with `C P C+ = Z`."""
_INVERSES = {"S": "S_DAG", "S_DAG": "S", "SQRT_X": "SQRT_X_DAG", "SQRT_X_DAG": "SQRT_X"}


@dataclass(frozen=True)
class Circuit:
    """The unitary `exp(i phase) gates[-1] ... gates[0]`."""

    n_qubits: int
    gates: Sequence[Gate]
    phase: Any = 0.0

    @property
    def two_qubit_gates(self) -> int:
        """The number of CNOTs."""
        return count_cnots(self.gates)

    @property
    def two_qubit_depth(self) -> int:
        """The longest chain of CNOTs that must run one after another."""
        depths = [0] * self.n_qubits
        for gate in self.gates:
            if len(gate.qubits) == 2:
                a, b = gate.qubits
                depths[a] = depths[b] = max(depths[a], depths[b]) + 1
        return max(depths, default=0)

    @property
    def touched(self) -> set[int]:
        """The qubits that some gate acts on."""
        return {qubit for gate in self.gates for qubit in gate.qubits}

    def to_cirq(self, qubits: Iterable[int] | None = None) -> "cirq.Circuit":
        """The same unitary, phase included, on `LineQubit(0 .. n_qubits - 1)`.

        An identity holds the place of each idle qubit, or only of those among `qubits`.
        """
        import cirq

        idle = sorted(set(range(self.n_qubits) if qubits is None else qubits) - self.touched)
        moments = [[cirq.I(cirq.LineQubit(qubit)) for qubit in idle]] if idle else []
        free = defaultdict[int, int](int)
        # Each as early as it can be, as Cirq would place it many times more slowly.
        for gate, operation in zip(self.gates, cirq_operations(self.gates)):
            first, last = gate.qubits[0], gate.qubits[-1]
            place = max(free[first], free[last])
            free[first] = free[last] = place + 1
            if place == len(moments):
                moments.append([])
            moments[place].append(operation)
        circuit = cirq.Circuit.from_moments(*(cirq.Moment.from_ops(*each) for each in moments))
        if self.phase != 0:
            import sympy

            exp = sympy.exp if isinstance(self.phase, sympy.Basic) else cmath.exp
            circuit.append(cirq.global_phase_operation(exp(1j * self.phase)))
        return circuit


def count_cnots(gates: Iterable[Gate]) -> int:
    """The number of two-qubit gates."""
    return sum(len(gate.qubits) == 2 for gate in gates)


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    """The gates that undo `gates`."""
    return [
        Gate(_INVERSES.get(name, name), qubits, None if angle is None else -angle)
        for name, qubits, angle in reversed(gates)
    ]


def gather(factors: Sequence[int]) -> list[Gate]:
    """Gates that turn a Pauli string into Z on its first qubit, by a tree of CNOTs."""
    gates = [Gate(TO_Z[f & 3], (f >> 2,)) for f in factors if f & 3 != Z]
    qubits = [factor >> 2 for factor in factors]
    while len(qubits) > 1:
        gates += [Gate("CX", pair) for pair in zip(qubits[1::2], qubits[::2])]
        qubits = qubits[::2]
    return gates


def cirq_operations(gates: Iterable[Gate]) -> "list[cirq.Operation]":
    """Each gate as an operation on `LineQubit`s."""
    import cirq

    fixed, rotations = cirq_gates(), {"RX": cirq.rx, "RY": cirq.ry, "RZ": cirq.rz, "RZZ": _rzz}

    @cache
    def operation(name: str, qubits: tuple[int, ...], angle: Any) -> "cirq.Operation":
        gate = fixed[name] if angle is None else rotations[name](angle)
        return gate.on(*map(cirq.LineQubit, qubits))

    return list(starmap(operation, gates))


def _rzz(angle: float) -> "cirq.Gate":
    import cirq

    return cirq.ZZPowGate(exponent=angle / cmath.pi, global_shift=-0.5)

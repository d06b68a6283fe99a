"""One-qubit Clifford gates: changing bases, and fusing them without losing the global phase."""

import cmath
import math
from collections.abc import Iterable
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.gates import ROTATIONS, Gate, inverse
from fermimap.algebra.paulis import X, Y, Z

_MATRICES = {
    "H": np.array([[1, 1], [1, -1]]) / 2**0.5,
    "S": np.diag([1, 1j]),
    "S_DAG": np.diag([1, -1j]),
    "SQRT_X": np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2,
    "SQRT_X_DAG": np.array([[1 - 1j, 1 + 1j], [1 + 1j, 1 - 1j]]) / 2,
    "X": np.array([[0, 1], [1, 0]]),
    "Y": np.array([[0, -1j], [1j, 0]]),
    "Z": np.diag([1, -1]),
}
_PAULIS = {X: _MATRICES["X"], Y: _MATRICES["Y"], Z: _MATRICES["Z"]}
_AXES = {name: axis for axis, name in ROTATIONS.items()}


class _Clifford(NamedTuple):
    """One of the 24 elements `C`, by its shortest word.

    `images[P]` is the Pauli and sign of `C P C+`. `then[gate]` is the element that `gate C`
    equals, and the phase left over, in eighths of a turn.
    """

    word: tuple[str, ...]
    images: dict[int, tuple[int, int]]
    then: dict[str, tuple[int, int]]


@cache
def _group() -> list[_Clifford]:
    matrices, group = [np.eye(2)], [_Clifford((), {}, {})]
    for matrix, element in zip(matrices, group):
        for pauli, before in _PAULIS.items():
            for image, after in _PAULIS.items():
                if sign := round(np.vdot(after, matrix @ before @ matrix.conj().T).real / 2):
                    element.images[pauli] = image, sign
        for name, gate in _MATRICES.items():
            overlaps = np.array(matrices).reshape(-1, 4).conj() @ (gate @ matrix).ravel() / 2
            if abs(overlaps).max() > 0.9:
                same = int(abs(overlaps).argmax())
                element.then[name] = same, round(4 * cmath.phase(overlaps[same]) / math.pi)
            else:
                element.then[name] = len(group), 0
                matrices.append(gate @ matrix)
                group.append(_Clifford((*element.word, name), {}, {}))
    return group


@cache
def _turn(moves: tuple[tuple[int, int], ...]) -> tuple[str, ...]:
    return next(c.word for c in _group() if all(c.images[p] == (to, 1) for p, to in moves))


def turn(qubit: int, moves: dict[int, int]) -> list[Gate]:
    """The shortest `C` with `C P C+ = moves[P]`, for one Pauli or two."""
    return [Gate(name, (qubit,)) for name in _turn(tuple(moves.items()))]


def controlled(a: int, b: int) -> list[Gate]:
    """The Pauli `b` applied where the Pauli `a` is -1, each given as `4 * qubit + pauli`.

    The gate is symmetric, its own inverse, and costs one CNOT.
    """
    control, target = (b, a) if b & 3 == Z or a & 3 == X else (a, b)
    basis = turn(control >> 2, {control & 3: Z}) + turn(target >> 2, {target & 3: X})
    return [*basis, Gate("CX", (control >> 2, target >> 2)), *inverse(basis)]


def fused(gates: Iterable[Gate], n_qubits: int) -> tuple[list[Gate], float]:
    """Fewer gates for the same unitary, and the phase that it has over them.

    Runs of one-qubit Cliffords become their shortest word, passing through rotations on the
    way. Equal CNOTs that meet cancel, and rotations that meet add up.
    """
    group, eighths = _group(), 0
    pending, out = [0] * n_qubits, dict[int, Gate]()
    history: list[list[int]] = [[] for _ in range(n_qubits)]
    places = count()

    def emit(gate: Gate) -> None:
        place = next(places)
        out[place] = gate
        for qubit in gate.qubits:
            history[qubit].append(place)

    def flush(qubits: Iterable[int]) -> None:
        for qubit in qubits:
            for name in group[pending[qubit]].word:
                emit(Gate(name, (qubit,)))
            pending[qubit] = 0

    for gate in gates:
        name, qubits, angle = gate
        line = history[qubits[0]]
        if name in _MATRICES:
            pending[qubits[0]], phase = group[pending[qubits[0]]].then[name]
            eighths += phase
        elif name in _AXES:
            images = group[pending[qubits[0]]].images.items()
            name, sign = next((ROTATIONS[p], s) for p, (to, s) in images if to == _AXES[name])
            if line and out[line[-1]].name == name:
                out[line[-1]] = Gate(name, qubits, out[line[-1]].angle + sign * angle)
            else:
                emit(Gate(name, qubits, sign * angle))
        else:
            flush(qubits)
            if line and out[line[-1]] == gate and history[qubits[1]][-1] == line[-1]:
                del out[line.pop()], history[qubits[1]][-1]
            else:
                emit(gate)
    flush(range(n_qubits))
    return list(out.values()), eighths % 8 * math.pi / 4

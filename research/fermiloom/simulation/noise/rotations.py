"""A circuit's rotations, on the `2^rank` states of the code space that their flips span.

Amplitudes are held as real numbers, with bit 0 of the index telling the imaginary part from the
real. Then `-i P` is a signed permutation, and `exp(-i angle P)` turns pairs of numbers in a plane.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
import stim

from fermiloom.circuits.gates import Gate
from fermimap.algebra.paulis import PauliSum, bits_of
from fermimap.algebra.rows import starts_of
from fermimap.algebra.stabilizers import Pauli, signed_paulis
from fermimap.memory import require_memory

MOST_FUSED = 6
_LOOK_BACK = 64


class Rotations(NamedTuple):
    """Pass `g` is the exponential of `|j> -> sum_k angles[k] (-1)^|signs[k] & j| |j ^ flips[g]>`.

    The sum runs from `starts[g]` to `starts[g + 1]`, and term `k` is rotation `places[k]` of the
    circuit. It begins in state 0, and `occupations[state, mode]` is what each state reads.
    """

    flips: np.ndarray
    starts: np.ndarray
    signs: np.ndarray
    angles: np.ndarray
    places: np.ndarray
    occupations: np.ndarray


class Turn(NamedTuple):
    """`exp(-i angle string)`, which is rotation `place` of a circuit."""

    string: Pauli
    angle: float
    place: int


def rotations_of(gates: Sequence[Gate], parities: PauliSum) -> Rotations:
    """Reduce a circuit after which the `parities`, products of Z, are measured.

    If its Clifford gates alone leave an outcome open, there are further terms, of place -1.
    """
    reduced, measured = _diagonalised(*pulled_back(gates, parities))
    basis = _basis(turn.string.x for turn in reduced)
    what = f"a noisy state of 2^{len(basis)} amplitudes"
    require_memory((17 + 2 * len(measured)) << len(basis), what, "use a smaller model")

    turns = []
    for (x, z, phase), angle, place in reduced:
        power = (phase - 1) % 4
        flip = sum((x >> top & 1) << k for k, top in enumerate(basis, 1))
        sign = sum((z & row).bit_count() % 2 << k for k, row in enumerate(basis.values(), 1))
        string = Pauli(flip | power % 2, sign | power % 2)
        turns.append(Turn(string, -angle if power >= 2 else angle, place))
    passes = _fused(turns)
    turns = [turn for fused in passes for turn in fused]
    return Rotations(
        np.array([fused[0].string.x for fused in passes], np.int64),
        starts_of([len(fused) for fused in passes]),
        np.array([turn.string.z for turn in turns], np.int64),
        np.array([turn.angle for turn in turns], float),
        np.array([turn.place for turn in turns], np.int64),
        _occupations(measured, basis.values()),
    )


def pulled_back(gates: Sequence[Gate], parities: PauliSum) -> tuple[list[Turn], list[Pauli]]:
    """The rotations that turn at all, and the parities, each moved before the Clifford gates."""
    frame, turns, places = stim.Tableau(parities.n_qubits), [], count()
    axes = {"RX": frame.x_output, "RY": frame.y_output, "RZ": frame.z_output}
    for name, qubits, angle in gates:
        if angle is None:
            frame.prepend(_inverse(name), qubits)
            continue
        place = next(places)
        if angle:
            axis = axes[name](*qubits)
            x, z = _masks(axis)
            string = Pauli(x, z, (x & z).bit_count() % 4)
            turns.append(Turn(string, axis.sign.real * angle / 2, place))
    return turns, [_before(parity, frame) for parity in signed_paulis(parities)]


def _diagonalised(turns: list[Turn], parities: list[Pauli]) -> tuple[list[Turn], list[Pauli]]:
    """The same outcomes, from parities that are products of Z.

    For a parity `Q` that flips qubit `j`, all is conjugated by a quarter turn about `i Z_j Q`.
    """

    def turned(string: Pauli, axis: Pauli) -> Pauli:
        return string if string.commutes(axis) else Pauli(0, 0, 1).times(axis).times(string)

    while flipping := next((parity for parity in parities if parity.x), None):
        axis = Pauli(0, flipping.x & -flipping.x, 1).times(flipping)
        parities = [turned(parity, axis) for parity in parities]
        turns = [turn._replace(string=turned(turn.string, axis)) for turn in turns]
        turns.insert(0, Turn(axis, -np.pi / 4, -1))
    return turns, parities


def _before(parity: Pauli, frame: stim.Tableau) -> Pauli:
    image = stim.PauliString(len(frame))
    for qubit in bits_of(parity.z):
        image *= frame.z_output(qubit)
    x, z = _masks(image)
    return Pauli(x, z, (parity.phase + (x & z).bit_count() + 2 * (image.sign.real < 0)) % 4)


def _masks(string: stim.PauliString) -> tuple[int, int]:
    x, z = (int.from_bytes(m.tobytes(), "little") for m in string.to_numpy(bit_packed=True))
    return x, z


@cache
def _inverse(name: str) -> stim.Tableau:
    return stim.Tableau.from_named_gate(name).inverse()


def _basis(masks: Iterable[int]) -> dict[int, int]:
    """A basis of the masks' span, each row under a bit that no other row has."""
    basis: dict[int, int] = {}
    for mask in dict.fromkeys(masks):
        for top, row in basis.items():
            if mask >> top & 1:
                mask ^= row
        if mask:
            new = mask.bit_length() - 1
            basis = {top: row ^ mask if row >> new & 1 else row for top, row in basis.items()}
            basis[new] = mask
    return basis


def _fused(turns: list[Turn]) -> list[list[Turn]]:
    """Move each turn back, past those it commutes with, to a pass that turns the same planes."""
    passes: list[list[Turn]] = []
    for turn in turns:
        home = None
        for earlier in reversed(passes[-_LOOK_BACK:]):
            if earlier[0].string.x == turn.string.x and len(earlier) < MOST_FUSED:
                home = earlier
            if home or not all(turn.string.commutes(other.string) for other in earlier):
                break
        if home:
            home.append(turn)
        else:
            passes.append([turn])
    return passes


def _occupations(parities: list[Pauli], rows: Iterable[int]) -> np.ndarray:
    table = np.array([[p.phase // 2 for p in parities]], np.uint8)
    for row in rows:
        change = np.array([(p.z & row).bit_count() % 2 for p in parities], np.uint8)
        table = np.concatenate([table, table ^ change])
    return table

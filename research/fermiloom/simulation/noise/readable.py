"""Giving any circuit the form that `rotations` needs: its Cliffords alone fix every outcome."""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import stim

from fermiloom.circuits.gates import Gate, gather, inverse
from fermimap.algebra.paulis import PauliSum, X, Y, Z
from fermimap.algebra.rows import Rows


class Readable(NamedTuple):
    """Gates, the measured `parities`, and the `rank`: the state has `2^rank` amplitudes."""

    gates: list[Gate]
    parities: PauliSum
    rank: int


def readable(gates: Sequence[Gate], n_qubits: int, read: Sequence[int]) -> Readable:
    """The same unitary, with a quarter turn added and undone for each outcome that is left open.

    If the Cliffords' state has a stabilizer `Q` that anticommutes with a measured `Z`, a quarter
    turn about `i Z Q` fixes that outcome. It is made by Cliffords, and undone by a rotation.
    """
    frame, flips = stim.Tableau(n_qubits), dict[int, int]()

    def follow(some: Iterable[Gate]) -> None:
        for name, qubits, angle in some:
            if angle is None:
                frame.prepend(_inverse(name), qubits)
                continue
            flip = _flipped(getattr(frame, f"{name[1].lower()}_output")(*qubits))
            while flip and (row := flips.setdefault(flip.bit_length(), flip)):
                flip ^= row

    gates = list(gates)
    follow(gates)
    for qubit in read:
        if flip := _flipped(frame.z_output(qubit)):
            axis = frame.inverse().z_output(flip.bit_length() - 1)
            axis[qubit] = 3 - axis[qubit]
            factors = [4 * q + (X, Y, Z)[axis[q] - 1] for q in axis.pauli_indices()]
            ladder, root = gather(factors), (factors[0] >> 2,)
            turn = [*ladder, Gate("S_DAG", root), Gate("RZ", root, math.pi / 2), *inverse(ladder)]
            follow(turn)
            gates += turn
    parities = PauliSum(n_qubits, Rows.of([4 * q + Z] for q in read), np.ones(len(read), complex))
    return Readable(gates, parities, len(flips))


def _flipped(string: stim.PauliString) -> int:
    return int.from_bytes(string.to_numpy(bit_packed=True)[0].tobytes(), "little")


@cache
def _inverse(name: str) -> stim.Tableau:
    return stim.Tableau.from_named_gate(name).inverse()

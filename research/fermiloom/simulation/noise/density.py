"""The exact density matrix of a few noisy qubits, as the real vector of its Pauli strings' means.

A channel is then its transfer matrix `R[i, j] = tr(P_i E(P_j)) / d`, with the Paulis in the order
I, X, Y, Z and the first qubit most significant.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fermiloom.progress import track

_PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
_ZERO = np.array([1.0, 0.0, 0.0, 1.0])
_OUTCOMES = np.array([[1.0, 0.0, 0.0, 1.0], [1.0, 0.0, 0.0, -1.0]]) / 2


class Channel(NamedTuple):
    """A transfer matrix on one qubit or two."""

    qubits: tuple[int, ...]
    matrix: np.ndarray


def transfer_matrix(unitary: np.ndarray) -> np.ndarray:
    """That of `rho -> U rho U+`."""
    strings = _strings(len(unitary))
    images = unitary @ strings @ unitary.conj().T
    return np.einsum("iab,jba->ij", strings, images).real / len(unitary)


def fused(channels: Iterable[Channel]) -> list[Channel]:
    """Multiply each channel into the last one that holds all its qubits, if no other came since."""
    blocks: list[Channel] = []
    last: dict[int, int] = {}
    for qubits, matrix in channels:
        homes = {last.get(qubit, -1) for qubit in qubits}
        if len(homes) > 1 or (home := homes.pop()) < 0:
            last |= dict.fromkeys(qubits, len(blocks))
            blocks.append(Channel(qubits, matrix))
            continue
        own, earlier = blocks[home]
        if qubits == own:
            product = matrix @ earlier
        elif len(qubits) == 2:
            product = matrix.reshape(4, 4, 4, 4).transpose(1, 0, 3, 2).reshape(16, 16) @ earlier
        else:
            product = matrix @ earlier.reshape(4 ** own.index(*qubits), 4, -1)
        blocks[home] = Channel(own, product.reshape(earlier.shape))
    return blocks


def probabilities(channels: Iterable[Channel], read: Sequence[int]) -> np.ndarray:
    """The chance of each outcome on the qubits `read`, the first most significant, from zeros."""
    state, order = np.ones(1), list[int]()
    idle = [Channel((qubit,), np.eye(4)) for qubit in read]
    for qubits, matrix in track(fused([*channels, *idle]), "blocks of gates on a density matrix"):
        for qubit in qubits:
            if qubit not in order:
                state, order = np.kron(_ZERO, state), [qubit, *order]
        state, order = _in_front(state, order, qubits)
        state = matrix @ state.reshape(len(matrix), -1)
        state = state.ravel()
    tensor = state.reshape((4,) * len(order))
    tensor = tensor[tuple(slice(None) if qubit in read else 0 for qubit in order)]
    order = [qubit for qubit in order if qubit in read]
    for qubit in read:
        tensor = np.tensordot(tensor, _OUTCOMES, (order.index(qubit), 1))
        order.remove(qubit)
    chances = np.maximum(tensor.ravel(), 0.0)
    return chances / chances.sum()


def _in_front(
    state: np.ndarray, order: list[int], qubits: Sequence[int]
) -> tuple[np.ndarray, list[int]]:
    moved = [*qubits, *(qubit for qubit in order if qubit not in qubits)]
    return state.reshape((4,) * len(order)).transpose([order.index(q) for q in moved]), moved


@cache
def _strings(levels: int) -> np.ndarray:
    if levels == 2:
        return _PAULIS
    return np.array([np.kron(first, second) for first in _PAULIS for second in _PAULIS])

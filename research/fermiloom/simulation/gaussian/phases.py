"""The global phase, which a covariance lacks.

Every Gaussian state is `phase v_1 v_2 ... |0>`, with each `v` linear in the Majoranas, and so is
every gate. Overlaps of such products are Pfaffians, which have no doubtful sign.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fermiloom.simulation.gaussian.rotations import Rotations, majorana_matrix, rotated_covariance
from fermiloom.simulation.gaussian.wick import pfaffians
from fermimap.memory import require_memory

_ALIGNED = 1e-15


class Product(NamedTuple):
    """`phase v_0 v_1 ... |0>`, with `v_k = sum_a vectors[k, a] g_a`."""

    vectors: np.ndarray
    phase: complex = 1


def product_of(covariance: np.ndarray) -> Product:
    """A state with this covariance: the Householder reflections that empty its modes in turn."""
    rest, vectors = covariance.copy(), []
    for a in range(0, len(covariance), 2):
        v = np.zeros(len(covariance))
        own, block = v[a + 1 :], rest[a + 1 :, a + 1 :]
        own[:] = rest[a, a + 1 :]
        tail = own[1:] @ own[1:]
        own[0] = 1 + own[0] if own[0] > 0 else tail / (1 - own[0])
        if (norm := np.linalg.norm(own)) > _ALIGNED:
            own /= norm
            change = np.outer(own, 2 * block @ own)
            block += change - change.T
            vectors.append(v)
    return Product(np.reshape(vectors, (-1, len(covariance))))


def overlap(bra: Product, ket: Product) -> complex:
    """`<bra|ket>`."""
    vectors = np.concatenate([bra.vectors[::-1].conj(), ket.vectors])
    if len(vectors) % 2:
        return 0j
    require_memory(48 * len(vectors) ** 2, "the phase of this state", "use a smaller system")
    lowering, raising = _ladders(vectors)
    return complex(np.conj(bra.phase) * ket.phase * pfaffians((lowering @ raising.T)[None])[0])


def evolved(state: Product, covariance: np.ndarray, gates: Iterable[Rotations]) -> Product:
    """The state after the gates, as `exp(angle g_a g_b) = g_a (cos g_a + sin g_b)`."""
    for gate in gates:
        (a, b), k = gate.pairs.T, np.arange(len(gate.pairs))
        own = np.zeros((2 * len(k), len(covariance)))
        own[2 * k, a] = 1
        own[2 * k + 1, a], own[2 * k + 1, b] = np.cos(gate.angles), np.sin(gate.angles)
        covariance = rotated_covariance(covariance, [majorana_matrix(gate, len(covariance) // 2)])
        short = product_of(covariance)
        phase = overlap(short, Product(np.concatenate([own, state.vectors]), state.phase))
        state = Product(short.vectors, gate.phase * phase / abs(phase))
    return state


def amplitudes(state: Product) -> np.ndarray:
    """All of them, with mode `p` as bit `p` of the index."""
    size = state.vectors.shape[1] // 2
    vector = np.zeros(1 << size, complex)
    vector[0] = state.phase
    signs = 1.0 - 2 * (np.bitwise_count(np.arange(len(vector) // 2)) & 1)
    for lowering, raising in zip(*_ladders(state.vectors[::-1])):
        before, vector = vector, np.zeros_like(vector)
        for p in range(size):
            old, new = before.reshape(-1, 2, 1 << p), vector.reshape(-1, 2, 1 << p)
            new[:, 0] += lowering[p] * signs[: 1 << p] * old[:, 1]
            new[:, 1] += raising[p] * signs[: 1 << p] * old[:, 0]
    return vector


def _ladders(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients of `a_p`, and those of `a+_p`."""
    return vectors[:, ::2] - 1j * vectors[:, 1::2], vectors[:, ::2] + 1j * vectors[:, 1::2]

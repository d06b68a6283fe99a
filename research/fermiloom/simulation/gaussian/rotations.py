"""Gates that are quadratic in the Majoranas, and how they turn orbitals and covariances.

A covariance is the real antisymmetric matrix `M[a, b] = <i g_a g_b>`.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array


class Rotations(NamedTuple):
    """`phase prod_k exp(angles[k] g_a g_b)`, over disjoint `pairs[k] = (a, b)` with `a < b`."""

    pairs: np.ndarray
    angles: np.ndarray
    phase: complex = 1


def majorana_matrix(gate: Rotations, size: int) -> csr_array:
    """The orthogonal `R` with `U g_a U+ = sum_b R[b, a] g_b`, on `size` modes."""
    (a, b), every, diagonal = gate.pairs.T, np.arange(2 * size), np.ones(2 * size)
    diagonal[a] = diagonal[b] = np.cos(2 * gate.angles)
    sines = np.sin(2 * gate.angles)
    return csr_array((np.r_[diagonal, sines, -sines], (np.r_[every, a, b], np.r_[every, b, a])))


def orbital_matrix(gate: Rotations, size: int) -> csr_array:
    """The unitary `u` with `U a+_p U+ = sum_q u[q, p] a+_q`, if the gate conserves particles."""
    r = majorana_matrix(gate, size)
    return (r[::2, ::2] + r[1::2, 1::2] + 1j * (r[1::2, ::2] - r[::2, 1::2])) / 2


def vacuum_phase(gate: Rotations) -> complex:
    """`<0|U|0>`, if the gate conserves particles."""
    a, b = gate.pairs.T
    return complex(gate.phase * np.exp(1j * gate.angles[a >> 1 == b >> 1].sum()))


def rotated(columns: np.ndarray, matrices: Iterable[Any]) -> np.ndarray:
    """Orbitals or Majorana vectors, after each of the matrices in turn."""
    for matrix in matrices:
        columns = matrix @ columns
    return columns


def rotated_covariance(covariance: np.ndarray, matrices: list[Any]) -> np.ndarray:
    """`R M R^T`, for each `R` in turn."""
    turned = rotated(rotated(covariance, matrices).T, matrices)
    return (turned.T - turned) / 2

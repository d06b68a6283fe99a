"""Wick's theorem: the mean of a product of Majoranas is a Pfaffian of the means of its pairs."""

from collections.abc import Callable

import numpy as np
from numba import njit

from fermiloom.states.slater import by_length
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I

Contractions = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""`<i g_a g_b>` for arrays of `a` and `b`, which differ."""


def mean(contractions: Contractions, operator: MajoranaSum) -> complex:
    """The expectation of a sum of monomials, in a Gaussian state."""
    phases = POWERS_OF_I[-(operator.monomials.lengths // 2) % 4]
    return complex((operator.coefficients * phases) @ minors(contractions, operator.monomials))


def minors(contractions: Contractions, monomials: Rows) -> np.ndarray:
    """The covariance's Pfaffian on each row: `i^k <g_1 ... g_2k>`, or 0 if the row is odd."""
    values = np.zeros(monomials.size)
    for places, rows in by_length(monomials):
        if rows.shape[1] == 2:
            values[places] = contractions(*rows.T)
        elif rows.shape[1] % 2 == 0:
            matrices = contractions(rows[:, :, None], rows[:, None])
            values[places] = pfaffians(np.ascontiguousarray(matrices))
    return values


@njit(cache=True, fastmath={"contract"})
def pfaffians(matrices: np.ndarray) -> np.ndarray:
    """Of antisymmetric matrices of even size, given by their upper triangles, which it spoils.

    This is Parlett and Reid's elimination, with pivoting.
    """
    values, size = np.ones(len(matrices), matrices.dtype), matrices.shape[1]
    for index, m in enumerate(matrices):
        for k in range(0, size, 2):
            pivot = k + 1 + np.argmax(np.abs(m[k, k + 1 :]))
            if pivot != k + 1:
                _exchange(m, k + 1, pivot)
                values[index] *= -1
            values[index] *= m[k, k + 1]
            if m[k, k + 1] == 0:
                break
            m[k, k + 2 :] /= m[k, k + 1]
            for i in range(k + 2, size):
                row, first, second = m[i, i + 1 :], m[k, i + 1 :], m[k + 1, i + 1 :]
                x, y = m[k + 1, i], m[k, i]
                for j in range(len(row)):
                    row[j] += x * first[j] - y * second[j]
    return values


@njit(cache=True)
def _exchange(m: np.ndarray, p: int, q: int) -> None:
    """Swap the indices `p < q` in an upper triangle, from row `p - 1` on."""
    m[p - 1, p], m[p - 1, q] = m[p - 1, q], m[p - 1, p]
    for j in range(p + 1, q):
        m[p, j], m[j, q] = -m[j, q], -m[p, j]
    for j in range(q + 1, len(m)):
        m[p, j], m[q, j] = m[q, j], m[p, j]
    m[p, q] = -m[p, q]

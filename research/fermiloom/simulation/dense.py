"""A state vector over all qubits, in which bit `q` of an index is qubit `q`.

Expectations are divided by the norm, which drifts in single precision.
"""

import numpy as np
from numba import njit

from fermimap.algebra.bits import popcount
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.strings import POWERS_OF_I

_ROW_BITS = 10


def z_expectations(amplitudes: np.ndarray, strings: PauliSum) -> np.ndarray:
    """The expectation of each term of a sum of products of Z, from one pass."""
    masks = np.array([0] + [z for _, z in strings.masks()])
    width = min(len(amplitudes), 1 << _ROW_BITS)
    high, low = np.divmod(masks, width)
    # Seen as a matrix, the state needs only its row sums and a few signed column sums.
    patterns, pattern_of = np.unique(high * (low > 0), return_inverse=True)
    parts = amplitudes.view(amplitudes.real.dtype).reshape(-1, 2 * width)
    rows, columns = _marginals(parts, patterns)
    columns = columns[:, ::2] + columns[:, 1::2]
    sums = np.where(
        low > 0,
        (_signs(low, width) * columns[pattern_of]).sum(1),
        _signs(high, len(rows)) @ rows,
    )
    return strings.coefficients.real * sums[1:] / sums[0]


def expectation(amplitudes: np.ndarray, operator: PauliSum) -> float:
    """The expectation of a Hermitian operator."""
    total = sum(
        coefficient * POWERS_OF_I[(x & z).bit_count() % 4] * _overlap(amplitudes, x, z)
        for (x, z), coefficient in zip(operator.masks(), operator.coefficients)
    )
    return float(np.real(total) / _overlap(amplitudes, 0, 0).real)


def pauli_matrix(masks: list[tuple[int, int]], coefficients: np.ndarray, size: int) -> np.ndarray:
    """The dense matrix of a sum of strings on `size` qubits, with bit `q` for qubit `q`."""
    columns = np.arange(1 << size)
    matrix = np.zeros((1 << size, 1 << size), complex)
    for (x, z), coefficient in zip(masks, coefficients):
        phases = POWERS_OF_I[((x & z).bit_count() + 2 * np.bitwise_count(columns & z)) % 4]
        matrix[columns ^ x, columns] += coefficient * phases
    return matrix


def _signs(masks: np.ndarray, size: int) -> np.ndarray:
    return 1.0 - 2 * (np.bitwise_count(masks[:, None] & np.arange(size)) & 1)


@njit(cache=True, fastmath=True)
def _marginals(parts: np.ndarray, patterns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sums of squares along each row, and down each column with the signs of each pattern."""
    rows, columns = np.empty(len(parts)), np.zeros((len(patterns), parts.shape[1]))
    for row in range(len(parts)):
        for k, pattern in enumerate(patterns):
            sign, total = 1.0 - 2 * (popcount(pattern & row) & 1), 0.0
            for column in range(parts.shape[1]):
                square = np.float64(parts[row, column]) ** 2
                columns[k, column] += sign * square
                total += square
            rows[row] = total
    return rows, columns


@njit(cache=True, fastmath=True)
def _overlap(amplitudes: np.ndarray, x: int, z: int) -> complex:
    """`<state| X^x Z^z |state>`."""
    total = 0j
    for index in range(len(amplitudes)):
        sign = 1.0 - 2 * (popcount(index & z) & 1)
        total += sign * np.conj(np.complex128(amplitudes[index ^ x])) * amplitudes[index]
    return total

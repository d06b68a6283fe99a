"""A state vector over all qubits, in which bit `q` of an index is qubit `q`."""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fermiloom.simulation.states import State
from fermimap.algebra.bits import popcount
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.strings import POWERS_OF_I

_ROW_BITS = 10


@dataclass(frozen=True, eq=False)
class DenseState(State):
    """Expectations are divided by the norm, which drifts in single precision."""

    amplitudes: np.ndarray

    def bits(self, indices: np.ndarray) -> np.ndarray:
        qubits = np.arange(len(self.amplitudes).bit_length() - 1)
        return (indices[:, None] >> qubits & 1).astype(np.uint8)

    def z_expectations(self, strings: PauliSum) -> np.ndarray:
        masks = np.array([0] + [z for _, z in strings.masks()])
        width = min(len(self.amplitudes), 1 << _ROW_BITS)
        high, low = np.divmod(masks, width)
        # Seen as a matrix, the state needs only its row sums and a few signed column sums.
        patterns, pattern_of = np.unique(high * (low > 0), return_inverse=True)
        parts = self.amplitudes.view(self.amplitudes.real.dtype).reshape(-1, 2 * width)
        rows, columns = _marginals(parts, patterns)
        columns = columns[:, ::2] + columns[:, 1::2]
        sums = np.where(
            low > 0,
            (_signs(low, width) * columns[pattern_of]).sum(1),
            _signs(high, len(rows)) @ rows,
        )
        return strings.coefficients.real * sums[1:] / sums[0]

    def expectation(self, operator: PauliSum) -> float:
        total = sum(
            coefficient * POWERS_OF_I[(x & z).bit_count() % 4] * _overlap(self.amplitudes, x, z)
            for (x, z), coefficient in zip(operator.masks(), operator.coefficients)
        )
        return float(np.real(total) / _overlap(self.amplitudes, 0, 0).real)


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

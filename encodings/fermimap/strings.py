"""The kernel that all encodings share: products of Pauli strings, stored as runs.

A string is the list of places where its Pauli changes. A Jordan-Wigner string is then three
numbers however long it is, and a product costs its number of runs, not of qubits.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fermimap.memory import require_memory
from fermimap.paulis import PauliSum
from fermimap.rows import Rows, starts_of

POWERS_OF_I = np.array([1, 1j, -1, -1j])

# Paulis multiply as a b = i^t (a ^ b), with t at [4 * a + b] in the order I, X, Z, Y.
_PRODUCT_PHASE = np.array([0, 0, 0, 0, 0, 0, 3, 1, 0, 1, 0, 3, 0, 3, 1, 0])
_BEYOND = 1 << 40


@dataclass(frozen=True)
class Strings:
    """Pauli strings `i^phases[k] P_k`.

    The value `4 * q + pauli` in row `k` of `runs` says that `P_k` is that Pauli from qubit `q`
    up to the qubit of the next value. A row's last value returns to the identity.
    """

    runs: Rows
    phases: np.ndarray

    @classmethod
    def from_factors(cls, factors: Rows, phases: np.ndarray | None = None) -> "Strings":
        """Convert rows of ascending `4 * qubit + pauli`."""
        ends = (factors.values | 3) + 1
        runs = Rows(2 * factors.starts, np.column_stack([factors.values, ends]).ravel())
        if phases is None:
            phases = np.zeros(runs.size, np.int64)
        return cls(Rows(*_without_empty_runs(*runs)), phases)

    def __len__(self) -> int:
        return self.runs.size

    @property
    def weights(self) -> np.ndarray:
        """The number of qubits that each string acts on."""
        return _weights(*self.runs)

    def take(self, indices: np.ndarray) -> "Strings":
        """The strings at `indices`, in that order."""
        return Strings(self.runs.take(indices), self.phases[indices])

    def followed_by(self, other: "Strings") -> "Strings":
        """These strings, then those of `other`."""
        phases = np.concatenate([self.phases, other.phases])
        return Strings(self.runs.followed_by(other.runs), phases)

    def products(self, words: Rows) -> "Strings":
        """For each word, the product from left to right of the strings that it lists."""
        starts, runs, phases = _products(*self.runs, self.phases, *words)
        return Strings(Rows(starts, runs), phases)

    def times(self, coefficients: np.ndarray | complex, n_qubits: int) -> PauliSum:
        """The sum of the strings, each times its coefficient."""
        starts = starts_of(self.weights)
        require_memory(
            4 * int(starts[-1]),
            f"an operator of total weight {starts[-1]:,}",
            "use mode_order='auto' or an encoding with lighter strings",
        )
        factors = Rows(starts, _spell_out(*self.runs, starts[-1]))
        # Adding zero turns the negative zeros of the phases into plain ones.
        return PauliSum(n_qubits, factors, coefficients * POWERS_OF_I[self.phases] + 0.0)


@njit(cache=True)
def _products(
    starts: np.ndarray,
    runs: np.ndarray,
    phases: np.ndarray,
    word_starts: np.ndarray,
    letters: np.ndarray,
) -> tuple[np.ndarray, ...]:
    size = len(word_starts) - 1
    room = 0
    for letter in letters:
        room += starts[letter + 1] - starts[letter]
    out_starts, out_phases = np.zeros(size + 1, np.int64), np.empty(size, np.int64)
    out, left = np.empty(room, np.int32), np.empty(room, np.int32)
    for word in range(size):
        base, length, phase = out_starts[word], 0, 0
        for letter in letters[word_starts[word] : word_starts[word + 1]]:
            for k in range(length):
                left[k] = out[base + k]
            i, i_stop, j, j_stop = 0, length, starts[letter], starts[letter + 1]
            a = b = here = length = 0
            while i < i_stop or j < j_stop:
                next_a = left[i] >> 2 if i < i_stop else _BEYOND
                next_b = runs[j] >> 2 if j < j_stop else _BEYOND
                there, before = min(next_a, next_b), a ^ b
                phase += (there - here) * _PRODUCT_PHASE[4 * a + b]
                here = there
                if next_a == here:
                    a = left[i] & 3
                    i += 1
                if next_b == here:
                    b = runs[j] & 3
                    j += 1
                if a ^ b != before:
                    out[base + length] = 4 * here + (a ^ b)
                    length += 1
            phase += phases[letter]
        out_starts[word + 1] = base + length
        out_phases[word] = phase & 3
    return out_starts, out[: out_starts[-1]], out_phases


@njit(cache=True)
def _without_empty_runs(starts: np.ndarray, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    out_starts, out = np.zeros_like(starts), np.empty_like(runs)
    end = 0
    for row in range(len(starts) - 1):
        pauli = 0
        for k in range(starts[row], starts[row + 1]):
            empty = k + 1 < starts[row + 1] and runs[k + 1] >> 2 == runs[k] >> 2
            if not empty and runs[k] & 3 != pauli:
                out[end], pauli = runs[k], runs[k] & 3
                end += 1
        out_starts[row + 1] = end
    return out_starts, out[:end]


@njit(cache=True)
def _weights(starts: np.ndarray, runs: np.ndarray) -> np.ndarray:
    weights = np.zeros(len(starts) - 1, np.int64)
    for row in range(len(weights)):
        for k in range(starts[row], starts[row + 1] - 1):
            weights[row] += ((runs[k + 1] >> 2) - (runs[k] >> 2)) * (runs[k] & 3 != 0)
    return weights


@njit(cache=True)
def _spell_out(starts: np.ndarray, runs: np.ndarray, total_weight: int) -> np.ndarray:
    factors = np.empty(total_weight, np.int32)
    end = 0
    for k in range(starts[-1]):
        if runs[k] & 3:
            for factor in range(runs[k], runs[k + 1] & ~3, 4):
                factors[end] = factor
                end += 1
    return factors

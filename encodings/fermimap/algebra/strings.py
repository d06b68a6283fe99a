"""The kernel that all encodings share: products of Pauli strings, stored as runs.

A string is the list of places where its Pauli changes. A Jordan-Wigner string is then three
numbers however long it is, and a product costs its number of runs, not of qubits.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.products import merge_runs, multiply_masks
from fermimap.algebra.rows import Rows, starts_of
from fermimap.memory import require_memory

POWERS_OF_I = np.array([1, 1j, -1, -1j])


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
        narrow = self.runs.values.max(initial=0) >> 2 < 64
        kernel = multiply_masks if narrow else merge_runs
        starts, runs, phases = kernel(*self.runs, self.phases, *words)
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

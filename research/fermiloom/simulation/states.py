"""What can be asked of a simulated state, whichever engine holds it."""

import os
from abc import ABC, abstractmethod
from numbers import Integral

import numpy as np

from fermimap.algebra.paulis import PauliSum

_SAMPLING_CHUNK = 1 << 16


class State(ABC):
    """Amplitudes over some list of basis states."""

    amplitudes: np.ndarray

    @abstractmethod
    def bits(self, indices: np.ndarray) -> np.ndarray:
        """The qubits' values in these basis states, of shape `(len(indices), n_qubits)`."""

    @abstractmethod
    def z_expectations(self, strings: PauliSum) -> np.ndarray:
        """The expectation of each term of a sum of products of Z, from one pass."""

    @abstractmethod
    def expectation(self, operator: PauliSum) -> float:
        """The expectation of a Hermitian operator."""

    def populations(self, parities: PauliSum) -> np.ndarray:
        """The chance that each mode is filled, given the images of `1 - 2 n`."""
        return np.clip((1 - self.z_expectations(parities)) / 2, 0, 1)

    def sample(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Measure all qubits: the distinct outcomes as rows of bits, and their counts."""

        def weights(start: int) -> np.ndarray:
            return np.abs(self.amplitudes[start : start + _SAMPLING_CHUNK]).astype(float) ** 2

        def share_out(count: int, among: np.ndarray) -> np.ndarray:
            counts = np.zeros(len(among), np.int64)
            possible = np.flatnonzero(among)
            counts[possible] = rng.multinomial(count, among[possible] / among.sum())
            return counts

        # Chunks first and then states within each, so that no second large array is needed.
        starts = range(0, len(self.amplitudes), _SAMPLING_CHUNK)
        totals = share_out(shots, np.array([weights(start).sum() for start in starts]))
        indices, counts = [], []
        for start, total in zip(starts, totals):
            if total:
                within = share_out(total, weights(start))
                indices.append(start + np.flatnonzero(within))
                counts.append(within[within > 0])
        return self.bits(np.concatenate(indices)), np.concatenate(counts)


def thread_count(threads: int | None) -> int:
    """The number of threads to use: by default every core that this process may use."""
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        limit = os.environ.get("OMP_NUM_THREADS", "")
        return int(limit) if limit.isdecimal() and int(limit) else cores or 1
    if not isinstance(threads, Integral) or not 1 <= threads <= 4096:
        raise ValueError(
            f"the number of threads must be a whole number from 1 to 4096, not {threads}"
        )
    return int(threads)

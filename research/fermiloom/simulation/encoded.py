"""A state that a simulator holds as amplitudes over a register's basis states."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fermiloom.simulation.quench import Quench
from fermiloom.simulation.transitions import Support, tabulated
from fermiloom.states.actions import Action
from fermiloom.states.distributions import draw_counts
from fermiloom.states.state import ModeSets, Reader, State
from fermiloom.states.superposition import Superposition
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.paulis import PauliSum

_CHUNK = 1 << 20


class EncodedState(State):
    """`phase` times `amplitudes`. Questions are put to the register, in the quench's encoding."""

    def __init__(self, quench: Quench, amplitudes: np.ndarray, phase: complex) -> None:
        self.quench, self.amplitudes, self.phase = quench, amplitudes, phase
        self.size, self.fermionic = quench.start.size, quench.start.fermionic
        self.label = "an evolved state"
        self._listed: Superposition | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy leaves the simulator's tables behind."""
        return replace, (self.listed(),)

    def listed(self) -> Superposition:
        if self._listed is None:
            fock, amplitudes = self._decoded()
            amplitudes *= self.phase / np.linalg.norm(amplitudes)
            self._listed = Superposition(self.size, self.fermionic, fock, amplitudes, self.label)
        return self._listed

    @property
    def anchor(self) -> tuple[int, ...]:
        parts = np.array_split(self.amplitudes, 1 + len(self.amplitudes) // _CHUNK)
        best = int(np.argmax([abs(part).max() for part in parts]))
        index = sum(map(len, parts[:best])) + abs(parts[best]).argmax()
        return tuple(self.quench.system.encoding.decode(self._bits(np.array([index])))[0].tolist())

    def mean(self, operator: MajoranaSum) -> complex:
        *parts, rest = self.quench.parts(operator)
        real, imaginary = (self._expectation(part) if len(part) else 0.0 for part in parts)
        return complex(real, imaginary) + (super().mean(rest) if rest.monomials.size else 0)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        return self._z_expectations(self.quench.parities(sets))

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        indices, counts = draw_counts(self.amplitudes, shots, rng)
        return self.quench.system.encoding.decode(self._bits(indices)), counts

    def distance(self, other: State) -> float:
        if not (isinstance(other, EncodedState) and self._shares_basis(other)):
            return super().distance(other)
        one, two = (s.phase / float(np.linalg.norm(s.amplitudes)) for s in (self, other))
        parts = (slice(k, k + _CHUNK) for k in range(0, len(self.amplitudes), _CHUNK))
        return math.hypot(
            *(np.linalg.norm(one * self.amplitudes[p] - two * other.amplitudes[p]) for p in parts)
        )

    def reader(self, action: Action, modes: Sequence[int], ket: State) -> Reader:
        if not isinstance(ket, EncodedState):
            return super().reader(action, modes, ket)
        elements = tabulated(action, modes, self._support(), ket._support(), self.fermionic)

        def read(bra: Any, later: Any) -> np.ndarray:
            return np.conj(bra.phase) * later.phase * elements(bra.amplitudes, later.amplitudes)

        return read

    def _support(self) -> Support:
        """All the Fock states that its run can reach, if the amplitudes are the register's."""
        fock_map, count = self.quench.fock_map, len(self.amplitudes)
        pivots, parts = sum(1 << pivot for pivot, _ in fock_map.pivots), []
        for first in range(0, count, _CHUNK):
            indices = np.arange(first, min(first + _CHUNK, count))
            indices = indices[indices & pivots == 0]
            fock = fock_map.fock_states(basis := indices.astype(np.uint64)[:, None])
            real = (fock_map.basis_states(fock)[0] == basis)[:, 0] & self.quench.can_reach(fock)
            parts.append((fock[real], fock_map.phases(fock[real], basis[real]), indices[real]))
        return Support(*map(np.concatenate, zip(*parts)))

    def _shares_basis(self, other: "EncodedState") -> bool:
        return type(other) is type(self) and other.quench.system is self.quench.system

    @abstractmethod
    def _decoded(self) -> tuple[np.ndarray, np.ndarray]:
        """The Fock states, and a new array of their amplitudes up to a common positive factor."""

    @abstractmethod
    def _bits(self, indices: np.ndarray) -> np.ndarray:
        """The qubits' values in these basis states, of shape `(len(indices), n_qubits)`."""

    @abstractmethod
    def _z_expectations(self, strings: PauliSum) -> np.ndarray:
        """The expectation of each term of a sum of products of Z, from one pass."""

    @abstractmethod
    def _expectation(self, operator: PauliSum) -> float:
        """The expectation of a Hermitian operator."""

"""Energies from measured bits, and their gradient by the parameter-shift rule."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fermiloom.circuits.gates import Gate
from fermiloom.studies.thermal.kernels import rotated
from fermimap.algebra.paulis import PauliSum

_TURNS_TO_Z = {"X": ("RY", 1, -np.pi / 2), "Y": ("RX", 0, np.pi / 2)}
"""For each axis: the rotation that takes it to Z, the `z` bit of its generator, and its angle."""


@dataclass(frozen=True, eq=False)
class Setting:
    """An axis for each spin, and the energy of the terms that it measures for each outcome."""

    axes: dict[int, str]
    values: np.ndarray

    @property
    def gates(self) -> list[Gate]:
        """The rotations before the measurement."""
        return [Gate(name, (qubit,), angle) for qubit, (name, _, angle) in self._turns]

    def chances(self, states: np.ndarray) -> np.ndarray:
        """Row `b` is the distribution of outcomes for column `b` of `states`."""
        masks = np.array([(1 << q, z << q) for q, (_, z, _) in self._turns], np.int64)
        angles = np.array([angle for _, (_, _, angle) in self._turns])
        squares = abs(rotated(states, masks.reshape(-1, 2), angles).T) ** 2
        return squares / squares.sum(1, keepdims=True)

    @property
    def _turns(self) -> list[tuple[int, tuple[str, int, float]]]:
        return [(qubit, _TURNS_TO_Z[axis]) for qubit, axis in self.axes.items() if axis != "Z"]


def settings_for(hamiltonian: PauliSum) -> list[Setting]:
    """Gather terms that agree on every shared spin; XYZ in a field needs three settings."""
    outcomes, settings = np.arange(1 << hamiltonian.n_qubits), list[Setting]()
    for term, coefficient in sorted(hamiltonian.terms(), key=lambda pair: -len(pair[0])):
        # Settings of one axis come first, or bonds that share no site would mix their axes.
        fitting = [s for s in settings if all(s.axes.get(q, axis) == axis for q, axis in term)]
        alike = [s for s in fitting if set(s.axes.values()) == {axis for _, axis in term}]
        if not fitting:
            settings.append(Setting({}, np.zeros(len(outcomes))))
        setting = (alike or fitting or settings[-1:])[0]
        setting.axes.update(term)
        parities = np.bitwise_count(outcomes & sum(1 << q for q, _ in term)) & 1
        setting.values[:] += coefficient * (1.0 - 2 * parities)
    return settings


@dataclass(frozen=True, eq=False)
class Sampler:
    """Runs noiseless circuits, and lets out nothing but `shots` outcomes of each."""

    settings: Sequence[Setting]
    shots: int
    rng: np.random.Generator

    def energies(self, states: np.ndarray) -> np.ndarray:
        """An estimate of each column's energy."""
        means = (self._mean(s, s.chances(states)) for s in self.settings)
        return sum(means, np.zeros(states.shape[1]))

    def gradient(
        self, masks: np.ndarray, angles: np.ndarray, probabilities: np.ndarray
    ) -> np.ndarray:
        """`(E(angle + pi/2) - E(angle - pi/2)) / 2`, with each shot's input drawn from `p`."""
        gradient, before = np.zeros(len(angles)), np.eye(len(probabilities))
        for k in range(len(angles)):
            for sign in (1, -1):
                shifted = angles[k:].copy()
                shifted[0] += sign * np.pi / 2
                states = rotated(before, masks[k:], shifted)
                means = (self._mean(s, probabilities @ s.chances(states)) for s in self.settings)
                gradient[k] += sign * sum(means) / 2
            before = rotated(before, masks[k : k + 1], angles[k : k + 1])
        return gradient

    def _mean(self, setting: Setting, chances: np.ndarray) -> np.ndarray:
        counts = self.rng.multinomial(self.shots, chances / chances.sum(-1, keepdims=True))
        return counts @ setting.values / self.shots

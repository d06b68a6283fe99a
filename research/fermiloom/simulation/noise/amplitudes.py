"""Trajectories of any circuit, on the amplitudes of the code states that it reaches."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fermiloom.circuits.gates import Gate
from fermiloom.circuits.system import Charge
from fermiloom.simulation.noise.kernels import read_trajectories
from fermiloom.simulation.noise.rotations import Rotations, rotations_of
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True, eq=False)
class Amplitudes:
    """See `Engine`, and `read_trajectories` for the rows of `charges`."""

    rotations: Rotations
    charges: np.ndarray
    name = "state-vector"

    @classmethod
    def of(
        cls, gates: Sequence[Gate], parities: PauliSum, charges: Sequence[Charge]
    ) -> "Amplitudes":
        """Parities that follow from the numbers are not tested again."""
        modes = len(parities)
        numbers = [set(charge.modes) for charge in charges if not charge.modulus]
        rows = [
            [*np.isin(range(modes), own), value, modulus - 1]
            for own, value, modulus in charges
            if not modulus or sum(len(s) for s in numbers if s.issubset(own)) < len(own)
        ]
        return cls(rotations_of(gates, parities), np.array(rows, np.int64).reshape(-1, modes + 2))

    @property
    def work(self) -> int:
        """See `Engine`."""
        states, modes = self.rotations.occupations.shape
        return int(states * (len(self.rotations.flips) + modes))

    def read(
        self, reversed_: np.ndarray, flipped: np.ndarray, tested: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """See `Engine`."""
        everything, selected, kept = read_trajectories(
            self.rotations, reversed_, flipped, self.charges
        )
        return everything, selected * tested[:, None], kept * tested

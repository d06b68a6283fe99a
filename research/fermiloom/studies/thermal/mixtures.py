"""Mixed states as eigenvectors and weights, and the numbers by which they are compared."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import entr, softmax

from fermiloom.models.lattice import Edge


@dataclass(frozen=True, eq=False)
class Mixture:
    """`rho = states diag(weights) states+`, with orthonormal columns."""

    states: np.ndarray
    weights: np.ndarray

    @classmethod
    def gibbs(cls, energies: np.ndarray, states: np.ndarray, beta: float) -> "Mixture":
        """`exp(-beta H) / Z`, from the eigensystem of `H`."""
        return cls(states, softmax(-beta * (energies - energies.min())))

    @property
    def entropy(self) -> float:
        """`-tr rho ln rho`."""
        return float(entr(self.weights).sum())

    def energy(self, hamiltonian: csr_array) -> float:
        """`tr rho H`."""
        return float(np.vdot(self.states * self.weights, hamiltonian @ self.states).real)

    def fidelity(self, other: "Mixture") -> float:
        """Uhlmann's, squared: `(tr |sqrt(rho) sqrt(sigma)|)^2`."""
        left, right = (m.states * np.sqrt(m.weights) for m in (self, other))
        return min(1.0, float(np.linalg.norm(left.conj().T @ right, "nuc") ** 2))

    def magnetisation(self) -> list[float]:
        """The means of X, Y and Z over the sites."""
        return self._means([1 << q for q in range(len(self.states).bit_length() - 1)])

    def correlations(self, bonds: Sequence[Edge]) -> list[float]:
        """The means of XX, YY and ZZ over the bonds; zeros if there are none."""
        return self._means([1 << i | 1 << j for i, j in bonds])

    def _means(self, supports: list[int]) -> list[float]:
        rows, totals = np.arange(len(self.states)), np.zeros(3)
        populations = abs(self.states) ** 2 @ self.weights
        for support in supports:
            signs = 1.0 - 2 * (np.bitwise_count(rows & support) & 1)
            flips = (self.states * self.states[rows ^ support].conj()) @ self.weights
            y = 1j ** support.bit_count() * (signs @ flips)
            totals += flips.sum().real, y.real, signs @ populations
        return (totals / max(len(supports), 1)).tolist()

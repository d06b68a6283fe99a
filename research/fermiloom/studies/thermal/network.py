"""The network `U(angles)`: layers of Heisenberg evolution, with a free angle for every term."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.synthesis.bonds import Bond, alone
from fermiloom.models.lattice import Edge
from fermiloom.studies.thermal.kernels import rotated
from fermimap.algebra.paulis import PauliSum, X, Y, Z


@dataclass(frozen=True)
class Network:
    """Each layer turns every bond about XX, YY and ZZ, then every site about each of `axes`."""

    n_qubits: int
    bonds: tuple[Edge, ...]
    axes: str
    layers: int

    @classmethod
    def of(cls, hamiltonian: PauliSum, layers: int) -> "Network":
        """Bonds join the spins of each term, in a chain if there are more than two.

        If the Hamiltonian commutes with the product of all Z, so does the network.
        """
        terms = hamiltonian.take(np.flatnonzero(hamiltonian.coefficients))
        bonds = {bond for term, _ in terms.terms() for bond in pairwise(q for q, _ in term)}
        keeps_parity = all(x.bit_count() % 2 == 0 for x, _ in terms.masks())
        axes = "Z" if keeps_parity else "ZYX"
        return cls(hamiltonian.n_qubits, _side_by_side(sorted(bonds)), axes, layers)

    @property
    def n_angles(self) -> int:
        """The number of free angles."""
        return self.layers * (3 * len(self.bonds) + len(self.axes) * self.n_qubits)

    @cached_property
    def masks(self) -> np.ndarray:
        """The string `(x, z)` of each rotation `exp(-i angle P / 2)`, in order."""
        layer = [(1 << i | 1 << j, axis) for i, j in self.bonds for axis in "XYZ"]
        layer += [(1 << q, axis) for q in range(self.n_qubits) for axis in self.axes]
        return np.array([(on * (a != "Z"), on * (a != "X")) for on, a in layer] * self.layers)

    def unitary(self, angles: np.ndarray) -> np.ndarray:
        """The matrix, in which bit `q` of an index is spin `q`."""
        return rotated(np.eye(1 << self.n_qubits), self.masks, angles)

    def circuit(self, angles: np.ndarray) -> Circuit:
        """The same unitary as gates, at three CNOTs a bond."""
        gates, remaining = [], iter(angles.tolist())
        for _ in range(self.layers):
            for bond in self.bonds:
                first, second = (tuple(4 * q + pauli for pauli in (X, Y, Z)) for q in bond)
                couplings = tuple(next(remaining) / 2 for _ in first)
                gates += alone(Bond(first, second, couplings, frozenset()))
            for qubit in range(self.n_qubits):
                gates += [Gate(f"R{axis}", (qubit,), next(remaining)) for axis in self.axes]
        return Circuit(self.n_qubits, gates)


def _side_by_side(bonds: list[Edge]) -> tuple[Edge, ...]:
    """The bonds in rounds, within each of which no two share a site."""
    rounds: list[list[Edge]] = [[] for _ in bonds]
    for bond in bonds:
        next(r for r in rounds if not any(set(bond) & set(other) for other in r)).append(bond)
    return tuple(bond for bonds_at_once in rounds for bond in bonds_at_once)

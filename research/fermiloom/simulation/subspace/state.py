"""A state on the basis states that its start can reach."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fermiloom.simulation.encoded import EncodedState
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.subspace import kernels
from fermiloom.simulation.subspace.basis import Basis, reachable
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator, threaded
from fermiloom.states.fock_map import FockMap
from fermiloom.states.words import find, unpacked_bits
from fermimap.algebra.bits import packed
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True, eq=False)
class Subspace:
    """A basis, with the tables of the operators that have been asked for on it."""

    basis: Basis
    fock_map: FockMap
    allowance: Allowance
    _tables: dict = field(default_factory=dict, init=False, repr=False)

    def tables(self, *pieces: PauliSum) -> SubspaceOperator:
        """The sum of `pieces`, built on first use."""
        if pieces not in self._tables:
            self._tables[pieces] = SubspaceOperator(self.basis, pieces, self.allowance)
        return self._tables[pieces]

    @cached_property
    def decoded(self) -> tuple[np.ndarray, np.ndarray]:
        """Each basis state's Fock state, and the phase that the Fock state has on it."""
        fock = self.fock_map.fock_states(self.basis.states)
        return fock, self.fock_map.phases(fock, self.basis.states)


def started(quench: Quench, operators: Iterable[Iterable[PauliSum]]) -> tuple[Subspace, np.ndarray]:
    """The subspace that the operators reach from the start, and the start's amplitudes in it."""
    encoding, operators = quench.system.encoding, list(operators)
    seeds, values = quench.fock_map.encoded(quench.start)
    # One seed usually reaches all the others, and only then is a product recognised.
    for tried in (seeds[[abs(values).argmax()]], seeds):
        basis = reachable(encoding, tried, operators, quench.most_states)
        places = find(seeds, basis.states)
        if (places >= 0).sum() == len(seeds):
            break
    return Subspace(basis, quench.fock_map, Allowance()), np.where(places >= 0, values[places], 0)


class SubspaceState(EncodedState):
    """Amplitudes over the basis of `space`."""

    def __init__(
        self, quench: Quench, amplitudes: np.ndarray, phase: complex, space: Subspace
    ) -> None:
        super().__init__(quench, amplitudes, phase)
        self.space = space

    def _decoded(self) -> tuple[np.ndarray, np.ndarray]:
        fock, phases = self.space.decoded
        return fock, self.amplitudes / phases

    def _bits(self, indices: np.ndarray) -> np.ndarray:
        return unpacked_bits(self.space.basis.states[indices], self.space.basis.n_qubits)

    def _z_expectations(self, strings: PauliSum) -> np.ndarray:
        masks, states = np.ascontiguousarray(packed(strings)[:, 1]), self.space.basis.states
        return strings.coefficients.real * kernels.z_sums(self.amplitudes, states, masks)

    def _expectation(self, operator: PauliSum) -> float:
        with threaded(1, len(self.amplitudes)):
            image = self.space.tables(operator).times(self.amplitudes)
        return float(np.vdot(self.amplitudes, image).real)

    def _shares_basis(self, other: EncodedState) -> bool:
        return (
            isinstance(other, SubspaceState)
            and super()._shares_basis(other)
            and np.array_equal(self.space.basis.states, other.space.basis.states)
        )

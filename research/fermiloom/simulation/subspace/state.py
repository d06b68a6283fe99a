"""A state on the basis states that its start can reach."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from fermiloom.simulation.encoded import EncodedState
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.subspace.basis import Basis, fock_state, reachable
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator, threaded
from fermiloom.simulation.subspace.product import ProductBasis, product_basis
from fermiloom.simulation.subspace.product_operator import ProductOperator
from fermiloom.simulation.transitions import Support
from fermiloom.states.fock_map import FockMap
from fermiloom.states.slater import Slater
from fermiloom.states.state import State
from fermiloom.states.superposition import require_listable
from fermiloom.states.words import unpacked_bits
from fermimap.algebra.bits import packed
from fermimap.algebra.paulis import PauliSum
from fermimap.encoding import Encoding


@dataclass(frozen=True, eq=False)
class Subspace:
    """A basis, with the tables of the operators that have been asked for on it."""

    basis: Basis | ProductBasis
    fock_map: FockMap
    allowance: Allowance = field(default_factory=lambda: Allowance())
    _tables: dict = field(default_factory=dict, init=False, repr=False)

    def tables(self, *pieces: PauliSum) -> Any:
        """The sum of `pieces` as an operator of the basis's kind, built on first use."""
        if pieces not in self._tables:
            kind: Any = SubspaceOperator if isinstance(self.basis, Basis) else ProductOperator
            self._tables[pieces] = kind(self.basis, pieces, self.allowance)
        return self._tables[pieces]

    @cached_property
    def decoded(self) -> tuple[np.ndarray, np.ndarray]:
        """Each basis state's Fock state, and the phase that the Fock state has on it."""
        require_listable(2 * len(self.basis), self.fock_map.encoding.n_modes, "the state")
        return self.decoded_at(np.arange(len(self.basis)))

    def decoded_at(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The same for a few basis states."""
        states = self.basis.take(places)
        fock = self.fock_map.fock_states(states)
        return fock, self.fock_map.phases(fock, states)

    def entries(self, state: State) -> tuple[Any, np.ndarray]:
        """The places that a state has in the basis, and its amplitudes on those."""
        if isinstance(state, SubspaceState) and self._is_like(state.space):
            return slice(None), state.phase * state.amplitudes
        if isinstance(state, Slater) and (vector := self._outer_product(state)) is not None:
            return slice(None), vector
        listed = state.listed()
        places, phases = self.located(listed.words)
        return places[places >= 0], (listed.amplitudes * phases)[places >= 0]

    def located(self, fock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each Fock state's place, or -1, and its phase on the basis state there."""
        states, inside = self.fock_map.basis_states(fock)
        return np.where(inside, self.basis.places(states), -1), self.fock_map.phases(fock, states)

    def _is_like(self, other: "Subspace") -> bool:
        return self.basis.equals(other.basis) and self.fock_map.equals(other.fock_map)

    def _outer_product(self, state: Slater) -> np.ndarray | None:
        """A determinant whose blocks each lie in one factor follows from a row and a column."""
        basis = self.basis
        if not isinstance(basis, ProductBasis) or not self.fock_map.is_plain:
            return None
        qubits = np.argsort(self.fock_map.encoding.mode_order).tolist()
        supports = (sum(1 << qubits[mode] for mode in modes) for modes, _ in state.blocks)
        if any(support not in basis.masks for support in supports if support & support - 1):
            return None
        (place,) = basis.places(fock_state(self.fock_map.encoding, np.flatnonzero(state.anchor)))
        if place < 0:
            return None
        (height, width), (row, column) = basis.shape, divmod(place, basis.shape[1])
        lines = np.arange(height) * width + column, row * width + np.arange(width)
        down, across = (
            state.amplitudes_of(fock) * phases for fock, phases in map(self.decoded_at, lines)
        )
        return np.outer(down, across / across[column]).ravel()


def reached_from(
    encoding: Encoding, bits: Iterable[int], operators: list[Iterable[PauliSum]], bound: int
) -> Basis | ProductBasis:
    """The basis that the operators reach from one Fock state: a product, if it is one."""
    seed = fock_state(encoding, np.flatnonzero(list(bits)))
    product = product_basis(encoding, seed, operators, bound)
    return reachable(encoding, seed, operators, bound) if product is None else product


def started(quench: Quench, operators: list[Iterable[PauliSum]]) -> tuple[Subspace, np.ndarray]:
    """The subspace that the operators reach from the start, and the start's amplitudes in it."""
    encoding, start, bound = quench.system.encoding, quench.start, quench.most_states
    # One Fock state of the start usually reaches all the others.
    space = Subspace(reached_from(encoding, start.anchor, operators, bound), quench.fock_map)
    places, values = space.entries(start)
    if isinstance(places, slice):
        return space, values.astype(complex, copy=False)
    if len(values) < len(start.listed().words):
        seeds, values = quench.fock_map.encoded(start)
        space = Subspace(reachable(encoding, seeds, operators, bound), quench.fock_map)
        places = space.basis.places(seeds)
    amplitudes = np.zeros(len(space.basis), complex)
    amplitudes[places] = values
    return space, amplitudes


class SubspaceState(EncodedState):
    """Amplitudes over the basis of `space`."""

    def __init__(
        self, quench: Quench, amplitudes: np.ndarray, phase: complex, space: Subspace
    ) -> None:
        super().__init__(quench, amplitudes, phase)
        self.space = space

    def overlap(self, other: State | np.ndarray) -> complex:
        if not isinstance(other, State) or (other.size, other.fermionic) != (
            self.size,
            self.fermionic,
        ):
            return super().overlap(other)
        places, values = self.space.entries(other)
        return complex(np.conj(self.phase) * np.vdot(self.amplitudes[places], values))

    def amplitudes_of(self, words: np.ndarray) -> np.ndarray:
        places, phases = self.space.located(words)
        return np.where(places >= 0, self.phase * self.amplitudes[places] / phases, 0)

    def _decoded(self) -> tuple[np.ndarray, np.ndarray]:
        fock, phases = self.space.decoded
        return fock, self.amplitudes / phases

    def _support(self) -> Support:
        return Support(*self.space.decoded, slice(None))

    def _bits(self, indices: np.ndarray) -> np.ndarray:
        return unpacked_bits(self.space.basis.take(indices), self.space.basis.n_qubits)

    def _z_expectations(self, strings: PauliSum) -> np.ndarray:
        masks = np.ascontiguousarray(packed(strings)[:, 1])
        return strings.coefficients.real * self.space.basis.z_sums(self.amplitudes, masks)

    def _expectation(self, operator: PauliSum) -> float:
        is_product = isinstance(self.space.basis, ProductBasis)
        with threaded(self.quench.threads if is_product else 1, len(self.amplitudes)):
            return self.space.tables(operator).expectation(
                self.amplitudes.astype(complex, copy=False)
            )

    def _shares_basis(self, other: EncodedState) -> bool:
        return isinstance(other, SubspaceState) and self.space._is_like(other.space)

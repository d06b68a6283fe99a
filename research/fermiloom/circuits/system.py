"""A model on qubits: its encoding, its encoded Hamiltonian, and that Hamiltonian's layers."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, count, islice, pairwise
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.blocks import Block, Terms, split_into_blocks, with_terms
from fermiloom.circuits.layers import arrange
from fermiloom.models.load import require_fit
from fermiloom.models.model import Model
from fermiloom.states.products import FockState
from fermiloom.states.slater import Slater
from fermiloom.states.state import State
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.encoding import Encoding
from fermimap.graphs.symmetry import conserved_numbers, conserved_parities, keeps_parities

_HERMITIAN_TOLERANCE = 1e-10
_DEFINITE = 1e-10


class Charge(NamedTuple):
    """The number of ones in `modes` is `value`; modulo `modulus`, unless that is 0."""

    modes: list[int]
    value: int
    modulus: int

    def holds(self, bits: np.ndarray) -> np.ndarray:
        """Whether it is so, in each row of occupations."""
        numbers = bits[:, self.modes].sum(axis=1, dtype=int)
        return np.asarray((numbers % self.modulus if self.modulus else numbers) == self.value)


@dataclass(frozen=True, eq=False)
class Layer:
    """The operator `exp(-i gauge) (sum of blocks) exp(+i gauge)`; all its strings commute.

    Under a drive, it may be `like` one of a system's layers in all but its coefficients.
    """

    blocks: tuple[PauliSum, ...]
    gauge: "Layer | None" = None
    like: "Layer | None" = None

    @cached_property
    def numbered(self) -> "Layer":
        """With 1, 2, 3, ... as its coefficients, so that each of its gates names a term."""
        numbers = count(1)
        blocks = (
            PauliSum(b.n_qubits, b.strings, np.fromiter(numbers, float, len(b)))
            for b in self.blocks
        )
        return Layer(tuple(blocks), self.gauge and self.gauge.numbered)

    def coefficient(self, number: float) -> float:
        """That of the term so numbered, with the number's sign."""
        value = self._coefficients[round(abs(number)) - 1]
        return value if number > 0 else -value

    @cached_property
    def _coefficients(self) -> list[float]:
        return [c for block in self.blocks for c in block.coefficients.tolist()]


@dataclass(frozen=True, eq=False)
class System:
    """`hamiltonian = constant + sum of layers`, on the qubits of `encoding`."""

    model: Model
    encoding: Encoding
    alternates = False
    """Whether every second first-order step runs backwards."""

    @property
    def n_qubits(self) -> int:
        """The size of the register."""
        return self.encoding.n_qubits

    @property
    def encoding_name(self) -> str | None:
        """The encoding's name, or None for spins."""
        return self.encoding.name if self.model.fermionic else None

    @property
    def monomials(self) -> MajoranaSum:
        """The Hamiltonian before encoding."""
        return self.model.monomials

    @cached_property
    def _images(self) -> PauliSum:
        return hermitian(self.encoding.encode_monomials(self.monomials), "the Hamiltonian")

    @cached_property
    def hamiltonian(self) -> PauliSum:
        """The encoded Hamiltonian, with real coefficients."""
        return hermitian(self.encoding.merged(self._images), "the Hamiltonian")

    @property
    def connections(self) -> PauliSum:
        """An operator that leads to every state that the formula's steps do."""
        return self.hamiltonian

    @property
    def constant(self) -> float:
        """The coefficient of the identity, which the layers leave out."""
        return float(self._images.coefficients[self._images.weights == 0].sum())

    def constant_of(self, operator: MajoranaSum) -> float:
        """The same for another Hermitian operator."""
        image = self.encoding.encode_monomials(operator)
        return float(image.coefficients[image.weights == 0].sum().real)

    @cached_property
    def real_part(self) -> MajoranaSum:
        """The monomials, without those that only rounding keeps from being Hermitian."""
        return self.monomials.take(np.flatnonzero(self._images.coefficients))

    @cached_property
    def blocks(self) -> list[list[Block]]:
        """The layers of blocks before encoding, in the order of a first-order step."""
        return self.arranged(self.real_part)

    @cached_property
    def layers(self) -> tuple[Layer, ...]:
        """The same on qubits."""
        return tuple(filter(None, self.all_layers))

    @cached_property
    def all_layers(self) -> list[Layer | None]:
        """One for each layer of blocks: None if that is a constant on these qubits."""
        return self.each_encoded(self.blocks)

    def blocks_with(self, terms: Terms) -> list[list[Block]]:
        """The same layers of blocks, for a Hamiltonian with these coefficients."""
        return [[with_terms(block, terms) for block in layer] for layer in self.blocks]

    def arranged(self, operator: MajoranaSum) -> list[list[Block]]:
        """An operator's blocks, layer by layer."""
        fermionic = self.model.fermionic
        return arrange(split_into_blocks(operator, fermionic=fermionic), fermionic=fermionic)

    def each_encoded(self, layers: list[list[Block]]) -> list[Layer | None]:
        """The same layers on qubits, with None for each that is a constant."""
        blocks = iter(self._encoded([block.terms for layer in layers for block in layer]))
        encoded = []
        for layer in layers:
            phases = {monomial: c for block in layer for monomial, c in block.gauge.items()}
            turns = tuple(filter(len, self._encoded([phases]))) if phases else ()
            own = tuple(filter(len, islice(blocks, len(layer))))
            encoded.append(Layer(own, Layer(turns) if turns else None) if own else None)
        return encoded

    @cached_property
    def conserved_numbers(self) -> list[list[int]]:
        """Disjoint sets of modes in each of which every block keeps the number of ones."""
        return conserved_numbers(self.monomials, self.model.size)

    @cached_property
    def conserved_parities(self) -> list[list[int]]:
        """Independent sets of modes in each of which every term keeps the parity."""
        return conserved_parities(self.monomials, self.model.size)

    def sector(self, start: State) -> list[Charge]:
        """The conserved numbers and parities that have one value in `start`."""
        bits, charges = start.anchor, []
        for modes in self.conserved_numbers:
            if isinstance(start, FockState) or _number_variance(start, modes) < _DEFINITE:
                charges.append(Charge(modes, sum(bits[mode] for mode in modes), 0))
        means = start.parity_means(tuple(map(tuple, self.conserved_parities)))
        for modes, mean in zip(self.conserved_parities, means):
            if abs(mean) > 1 - _DEFINITE:
                charges.append(Charge(modes, int(mean < 0), 2))
        return charges

    def most_states(self, occupied: Iterable[int]) -> int:
        """An upper bound on the Fock states that evolution can reach, from those symmetries."""
        filled, sets = set(occupied), self.conserved_numbers
        free = self.model.size - sum(map(len, sets))
        by_number = math.prod(math.comb(len(s), len(filled.intersection(s))) for s in sets) << free
        return min(by_number, 1 << self.model.size - len(self.conserved_parities))

    def _encoded(self, blocks: list[Terms]) -> list[PauliSum]:
        monomials = Rows.of(monomial for terms in blocks for monomial in terms)
        coefficients = np.array([c for terms in blocks for c in terms.values()], complex)
        image = self.encoding.encode_monomials(MajoranaSum(monomials, coefficients))
        image = PauliSum(image.n_qubits, image.strings, image.coefficients.real)
        bounds = pairwise(accumulate(map(len, blocks), initial=0))
        moving = image.weights > 0
        return [image.take(start + np.flatnonzero(moving[start:stop])) for start, stop in bounds]

    def observable(self, other: Model, name: str) -> PauliSum:
        """Another Hermitian operator on the same modes or spins, in the same encoding."""
        require_fit(other, name, self.model.size, self.model.fermionic, self.model.name)
        operator = other.monomials
        within = keeps_parities(operator, self.encoding.fixed_parities)
        if not within.all():
            logging.getLogger("fermiloom").info(
                "%d terms of %s change a conserved parity, and so average to zero",
                sum(~within),
                name,
            )
        image = self.encoding.encode_monomials(operator.take(np.flatnonzero(within)))
        return hermitian(self.encoding.merged(image), name)


@dataclass(frozen=True, eq=False)
class Reordered(System):
    """A system whose layers are given, such as those of a swap network.

    Its sweep leaves the modes permuted, which is why its first-order steps alternate.
    """

    order: list[list[Block]]
    alternates: bool = True

    @cached_property
    def blocks(self) -> list[list[Block]]:
        """In the order of a forward sweep."""
        return self.order


def _number_variance(state: State, modes: list[int]) -> float:
    """`(<Z^2> - <Z>^2) / 4`, with `Z` the sum of `1 - 2 n` over the modes."""
    if isinstance(state, Slater):
        hops = state.hops[np.ix_(modes, modes)]
        return float(hops.trace().real - np.linalg.norm(hops) ** 2)
    means = state.parity_means((*combinations(modes, 1), *combinations(modes, 2)))
    singles, pairs = means[: len(modes)].sum(), means[len(modes) :].sum()
    return float(len(modes) + 2 * pairs - singles**2) / 4


def hermitian(operator: PauliSum, name: str) -> PauliSum:
    """The operator with real coefficients, if their imaginary parts are no more than rounding."""
    imaginary, sizes = abs(operator.coefficients.imag), abs(operator.coefficients)
    scales = np.where(operator.weights > 0, sizes[operator.weights > 0].max(initial=0), sizes)
    if (imaginary > _HERMITIAN_TOLERANCE * scales).any():
        ((label, coefficient),) = operator.take([int(imaginary.argmax())]).items()
        raise ValueError(
            f"{name} is not Hermitian: on qubits it has the term {coefficient:.3g} [{label}]; "
            "add the conjugate of each term that lacks one"
        )
    return PauliSum(operator.n_qubits, operator.strings, operator.coefficients.real)

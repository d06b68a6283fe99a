"""A model on qubits: its encoding, its encoded Hamiltonian, and that Hamiltonian's layers."""

import logging
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice, pairwise

import numpy as np

from fermiloom.circuits.blocks import Block, Terms, split_into_blocks
from fermiloom.circuits.layers import arrange
from fermiloom.models.model import Model
from fermimap.algebra.majoranas import MajoranaSum, flipped_modes
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.encoding import Encoding
from fermimap.graphs.symmetry import conserved_numbers, conserved_parities

_HERMITIAN_TOLERANCE = 1e-10


@dataclass(frozen=True, eq=False)
class Layer:
    """The operator `exp(-i gauge) (sum of blocks) exp(+i gauge)`; all its strings commute."""

    blocks: tuple[PauliSum, ...]
    gauge: "Layer | None" = None


@dataclass(frozen=True, eq=False)
class System:
    """`hamiltonian = constant + sum of layers`, on the qubits of `encoding`."""

    model: Model
    encoding: Encoding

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
    def constant(self) -> float:
        """The coefficient of the identity, which the layers leave out."""
        return float(self._images.coefficients[self._images.weights == 0].sum())

    @cached_property
    def real_part(self) -> MajoranaSum:
        """The monomials, without those that only rounding keeps from being Hermitian."""
        return self.monomials.take(np.flatnonzero(self._images.coefficients))

    @cached_property
    def layers(self) -> tuple[Layer, ...]:
        """The encoded blocks, in the order of a first-order step."""
        return self.encoded(self.arranged(self.real_part))

    def arranged(self, operator: MajoranaSum) -> list[list[Block]]:
        """An operator's blocks, layer by layer."""
        fermionic = self.model.fermionic
        return arrange(split_into_blocks(operator, fermionic=fermionic), fermionic=fermionic)

    def encoded(self, layers: list[list[Block]]) -> tuple[Layer, ...]:
        """The same layers on qubits."""
        blocks = iter(self._encoded([block.terms for layer in layers for block in layer]))
        encoded = []
        for layer in layers:
            phases = {monomial: c for block in layer for monomial, c in block.gauge.items()}
            turns = tuple(filter(len, self._encoded([phases]))) if phases else ()
            if own := tuple(filter(len, islice(blocks, len(layer)))):
                encoded.append(Layer(own, Layer(turns) if turns else None))
        return tuple(encoded)

    @cached_property
    def conserved_numbers(self) -> list[list[int]]:
        """Disjoint sets of modes in each of which every block keeps the number of ones."""
        return conserved_numbers(self.monomials, self.model.size)

    @cached_property
    def conserved_parities(self) -> list[list[int]]:
        """Independent sets of modes in each of which every term keeps the parity."""
        return conserved_parities(self.monomials, self.model.size)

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
        if other.fermionic != self.model.fermionic:
            wanted = "FermionOperator" if self.model.fermionic else "QubitOperator"
            raise ValueError(f"{name} is of another kind than {self.model.name}; give a {wanted}")
        if other.size > self.model.size:
            units = "modes" if other.fermionic else "spins"
            raise ValueError(
                f"{name} acts on {other.size} {units}, but {self.model.name} has only "
                f"{self.model.size}; give an operator of the model's size"
            )
        operator = other.monomials
        flips = flipped_modes(operator.monomials)
        within = np.ones(flips.size, bool)
        for modes in self.encoding.fixed_parities:
            within &= flips.where(np.isin(flips.values, modes)).lengths % 2 == 0
        if not within.all():
            logging.getLogger("fermiloom").info(
                "%d terms of %s change a conserved parity, and so average to zero",
                sum(~within),
                name,
            )
        image = self.encoding.encode_monomials(operator.take(np.flatnonzero(within)))
        return hermitian(self.encoding.merged(image), name)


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

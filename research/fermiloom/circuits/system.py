"""A model on qubits: its encoding, its encoded Hamiltonian, and that Hamiltonian's layers."""

import logging
import math
import os
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, islice, pairwise
from typing import Any

import numpy as np

import fermimap
from fermiloom.circuits.blocks import Block, Terms, split_into_blocks
from fermiloom.circuits.layers import arrange
from fermiloom.circuits.spins import Spins, spin_monomials
from fermiloom.models.model import Model
from fermiloom.models.readers.majorana_table import read_encoding
from fermiloom.models.states import initial_bits
from fermimap.encoding import Encoding
from fermimap.majoranas import MajoranaSum, flipped_modes
from fermimap.paulis import PauliSum
from fermimap.registry import full_name
from fermimap.rows import Rows
from fermimap.symmetry import conserved_numbers, conserved_parities
from fermimap.tapering import tapered

DEFAULT_ENCODING = "jordan-wigner"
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

    @cached_property
    def monomials(self) -> MajoranaSum:
        """The Hamiltonian before encoding."""
        return _monomials(self.model, "the Hamiltonian")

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
        operator = _monomials(other, name)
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


def _monomials(model: Model, name: str) -> MajoranaSum:
    operator = model.operator
    if any(getattr(c, "free_symbols", None) for c in getattr(operator, "terms", {}).values()):
        raise ValueError(f"{name} has SymPy coefficients; give the symbols values")
    return MajoranaSum.of(operator) if model.fermionic else spin_monomials(operator)


def resolve_encoding(encoding: Any) -> str | Encoding:
    """A built-in encoding's full name, or the encoding itself if it is an object or a file."""
    if isinstance(encoding, Encoding):
        return encoding
    if isinstance(encoding, os.PathLike) or any(mark in str(encoding) for mark in "./\\"):
        return read_encoding(encoding)
    return full_name(DEFAULT_ENCODING if encoding is None else encoding)


def encode_model(
    model: Model,
    encoding: Any = None,
    mode_order: Any = None,
    *,
    initial: Any = None,
    taper: bool = False,
) -> System:
    """Put a model on qubits. Spins take no encoding; `mode_order` may be text, such as `2,0,1`.

    Where only one parity sector can be held, it is that of the state `initial`. With none given
    it is the even one or, when tapering, that of the model's default start.
    """
    chosen = resolve_encoding(encoding)
    bits = initial_bits(model, initial) if taper or initial is not None else ()
    occupied = np.flatnonzero(bits).tolist()
    if model.fermionic and isinstance(chosen, str):
        if isinstance(mode_order, str) and mode_order.replace(",", "").replace(" ", "").isdecimal():
            mode_order = [int(mode) for mode in mode_order.replace(",", " ").split()]
        chosen = fermimap.build(
            chosen, model.operator, n_modes=model.size, mode_order=mode_order, occupied=occupied
        )
    elif not (mode_order is None or str(mode_order) in ("auto", "natural", "backbone")):
        raise ValueError("spins and a table of images have no mode order; leave it out")
    elif not model.fermionic:
        if chosen != DEFAULT_ENCODING:
            raise ValueError(f"{model.name} is already on qubits; leave out the encoding")
        chosen = Spins.of(model.size)
    assert isinstance(chosen, Encoding)
    if chosen.n_modes != model.size:
        raise ValueError(
            f"the encoding {chosen.name} has {chosen.n_modes} modes, but {model.name} has "
            f"{model.size}; give one of the model's size"
        )
    if not chosen.clifford:
        raise ValueError("circuits need the auxiliary encoding at angle 0; leave the angle out")
    system = System(model, chosen)
    return System(model, tapered(chosen, system.conserved_parities, occupied)) if taper else system


def hermitian(operator: PauliSum, name: str) -> PauliSum:
    """The operator with real coefficients, if their imaginary parts are no more than rounding."""
    if operator.coefficients.dtype == object:
        raise ValueError(f"{name} has SymPy coefficients; give the symbols values first")
    imaginary, sizes = abs(operator.coefficients.imag), abs(operator.coefficients)
    scales = np.where(operator.weights > 0, sizes[operator.weights > 0].max(initial=0), sizes)
    if (imaginary > _HERMITIAN_TOLERANCE * scales).any():
        ((label, coefficient),) = operator.take([int(imaginary.argmax())]).items()
        raise ValueError(
            f"{name} is not Hermitian: on qubits it has the term {coefficient:.3g} [{label}]; "
            "add the conjugate of each term that lacks one"
        )
    if (imaginary > 1e-14 * scales).any():
        logging.getLogger("fermiloom").info(
            "%s is Hermitian only to %.0e; using its Hermitian part", name, imaginary.max()
        )
    return PauliSum(operator.n_qubits, operator.strings, operator.coefficients.real)

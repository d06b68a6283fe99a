"""What every encoding offers, built on the images of Majorana monomials."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import xor
from typing import TYPE_CHECKING, Any

import numpy as np

from fermimap.algebra.ladders import Operator, read_ladders
from fermimap.algebra.majoranas import MajoranaSum, expand
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.algebra.summation import add_like_terms
from fermimap.preparation import CliffordGate, cirq_circuit, fock_map, projection_gates

if TYPE_CHECKING:
    import cirq


@dataclass(frozen=True, eq=False)
class Encoding:
    """A representation of `n_modes` fermionic modes on `n_qubits` qubits.

    `mode_order[k]` is the mode at place `k` inside the encoding. Every method speaks of the
    user's own mode numbers, whatever that order. Each set of modes in `fixed_parities` has one
    parity in all the states that the encoding holds.

    This class serves an encoding whose `generators` are the images of the Majoranas
    `g_0 ... g_2n-1`. One with a code space overrides `images` and `checks`.
    """

    name: str
    n_qubits: int
    mode_order: tuple[int, ...] = field(repr=False)
    generators: Strings = field(repr=False)
    fixed_parities: tuple[tuple[int, ...], ...] = field(default=(), repr=False, kw_only=True)

    @property
    def n_modes(self) -> int:
        """The number of fermionic modes."""
        return len(self.mode_order)

    @property
    def clifford(self) -> bool:
        """Whether `images`, `checks` and `preparation` describe it in full."""
        return True

    @property
    def superselected(self) -> tuple[tuple[int, ...], ...]:
        """Sets of modes whose parity no operator with an image can change."""
        return self.fixed_parities

    def images(self, monomials: Rows) -> Strings:
        """The Pauli string of each Majorana monomial."""
        return self.generators.products(monomials)

    @cached_property
    def checks(self) -> PauliSum:
        """The stabilizers, as the terms of one sum."""
        return PauliSum.from_terms([], self.n_qubits)

    @cached_property
    def stabilizers(self) -> tuple[PauliSum, ...]:
        """Independent commuting operators, each +1 on the code space."""
        return tuple(self.checks.take([k]) for k in range(len(self.checks)))

    @cached_property
    def parities(self) -> PauliSum:
        """Term `p` is the image of `1 - 2 n_p`, a signed product of Z."""
        pairs = Rows.from_matrix(np.arange(2 * self.n_modes).reshape(-1, 2))
        return self.images(pairs).times(-1j, self.n_qubits)

    @property
    def readout(self) -> PauliSum:
        """`parities`, for uses that need them to be diagonal, as in all built-in encodings."""
        if (self.parities.strings.values & 1).any():
            raise ValueError(
                f"the number operators of {self.name} are not diagonal, so it cannot prepare or "
                "decode states; pair its Majoranas so that each pair multiplies to Z's alone"
            )
        return self.parities

    def encode(self, operator: Operator, *, cutoff: float = 0.0) -> PauliSum:
        """Map a `FermionOperator` or `InteractionOperator` to qubits.

        Strings whose coefficient is no larger than `cutoff` in magnitude are left out. By
        default only those that cancel are.
        """
        ladders = read_ladders(operator)
        if ladders.symbolic:
            parts = {
                s: self.encode_monomials(expand(part)) for s, part in ladders.by_symbol().items()
            }
            return _symbolic_sum(parts, self.n_qubits).above(cutoff)
        return self.merged(self.encode_monomials(expand(ladders))).above(cutoff)

    def encode_monomials(self, operator: MajoranaSum) -> PauliSum:
        """The image of each monomial, times its coefficient."""
        if operator.n_modes > self.n_modes:
            raise ValueError(
                f"the operator acts on mode {operator.n_modes - 1}, but the encoding has "
                f"{self.n_modes} modes; build it with n_modes={operator.n_modes}"
            )
        return self.images(operator.monomials).times(operator.coefficients, self.n_qubits)

    def merged(self, image: PauliSum) -> PauliSum:
        """Add equal strings, which only monomials that differ by a fixed parity can have."""
        if not self.fixed_parities:
            return image
        return PauliSum(self.n_qubits, *add_like_terms(image.strings, image.coefficients))

    def prepare(self, occupied: Iterable[int] = ()) -> "cirq.Circuit":
        """A unitary circuit from all zeros to the Fock state with these modes filled."""
        return cirq_circuit(self.preparation(occupied), self.n_qubits)

    def preparation(self, occupied: Iterable[int]) -> list[CliffordGate]:
        """The gates of `prepare`, by Stim's names."""
        return projection_gates(self.checks, self.representative(occupied))

    def representative(self, occupied: Iterable[int]) -> int:
        """A basis state, bit `q` for qubit `q`, that projects onto this Fock state."""
        modes = list(occupied)
        if len(set(modes)) < len(modes) or not all(m in range(self.n_modes) for m in modes):
            raise ValueError(
                f"cannot fill modes {modes}; list each filled mode once, "
                f"by its number from 0 to {self.n_modes - 1}"
            )
        offset, columns = self.fock_map
        state = reduce(xor, (columns[int(mode)] for mode in modes), offset)
        if state >> self.n_qubits:
            raise ValueError(
                f"the state with modes {sorted(modes)} filled lies in a parity sector that this "
                f"{self.name} encoding does not hold; build it with occupied={sorted(modes)}"
            )
        return state

    @cached_property
    def fock_map(self) -> tuple[int, list[int]]:
        """The affine map behind `representative`."""
        return fock_map(self.checks, self.readout)

    def decode(self, bits: Any) -> np.ndarray:
        """Turn measured bits, of shape `(shots, n_qubits)`, into occupations of the modes."""
        measured = np.asarray(bits)
        if measured.shape[-1:] != (self.n_qubits,) or ((measured != 0) & (measured != 1)).any():
            raise ValueError(
                f"expected zeros and ones of shape (shots, {self.n_qubits}), "
                f"not an array of shape {measured.shape} and type {measured.dtype}"
            )
        return read_out(self.readout, measured)


def read_out(strings: PauliSum, bits: np.ndarray) -> np.ndarray:
    """For each shot and each signed product of Z: 1 where it reads -1, otherwise 0."""
    outcomes = np.empty((*bits.shape[:-1], len(strings)), np.uint8)
    for k, factors in enumerate(strings.strings.lists()):
        ones = bits[..., [factor >> 2 for factor in factors]].sum(axis=-1)
        outcomes[..., k] = (ones + (strings.coefficients[k].real < 0)) % 2
    return outcomes


def _symbolic_sum(parts: dict[Any, PauliSum], n_qubits: int) -> PauliSum:
    sums: dict[tuple[int, ...], Any] = defaultdict(int)
    for symbol, part in parts.items():
        for row, number in zip(part.strings.lists(), part.coefficients.tolist(), strict=True):
            sums[tuple(row)] += symbol * number
    sums = {row: total for row, total in sums.items() if total != 0}
    return PauliSum(n_qubits, Rows.of(sums), np.fromiter(sums.values(), object, len(sums)))

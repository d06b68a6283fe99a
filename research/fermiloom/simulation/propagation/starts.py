"""The starts in which the mean of a monomial is quick to find."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from fermiloom.circuits.blocks import Monomial, Terms
from fermiloom.simulation.propagation.terms import permuted
from fermiloom.states.products import Singlets
from fermiloom.states.slater import Slater
from fermiloom.states.state import State

_ENTRIES_AT_ONCE = 1 << 22
_SAME = 1e-14


@dataclass(frozen=True)
class Product:
    """`exp(-i sum of angle * monomial)` over Clifford `rotations`, on the Fock state of `bits`."""

    bits: bytes
    rotations: frozenset[tuple[Monomial, float]]

    def seen_from(self, modes: np.ndarray, fermionic: bool) -> "Product":
        """The state whose mode `p` is this one's `modes[p]`."""
        rotations = permuted(dict(self.rotations), np.argsort(modes).tolist(), fermionic)
        bits = np.frombuffer(self.bits, np.uint8)[modes]
        return Product(bits.tobytes(), frozenset(rotations.items()))


@dataclass(frozen=True, eq=False)
class Determinant:
    """The Slater determinant with `<a+_p a_q> = one_body[places[p], places[q]]`."""

    one_body: np.ndarray
    places: np.ndarray

    def seen_from(self, modes: np.ndarray, _: bool) -> "Determinant":
        """The state whose mode `p` is this one's `modes[p]`."""
        other = Determinant(self.one_body, self.places[modes])
        everywhere = np.arange(len(modes))
        return self if abs(other._on(everywhere) - self._on(everywhere)).max() < _SAME else other

    def mean(self, terms: Terms, modes: np.ndarray) -> float:
        """Of an operator whose mode `p` is `modes[p]`: a Pfaffian for each term, by Wick."""
        from fermiloom.simulation.gaussian.wick import pfaffians

        matrix = self._on(modes)
        covariance = np.kron(-2 * matrix.imag, np.eye(2))  # <i g_j g_k>
        covariance += np.kron(2 * matrix.real - np.eye(len(modes)), [[0, 1], [-1, 0]])
        total = 0j
        for length, group in groupby(sorted(terms, key=len), len):
            if length and length % 2 == 0:
                monomials = list(group)
                rows, values = np.array(monomials), np.array([terms[m] for m in monomials])
                size = 1 + _ENTRIES_AT_ONCE // length**2
                for first in range(0, len(rows), size):
                    part = rows[first : first + size]
                    means = pfaffians(covariance[part[:, :, None], part[:, None, :]])
                    total += (-1j) ** (length // 2 % 4) * (values[first : first + size] @ means)
        return total.real

    def _on(self, modes: np.ndarray) -> np.ndarray:
        return self.one_body[np.ix_(self.places[modes], self.places[modes])]


Start = Product | Determinant


def start_of(state: State) -> Start:
    """From a Fock state, singlets or a Slater determinant."""
    if isinstance(state, Slater):
        return Determinant(state.one_body(), np.arange(state.size))
    pairs = state.pairs if isinstance(state, Singlets) else ()
    monomials = (
        (4 * i, 4 * i + 2, 4 * j, 4 * j + 3) if state.fermionic else (2 * i, 2 * j + 1)
        for i, j in pairs
    )
    return Product(bytes(state.anchor), frozenset((each, math.pi / 4) for each in monomials))

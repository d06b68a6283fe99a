"""Encoded operators reduced to the code space, and grouped by the qubits that they flip.

The basis state `b` stands for its projection `prod_S (1 + S) |b>`. Multiplying a string by
stabilizers until it flips no pivot qubit makes it act on the states whose pivots are all 0,
which label the code space one to one.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fermimap.algebra.bits import mask_of, words_of
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.rows import starts_of
from fermimap.algebra.stabilizers import Pauli, reduced
from fermimap.algebra.strings import POWERS_OF_I
from fermimap.algebra.summation import ROUNDING

Pivots = list[tuple[int, Pauli]]


class Couplings(NamedTuple):
    """`<b ^ flips[g]| G_g |b> = sum_k weights[k] (-1)^|signs[k] & b|`, for each group `g`.

    The sum runs from `starts[g]` to `starts[g + 1]`, and below `floors[g]` it has cancelled.
    Masks are rows of 64-bit words.
    """

    flips: np.ndarray
    starts: np.ndarray
    signs: np.ndarray
    weights: np.ndarray
    floors: np.ndarray

    def select(self, chosen: np.ndarray) -> "Couplings":
        """The groups that a boolean array marks."""
        lengths = np.diff(self.starts)
        terms, starts = chosen.repeat(lengths), starts_of(lengths[chosen])
        return Couplings(
            self.flips[chosen], starts, self.signs[terms], self.weights[terms], self.floors[chosen]
        )

    def with_terms(self, chosen: np.ndarray) -> "Couplings":
        """The terms that a boolean array marks, in the groups that keep any."""
        kept = self._replace(
            starts=starts_of(chosen)[self.starts],
            signs=self.signs[chosen],
            weights=self.weights[chosen],
        )
        return kept.select(np.diff(kept.starts) > 0)

    def supports(self) -> list[int]:
        """For each group, the mask of the qubits that it flips or reads."""
        read = np.bitwise_or.reduceat(self.signs, self.starts[:-1])
        return [mask_of(row) for row in self.flips | read]

    def independent_parts(self) -> list[int]:
        """Disjoint masks of the qubits that are flipped, such that no group touches two."""
        flipped, parts = mask_of(np.bitwise_or.reduce(self.flips)), list[int]()
        for support in self.supports():
            joined = support & flipped | sum(part for part in parts if part & support)
            parts = [part for part in parts if not part & support] + [joined]
        return sorted(parts, reverse=True)


def couplings_of(
    operators: Iterable[Iterable[PauliSum]], pivots: Pivots, n_qubits: int
) -> Couplings:
    """Group the terms of each operator, given in pieces, by what they flip."""
    groups: dict[tuple[int, int], list[tuple[int, complex]]] = defaultdict(list)
    powers = POWERS_OF_I.tolist()
    for index, pieces in enumerate(operators):
        for piece in pieces:
            for (x, z), coefficient in zip(piece.masks(), piece.coefficients.tolist()):
                string = reduced(Pauli(x, z, (x & z).bit_count() % 4), pivots)
                groups[index, string.x].append((string.z, coefficient * powers[string.phase]))
    terms = [term for group in groups.values() for term in group]
    return Couplings(
        words_of([x for _, x in groups], n_qubits),
        starts_of([len(group) for group in groups.values()]),
        words_of([z for z, _ in terms], n_qubits),
        np.array([weight for _, weight in terms], complex),
        np.array([4 * ROUNDING * sum(abs(w) for _, w in group) for group in groups.values()]),
    )

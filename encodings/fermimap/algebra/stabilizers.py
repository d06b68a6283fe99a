"""Elimination over commuting Pauli strings."""

import cmath
from collections import defaultdict
from typing import NamedTuple

from fermimap.algebra.paulis import PauliSum, bits_of


class Pauli(NamedTuple):
    """`i^phase X^x Z^z`, where bit `q` of a mask is qubit `q`."""

    x: int
    z: int
    phase: int = 0

    def times(self, other: "Pauli") -> "Pauli":
        """The product, with `other` on the right."""
        phase = self.phase + other.phase + 2 * (self.z & other.x).bit_count()
        return Pauli(self.x ^ other.x, self.z ^ other.z, phase % 4)

    def commutes(self, other: "Pauli") -> bool:
        """Whether the two strings commute."""
        return ((self.x & other.z) ^ (self.z & other.x)).bit_count() % 2 == 0


def signed_paulis(strings: PauliSum) -> list[Pauli]:
    """The terms of a sum with real coefficients, each with its coefficient's sign."""
    return [
        Pauli(x, z, ((x & z).bit_count() + 2 * (coefficient.real < 0)) % 4)
        for (x, z), coefficient in zip(strings.masks(), strings.coefficients.tolist(), strict=True)
    ]


def phased_paulis(strings: PauliSum) -> list[Pauli]:
    """The terms of a sum whose coefficients are powers of `i`."""
    turns = (round(cmath.phase(c) * 2 / cmath.pi) for c in strings.coefficients.tolist())
    return [Pauli(x, z, (t + (x & z).bit_count()) % 4) for (x, z), t in zip(strings.masks(), turns)]


def reduced(string: Pauli, pivots: list[tuple[int, Pauli]]) -> Pauli:
    """The string times stabilizers in echelon form, so that it flips no pivot."""
    for pivot, stabilizer in pivots:
        if string.x >> pivot & 1:
            string = string.times(stabilizer)
    return string


def echelon_form(stabilizers: PauliSum) -> tuple[list[tuple[int, Pauli]], list[Pauli]]:
    """Generators of the same group: `(pivot, string)` pairs, and strings of Z alone.

    Each string flips its pivot qubit, and no later string does. Pivots that only one string
    flips are taken first, so that local stabilizers stay as they are.
    """
    rows = dict(enumerate(signed_paulis(stabilizers)))
    flipping: dict[int, set[int]] = defaultdict(set)
    for index, row in rows.items():
        for qubit in bits_of(row.x):
            flipping[qubit].add(index)

    def toggle(index: int, mask: int) -> None:
        for qubit in bits_of(mask):
            flipping[qubit] ^= {index}
            if not flipping[qubit]:
                del flipping[qubit]

    pivoted = []
    while flipping:
        pivot = min(flipping, key=lambda qubit: (len(flipping[qubit]), -qubit))
        chosen, *others = sorted(flipping[pivot])
        row = rows.pop(chosen)
        pivoted.append((pivot, row))
        for index in (chosen, *others):
            toggle(index, row.x)
        for index in others:
            rows[index] = rows[index].times(row)
    return pivoted, list(rows.values())

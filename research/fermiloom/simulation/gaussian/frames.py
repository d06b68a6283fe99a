"""Jordan-Wigner backwards: the fermions that a chain of spins stands for."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.models.model import Model
from fermimap.algebra.paulis import bits_of


@dataclass(frozen=True)
class Frame:
    """Spin `order[k]` is mode `k`, which suits couplings in X and Y with a field in Z.

    With `walls`, mode `k` is filled if spin `order[k]` differs from the one before it, between
    two ends that read 0. That is Kramers and Wannier's duality, for `Z Z` with a field in X.
    """

    order: tuple[int, ...]
    walls: bool = False

    @property
    def size(self) -> int:
        """The number of modes."""
        return len(self.order) + self.walls

    @cached_property
    def places(self) -> np.ndarray:
        """Where each spin is in the chain."""
        return np.argsort(self.order)

    def modes_of(self, spins: np.ndarray) -> np.ndarray:
        """The modes' bits, for rows of the spins' bits."""
        bits = spins[:, self.order]
        return (
            np.pad(bits, [(0, 0), (0, 1)]) ^ np.pad(bits, [(0, 0), (1, 0)]) if self.walls else bits
        )

    def spins_of(self, modes: np.ndarray) -> np.ndarray:
        """The spins' bits, for rows of the modes' bits."""
        return (np.bitwise_xor.accumulate(modes, axis=1) if self.walls else modes)[:, self.places]

    def image(self, monomial: Iterable[int], is_odd: bool) -> tuple[tuple[int, ...], complex]:
        """A product of X and Y as one of Majoranas, and its factor, among states of one parity.

        Either is `i^(its odd indices) X^x Z^z`. The parity turns a set of Majoranas into all the
        others, and the smaller set is taken: so the bond that closes a ring is a hop too.
        """
        x = z = strings = turns = 0
        for index in monomial:
            bit = 1 << int(self.places[index >> 1])
            x ^= 3 * bit if self.walls else bit
            if index & 1:
                z, turns = z ^ (2 * bit - 1 if self.walls else bit), turns + 1
        for mode in bits_of(x):
            strings ^= (1 << mode) - 1
        odd = z ^ strings
        if odd.bit_count() + (odd ^ x).bit_count() > self.size:
            odd, turns = odd ^ (1 << self.size) - 1, turns + 2 * is_odd
        majoranas = [2 * p for p in bits_of(odd ^ x)] + [2 * p + 1 for p in bits_of(odd)]
        return tuple(sorted(majoranas)), 1j ** ((turns - odd.bit_count()) % 4)


def frames_of(model: Model) -> Iterator[Frame]:
    """Those in which all of a spin model's terms are quadratic."""
    rows = model.monomials.monomials.lists()
    for walls in (False, True):
        for order in dict.fromkeys([tuple(range(model.size)), _along_bonds(rows, model.size)]):
            if fits(frame := Frame(order, walls), rows):
                yield frame


def fits(frame: Frame, monomials: list[list[int]]) -> bool:
    """Whether each of these becomes a constant, or a product of two Majoranas."""
    return all(len(frame.image(row, False)[0]) in (0, 2) for row in monomials)


def _along_bonds(monomials: list[list[int]], size: int) -> tuple[int, ...]:
    """The spins as the terms on two of them link them, from the ends inwards."""
    neighbours: list[set[int]] = [set() for _ in range(size)]
    for row in monomials:
        if len(spins := {index >> 1 for index in row}) == 2:
            for spin in spins:
                neighbours[spin] |= spins - {spin}
    order: dict[int, None] = {}
    for spin in sorted(range(size), key=lambda spin: len(neighbours[spin])):
        while spin not in order:
            order[spin] = None
            spin = min((each for each in neighbours[spin] if each not in order), default=spin)
    return tuple(order)

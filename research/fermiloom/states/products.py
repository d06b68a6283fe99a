"""Product states: of single modes, and of singlets on pairs of sites."""

from dataclasses import dataclass

import numpy as np

from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition, product
from fermiloom.states.words import packed_bits


@dataclass(frozen=True, eq=False, repr=False)
class FockState(State):
    """Each mode or spin reads its bit."""

    bits: tuple[int, ...]
    fermionic: bool

    def __post_init__(self) -> None:
        vars(self).update(size=len(self.bits), label="".join(map(str, self.bits)))

    @property
    def anchor(self) -> tuple[int, ...]:
        return self.bits

    def listed(self) -> Superposition:
        words = packed_bits(np.array([self.bits], np.uint8))
        return Superposition(self.size, self.fermionic, words, np.ones(1, complex), self.label)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        return np.array([1.0 - 2 * (sum(self.bits[mode] for mode in s) % 2) for s in sets])


@dataclass(frozen=True, eq=False, repr=False)
class Singlets(State):
    """A singlet on each pair of sites `i < j`. The other sites read their `bits`.

    For electrons it is `(a+_i,up a+_j,down - a+_i,down a+_j,up) / sqrt 2`, and for spins
    `(|01> - |10>) / sqrt 2`. The bits of paired sites are 0.
    """

    bits: tuple[int, ...]
    pairs: tuple[tuple[int, int], ...]
    fermionic: bool
    label: str = "singlets"

    def __post_init__(self) -> None:
        vars(self).update(size=len(self.bits))

    @property
    def branches(self) -> list[tuple[list[int], list[int]]]:
        """For each pair, the modes that read 1 in its first term, and those in its second."""
        if self.fermionic:
            return [([2 * i, 2 * j + 1], [2 * i + 1, 2 * j]) for i, j in self.pairs]
        return [([j], [i]) for i, j in self.pairs]

    @property
    def anchor(self) -> tuple[int, ...]:
        filled = {mode for first, _ in self.branches for mode in first}
        return tuple(int(bit or mode in filled) for mode, bit in enumerate(self.bits))

    def listed(self) -> Superposition:
        factors, amplitudes = [], np.array([1, -1], complex) / 2**0.5
        for branches in self.branches:
            words = packed_bits(np.array([np.isin(range(self.size), b) for b in branches]))
            factors.append(Superposition(self.size, self.fermionic, words, amplitudes))
        return product([*factors, FockState(self.bits, self.fermionic).listed()], self.label)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        """A parity averages to zero if it tells the two terms of any singlet apart."""
        pair_of = {mode: k for k, (a, b) in enumerate(self.branches) for mode in (*a, *b)}
        touched = ([pair_of[mode] for mode in modes if mode in pair_of] for modes in sets)
        blind = [all(pairs.count(k) % 2 == 0 for k in pairs) for pairs in touched]
        return FockState(self.anchor, self.fermionic).parity_means(sets) * blind

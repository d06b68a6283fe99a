"""A start as a Fock state, and the Clifford rotations that make singlets of it."""

import math
from dataclasses import dataclass

import numpy as np

from fermiloom.circuits.blocks import Monomial
from fermiloom.simulation.propagation.terms import permuted
from fermiloom.states.products import Singlets
from fermiloom.states.state import State


@dataclass(frozen=True)
class Prepared:
    """`exp(-i sum of angle * monomial)` over `rotations`, on the Fock state of `bits`."""

    bits: bytes
    rotations: frozenset[tuple[Monomial, float]]

    @classmethod
    def of(cls, start: State) -> "Prepared":
        """From a Fock state, or singlets."""
        pairs = start.pairs if isinstance(start, Singlets) else ()
        if start.fermionic:
            rotations = [((4 * i, 4 * i + 2, 4 * j, 4 * j + 3), math.pi / 4) for i, j in pairs]
        else:
            rotations = [((2 * i, 2 * j + 1), math.pi / 4) for i, j in pairs]
        return cls(bytes(start.anchor), frozenset(rotations))

    def seen_from(self, modes: np.ndarray, fermionic: bool) -> "Prepared":
        """The state whose mode `p` is this one's `modes[p]`."""
        rotations = permuted(dict(self.rotations), np.argsort(modes).tolist(), fermionic)
        bits = np.frombuffer(self.bits, np.uint8)[modes]
        return Prepared(bits.tobytes(), frozenset(rotations.items()))

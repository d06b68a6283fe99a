"""A state as a list of Fock states with their amplitudes: the form that all others can take."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fermiloom.models.spins import natural_encoding
from fermiloom.states import words as w
from fermiloom.states.actions import VANISHING, Action, acted
from fermiloom.states.distributions import draw_counts
from fermiloom.states.entanglement import schmidt_weights
from fermiloom.states.state import ModeSets, State
from fermimap.algebra.bits import words_of
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.strings import POWERS_OF_I
from fermimap.memory import require_memory

_NEGLIGIBLE = 1e-14
_NORM_TOLERANCE = 1e-5  # A vector may have been through single precision.


@dataclass(frozen=True, eq=False, repr=False)
class Superposition(State):
    """`sum_k amplitudes[k] |words[k]>`, over distinct Fock states."""

    size: int
    fermionic: bool
    words: np.ndarray
    amplitudes: np.ndarray
    label: str = "a state vector"

    def listed(self) -> Superposition:
        return self

    @property
    def anchor(self) -> tuple[int, ...]:
        heaviest = self.words[[abs(self.amplitudes).argmax()]]
        return tuple(w.unpacked_bits(heaviest, self.size)[0].tolist())

    def where(self, keep: np.ndarray) -> Superposition:
        """The normalised part on the Fock states that `keep` marks."""
        amplitudes = self.amplitudes[keep] / np.linalg.norm(self.amplitudes[keep])
        return Superposition(self.size, self.fermionic, self.words[keep], amplitudes, self.label)

    def amplitudes_of(self, words: np.ndarray) -> np.ndarray:
        """The amplitude of each of some Fock states."""
        places = w.find(self.words, words, self._order)
        return np.where(places >= 0, self.amplitudes[places], 0)

    def overlap(self, other: State | np.ndarray) -> complex:
        return complex(np.vdot(self.amplitudes, self._alike(other).amplitudes_of(self.words)))

    def distance(self, other: State) -> float:
        listed = self._alike(other)
        shared = np.linalg.norm(self.amplitudes - listed.amplitudes_of(self.words))
        missing = w.find(self.words, listed.words, self._order) < 0
        return float(np.hypot(shared, np.linalg.norm(listed.amplitudes[missing])))

    def mean(self, operator: MajoranaSum) -> complex:
        strings = natural_encoding(self.size, self.fermionic).encode_monomials(operator)
        groups = defaultdict(list)
        for (x, z), coefficient in zip(strings.masks(), strings.coefficients):
            groups[x].append((z, coefficient * POWERS_OF_I[(x & z).bit_count() % 4]))
        total = 0j
        for x, terms in groups.items():
            flipped = self.words ^ words_of([x], self.size)
            products = (self.amplitudes_of(flipped) if x else self.amplitudes).conj()
            products = products * self.amplitudes
            for z, weight in terms:
                total += weight * self._signs(words_of([z], self.size)) @ products
        return complex(total)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        weights = abs(self.amplitudes) ** 2
        return np.array([self._signs(w.mask_words(modes, self.size)) @ weights for modes in sets])

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        inside = self.words & w.mask_words(modes, self.size)
        outside = self.words ^ inside
        signs = merging_signs(inside, outside) if self.fermionic else 1
        return schmidt_weights(w.keys(inside), w.keys(outside), signs * self.amplitudes)

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        indices, counts = draw_counts(self.amplitudes, shots, rng)
        return w.unpacked_bits(self.words[indices], self.size), counts

    def applied(self, action: Action, mode: int) -> tuple[complex, State] | None:
        places, words, signs = acted(action, mode, self.words, self.fermionic)
        amplitudes = signs * self.amplitudes[places]
        if (norm := float(np.linalg.norm(amplitudes))) <= VANISHING:
            return None
        return norm, Superposition(self.size, self.fermionic, words, amplitudes / norm)

    def elements(self, action: Action, modes: Sequence[int], ket: State) -> np.ndarray:
        listed, values = self._alike(ket), []
        for mode in modes:
            places, words, signs = acted(action, mode, listed.words, self.fermionic)
            values.append(np.vdot(self.amplitudes_of(words), signs * listed.amplitudes[places]))
        return np.array(values, complex)

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(w.keys(self.words))

    def _signs(self, mask: np.ndarray) -> np.ndarray:
        return 1.0 - 2 * (w.ones(self.words, mask) & 1)

    def _alike(self, other: Any) -> Superposition:
        if not isinstance(other, State):
            return from_vector(other, self.size, self.fermionic, "the other state")
        if (other.size, other.fermionic) != (self.size, self.fermionic):
            raise ValueError(f"cannot compare {self!r} with {other!r}; give states of one system")
        return other.listed()


def from_vector(given: Any, size: int, fermionic: bool, name: str) -> Superposition:
    """From `2^size` amplitudes, with mode 0 as an index's highest bit."""
    vector = np.asarray(given.toarray() if hasattr(given, "toarray") else given)
    if vector.shape not in ((1 << size,), (1 << size, 1)) or vector.dtype.kind not in "biufc":
        raise ValueError(
            f"{name} has shape {vector.shape}, but needs {size} bits or 2^{size} amplitudes, "
            "as numbers"
        )
    vector = vector.ravel().astype(complex)
    if not abs((norm := np.linalg.norm(vector)) - 1) < _NORM_TOLERANCE:
        raise ValueError(f"{name} has norm {norm:.6g}; normalise it")
    indices = np.flatnonzero(abs(vector) > _NEGLIGIBLE)
    reversal = words_of([1 << bit for bit in reversed(range(size))], 1)
    words = w.linear_map(indices.astype(np.uint64)[:, None], np.zeros(1, np.uint64), reversal)
    return Superposition(size, fermionic, words, vector[indices] / norm)


def product(factors: Sequence[Superposition], label: str) -> Superposition:
    """States of disjoint modes together, with the first one's operators on the left."""
    size, fermionic = factors[0].size, factors[0].fermionic
    require_listable(float(np.prod([float(len(f.words)) for f in factors])), size, label)
    words, amplitudes = factors[0].words, factors[0].amplitudes
    for factor in factors[1:]:
        signs = merging_signs(words[:, None], factor.words) if fermionic else 1
        amplitudes = (signs * np.outer(amplitudes, factor.amplitudes)).ravel()
        words = (words[:, None] | factor.words).reshape(-1, words.shape[1])
    return Superposition(size, fermionic, words, amplitudes, label)


def merging_signs(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The sign from sorting the creation operators of `left`, followed by those of `right`."""
    return 1 - 2 * (w.ones(left, w.parity_below(right)) & 1)


def require_listable(count: float, size: int, label: str) -> None:
    """Refuse to list more Fock states than memory holds."""
    what = f"listing the {count:.3g} Fock states of {label}"
    require_memory(count * (48 + 16 * -(-size // 64)), what, "use a smaller system")

"""States of spins that are Gaussian states of fermions."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fermiloom.simulation.gaussian.fermions import (
    Determinant,
    Gaussian,
    Paired,
    as_gaussian,
    spectrum,
)
from fermiloom.simulation.gaussian.frames import Frame
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.slater import rows_of
from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition
from fermiloom.states.words import packed_bits, unpacked_bits
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.memory import TooLarge


@dataclass(frozen=True, eq=False, repr=False)
class Chain(State):
    """The spins whose `frame` holds these `fermions`."""

    fermions: Gaussian
    frame: Frame
    label: str = "a Gaussian state"

    def __post_init__(self) -> None:
        vars(self).update(size=len(self.frame.order), fermionic=False)

    @property
    def anchor(self) -> tuple[int, ...]:
        return tuple(self.frame.spins_of(np.array([self.fermions.anchor]))[0].tolist())

    def mean(self, operator: MajoranaSum) -> complex:
        return self.fermions.mean(_image(self.frame, operator, self.fermions.is_odd))

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        return self.fermions.parities(_parities(self.frame, sets))

    def overlap(self, other: State | np.ndarray) -> complex:
        fits = isinstance(other, State) and (other.size, other.fermionic) == (self.size, False)
        ket = fermions_of(other, self.frame) if fits else None  # type: ignore[arg-type]
        return self.fermions.overlap(ket) if ket else super().overlap(other)

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        """Spins are as entangled as their fermions if no Jordan-Wigner string leaves them."""
        inside = np.isin(self.frame.order, modes)
        cuts = (1 + np.flatnonzero(np.diff(inside))).tolist()
        if len(cuts) <= 1 and self.frame.walls:
            count = 2 * sum(cuts) + 1
            return spectrum(self.fermions.covariance[:count, :count])
        if len(cuts) <= 2 and not self.frame.walls:
            return self.fermions.entanglement_weights(np.flatnonzero(inside != inside[0]).tolist())
        try:
            return super().entanglement_weights(modes)
        except TooLarge as error:
            stretch = "one end" if self.frame.walls else "one unbroken stretch"
            raise TooLarge(error.cause, f"ask for the entropy of {stretch} of the chain") from None

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        outcomes, counts = self.fermions.counts(shots, rng)
        return self.frame.spins_of(outcomes), counts

    def listed(self) -> Superposition:
        return self._listed

    @cached_property
    def _listed(self) -> Superposition:
        listed = self.fermions.listed()
        words = packed_bits(self.frame.spins_of(unpacked_bits(listed.words, listed.size)))
        return Superposition(self.size, False, words, listed.amplitudes, self.label)


def fermions_of(state: State, frame: Frame | None) -> Gaussian | None:
    """A state's fermions, if it is of a kind that is Gaussian. Only spins have a frame."""
    if frame is None:
        return as_gaussian(state)
    if isinstance(state, Chain) and state.frame == frame:
        return state.fermions
    if isinstance(state, FockState):
        return as_gaussian(FockState(tuple(frame.modes_of(np.array([state.bits]))[0]), True))
    if isinstance(state, Singlets) and not frame.walls:
        return _singlets(state, frame)
    return None


def without_phase(state: State) -> State:
    """The same up to its global phase, which no observable needs and pairing makes dear."""
    if isinstance(state, Chain):
        return replace(state, fermions=without_phase(state.fermions))  # type: ignore[arg-type]
    return replace(state, history=None) if isinstance(state, Paired) else state


def _singlets(state: Singlets, frame: Frame) -> Determinant | None:
    """A singlet of neighbours is one fermion, shared between them."""
    if any(abs(frame.places[i] - frame.places[j]) != 1 for i, j in state.pairs):
        return None
    orbitals = np.diag(np.array(state.bits, float))
    for i, j in state.pairs:
        orbitals[i, [i, j]] = -(0.5**0.5), 0.5**0.5
    orbitals = orbitals[np.ix_(frame.order, frame.order)]
    return Determinant(orbitals[orbitals.any(axis=1)])


@lru_cache(8)
def _image(frame: Frame, operator: MajoranaSum, is_odd: bool) -> MajoranaSum:
    images = [frame.image(row, is_odd) for row in operator.monomials.lists()]
    factors = np.array([factor for _, factor in images], complex)
    return MajoranaSum(Rows.of(row for row, _ in images), factors * operator.coefficients)


@lru_cache(2)
def _parities(frame: Frame, sets: ModeSets) -> Rows:
    """For each set of spins, modes with the same parity. The number of walls is even."""
    if not frame.walls:
        spins = rows_of(sets)
        return Rows(spins.starts, frame.places[spins.values].astype(np.int32))
    images = (frame.image([2 * q + k for q in spins for k in (0, 1)], False)[0] for spins in sets)
    return Rows.of([index >> 1 for index in image[::2]] for image in images)

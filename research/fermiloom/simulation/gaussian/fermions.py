"""Gaussian states of fermions: by their orbitals, or with pairing by their covariance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.simulation.gaussian import phases, wick
from fermiloom.simulation.gaussian.sampling import measured, sample, tallied
from fermiloom.states.products import FockState
from fermiloom.states.slater import Slater, rows_of
from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition, require_listable
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows

_DUST = 1e-14


@dataclass(frozen=True, eq=False, repr=False)
class Determinant(Slater):
    """A Slater determinant that answers everything without listing its Fock states."""

    @property
    def is_odd(self) -> bool:
        """Whether its number of particles is."""
        return len(self.orbitals) % 2 == 1

    @property
    def covariance(self) -> np.ndarray:
        """`<i g_a g_b>`."""
        return self._covariance_of(np.arange(self.size))

    @property
    def product(self) -> phases.Product:
        """Its creation operators, in Majoranas."""
        return phases.Product(np.kron(self.orbitals, [0.5, -0.5j]))

    def contractions(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Some entries of the covariance."""
        hops, turn = self.hops[a >> 1, b >> 1], (b & 1) - (a & 1)
        return np.where(turn, turn * (2 * hops.real - (a >> 1 == b >> 1)), -2 * hops.imag)

    def mean(self, operator: MajoranaSum) -> complex:
        return wick.mean(self.contractions, operator)

    def overlap(self, other: State | np.ndarray) -> complex:
        if (ket := _comparable(self, other)) is None:
            return super().overlap(other)
        if isinstance(ket, Paired):
            return ket.overlap(self).conjugate()
        if len(ket.orbitals) != len(self.orbitals):
            return 0j
        if isinstance(other, FockState):
            return complex(np.linalg.det(self.orbitals[:, np.flatnonzero(other.bits)])).conjugate()
        return complex(np.linalg.det(self.orbitals.conj() @ ket.orbitals.T))

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        bits = np.zeros((shots, self.size), np.uint8)
        for _, modes in self.unmixed:
            bits[:, modes] = sample(self._covariance_of(modes), shots, rng)
        return tallied(bits)

    def _covariance_of(self, modes: np.ndarray) -> np.ndarray:
        majoranas = (2 * modes[:, None] + [0, 1]).ravel()
        return self.contractions(majoranas[:, None], majoranas)


@dataclass(frozen=True, eq=False, repr=False)
class Paired(State):
    """The pure state whose `covariance[a, b]` is `<i g_a g_b>`.

    Attributes:
        is_odd: Whether its number of particles is.
        history: Gives it as a product with its phase, at a cost. With none the phase is
            immaterial, and overlaps are given by their modulus.
    """

    covariance: np.ndarray
    is_odd: bool
    history: Callable[[], phases.Product] | None = None
    label: str = "a Gaussian state"

    def __post_init__(self) -> None:
        vars(self).update(size=len(self.covariance) // 2, fermionic=True)

    @cached_property
    def product(self) -> phases.Product:
        """The state with its phase."""
        return self.history() if self.history else phases.product_of(self.covariance)

    @property
    def anchor(self) -> tuple[int, ...]:
        return tuple(measured(self.covariance, np.full((1, self.size), 0.5))[0].tolist())

    def contractions(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        """Some entries of the covariance."""
        return self.covariance[a, b]

    def mean(self, operator: MajoranaSum) -> complex:
        return wick.mean(self.contractions, operator)

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        return self.parities(rows_of(sets))

    def parities(self, sets: Rows) -> np.ndarray:
        """`1 - 2 n_p = i g_2p+1 g_2p`."""
        majoranas = (2 * sets.values[:, None] + np.array([1, 0], np.int32)).ravel()
        return wick.minors(self.contractions, Rows(2 * sets.starts, majoranas))

    def one_body(self) -> np.ndarray:
        m = self.covariance
        mixed, alike = m[::2, 1::2] - m[1::2, ::2], m[::2, ::2] + m[1::2, 1::2]
        return np.eye(self.size) / 2 + (mixed - 1j * alike) / 4

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        majoranas = (2 * np.array(modes, int)[:, None] + [0, 1]).ravel()
        return spectrum(self.covariance[np.ix_(majoranas, majoranas)])

    def overlap(self, other: State | np.ndarray) -> complex:
        if (ket := _comparable(self, other)) is None:
            return super().overlap(other)
        if ket.is_odd != self.is_odd:
            return 0j
        if self.history:
            return phases.overlap(self.product, ket.product)
        return complex(np.exp(np.linalg.slogdet((self.covariance + ket.covariance) / 2)[1] / 4))

    def counts(self, shots: int, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        return tallied(sample(self.covariance, shots, rng))

    def listed(self) -> Superposition:
        return self._listed

    @cached_property
    def _listed(self) -> Superposition:
        require_listable(2.0 ** min(self.size, 1000), self.size, self.label)
        vector = phases.amplitudes(self.product)
        kept = np.flatnonzero(abs(vector) > _DUST)
        return Superposition(self.size, True, kept.astype(np.uint64)[:, None], vector[kept])


Gaussian = Determinant | Paired


def as_gaussian(state: State) -> Gaussian | None:
    """A state of fermions in one of those forms, if it is of a kind that has one."""
    if isinstance(state, Gaussian):
        return state
    if isinstance(state, Slater):
        return Determinant(state.orbitals, state.label)
    if isinstance(state, FockState):
        filled = np.flatnonzero(state.bits)
        return Determinant((filled[:, None] == np.arange(state.size)).astype(float), state.label)
    return None


def spectrum(covariance: np.ndarray) -> np.ndarray:
    """The chances that each natural mode of some Majoranas is filled, and that it is empty."""
    weights = (1 + np.linalg.eigvalsh(1j * covariance)) / 2
    return np.delete(weights, len(weights) // 2) if len(weights) % 2 else weights


def _comparable(state: State, other: State | np.ndarray) -> Gaussian | None:
    fits = isinstance(other, State) and other.fermionic and other.size == state.size
    return as_gaussian(other) if fits else None  # type: ignore[arg-type]

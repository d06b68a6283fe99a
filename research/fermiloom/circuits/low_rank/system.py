"""A factorised molecule on qubits: a sum of terms, each diagonal in orbitals of its own.

    H = constant + (h' + sum_t w_t m_t L_t) + sum_t w_t (L_t^2 / 2 - m_t L_t)

holds for any numbers `m_t`. With the means of the `L_t` in the reference determinant, the first
term takes in the mean field, and the others are only the fluctuations about it.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import fermimap
from fermiloom.circuits.blocks import Block
from fermiloom.circuits.formulas import visits
from fermiloom.circuits.low_rank.rotations import between, gathering, undone
from fermiloom.circuits.preparation.givens import Givens
from fermiloom.circuits.system import System
from fermiloom.models.factorisation import Factorisation, eigenpairs, factorise
from fermiloom.models.model import Model
from fermiloom.states.bits import initial_bits
from fermimap.algebra.paulis import PauliSum
from fermimap.errors import NotApplicable

_ROUNDING = 1e-14


@dataclass(frozen=True, eq=False)
class Densities:
    """`fields . n + weight (values . n)^2 / 2`, where `n` are the qubits' occupations."""

    fields: np.ndarray
    values: np.ndarray
    weight: float

    @property
    def constant(self) -> float:
        """With `n = (1 - Z) / 2`: the coefficient of the identity."""
        squares = self.values.sum() ** 2 + self.values @ self.values
        return float(self.fields.sum() / 2 + self.weight * squares / 8)

    @property
    def singles(self) -> np.ndarray:
        """That of each Z, or 0 where only rounding is left."""
        own = -self.fields / 2 - self.weight * self.values.sum() * self.values / 4
        return np.where(abs(own) > _ROUNDING * abs(self.weight), own, 0.0)

    @property
    def pairs(self) -> np.ndarray:
        """That of each ZZ, off the diagonal."""
        return self.weight * np.outer(self.values, self.values) / 4


@dataclass(frozen=True, eq=False)
class Rotation:
    """A change of orbitals: for each spin, Givens rotations of neighbouring places."""

    spins: tuple[list[Givens], ...]


class Move(NamedTuple):
    """A rotation, and then `exp(-i duration densities)`. The last move only rotates back."""

    rotation: Rotation
    densities: Densities | None
    duration: Any


class _Term(NamedTuple):
    densities: Densities
    frames: list[np.ndarray]
    arrival: Rotation


@dataclass(frozen=True, eq=False)
class LowRank(System):
    """The truncated molecule in Jordan-Wigner, with all modes of spin up before those of spin down.

    It has no layers of blocks, and builds its Pauli sum only if that is asked for.

    Attributes:
        reference: The reference determinant's occupations, with a row for each spin.
        strength: Scales all terms but the first.
    """

    factors: Factorisation
    reference: np.ndarray
    strength: float = 1.0
    _rotations: dict = field(default_factory=dict, init=False, repr=False)

    def moves(self, time: Any, steps: int, order: int) -> Iterator[Move]:
        """A product formula of the terms, with the rotations that meet merged into one."""
        last = -1
        for k, duration in visits(len(self._terms), time, steps, order):
            yield Move(self._rotation(last, k), self._terms[k].densities, duration)
            last = k
        yield Move(self._rotation(last, -1), None, 0)

    @cached_property
    def centres(self) -> np.ndarray:
        """The `m_t`."""
        return np.sum(self.factors.matrices.diagonal(axis1=2, axis2=3) * self.reference, (1, 2))

    @cached_property
    def mean_field(self) -> np.ndarray:
        """The first term's matrix, for each spin."""
        factors = self.factors
        return factors.one_body + np.tensordot(factors.weights * self.centres, factors.matrices, 1)

    @cached_property
    def constant(self) -> float:
        """See `System`."""
        own = sum(term.densities.constant for term in self._terms)
        return float(self.factors.given.constant.real + own)

    @cached_property
    def blocks(self) -> list[list[Block]]:
        """Refused, so that nothing runs the plain formula in place of this one."""
        raise NotApplicable("low-rank steps rotate orbitals, and have no layers of Pauli strings")

    @cached_property
    def conserved_numbers(self) -> list[list[int]]:
        """Each spin's. The rotations keep no spatial symmetry."""
        return [list(range(spin, self.model.size, 2)) for spin in (0, 1)]

    @cached_property
    def conserved_parities(self) -> list[list[int]]:
        """See `conserved_numbers`."""
        return self.conserved_numbers

    @cached_property
    def connections(self) -> PauliSum:
        """Hops between neighbours of one spin."""
        n = self.model.n_sites
        bonds = [q for q in range(2 * n - 1) if q != n - 1]
        terms = [(((q, pauli), (q + 1, pauli)), 1.0) for q in bonds for pauli in "XY"]
        return PauliSum.from_terms(terms, 2 * n)

    @property
    def _lines(self) -> list[list[int]]:
        """Each spin's places from the register's middle outwards, so that a term's are adjacent."""
        places = list(range(self.model.n_sites))
        return [places[::-1], places]

    @cached_property
    def _terms(self) -> list[_Term]:
        factors, n = self.factors, self.model.n_sites
        energies, orbitals = map(np.array, zip(*map(eigenpairs, self.mean_field)))
        held, frames, arrival = self._placed([np.eye(n)] * 2, energies, orbitals)
        terms = [_Term(Densities(held, np.zeros(2 * n), 0.0), frames, arrival)]
        weights = (self.strength * factors.weights).tolist()
        for weight, centre, *own in zip(weights, self.centres, factors.values, factors.orbitals):
            held, frames, arrival = self._placed(frames, *own)
            terms.append(_Term(Densities(-weight * centre * held, held, weight), frames, arrival))
        return terms

    def _placed(
        self, frames: list[np.ndarray], values: np.ndarray, orbitals: np.ndarray
    ) -> tuple[np.ndarray, list[np.ndarray], Rotation]:
        """Gather the orbitals whose values are not 0: each qubit's value, the frames, the way."""
        held, reached, networks = np.zeros((2, self.model.n_sites)), [], []
        for spin, (frame, line) in enumerate(zip(frames, self._lines)):
            own = spin % len(values)
            kept = np.flatnonzero(values[own])
            network, frame, placed = gathering(frame, orbitals[own][:, kept], line)
            held[spin, line[: len(kept)]] = values[own, kept[placed]]
            reached.append(frame)
            networks.append(network)
        return held.ravel(), reached, Rotation(tuple(networks))

    def _rotation(self, source: int, target: int) -> Rotation:
        """Between two terms' orbitals; -1 stands for the molecule's own."""
        if target == source + 1:
            return self._terms[target].arrival
        if (source, target) not in self._rotations:
            if target == source - 1:
                networks = map(undone, self._terms[source].arrival.spins)
            else:
                own = [np.eye(self.model.n_sites)] * 2
                ends = (self._terms[k].frames if k >= 0 else own for k in (source, target))
                networks = map(between, *ends, self._lines)  # type: ignore[arg-type]
            self._rotations[source, target] = Rotation(tuple(networks))
        return self._rotations[source, target]


def low_rank_system(model: Model, tolerance: float) -> LowRank:
    """Factorise a molecule. The system's model is the molecule with the truncated integrals."""
    factors, size = factorise(model, tolerance), model.size
    integrals = factors.truncated()
    truncated = replace(model, integrals=integrals, build=integrals.to_openfermion)
    order = [*range(0, size, 2), *range(1, size, 2)]
    filled = np.reshape(initial_bits(model, None), (-1, 2)).T
    encoding = fermimap.build("jw", n_modes=size, mode_order=order)
    return LowRank(truncated, encoding, factors, filled)

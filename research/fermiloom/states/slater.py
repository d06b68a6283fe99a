"""Slater determinants."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, combinations
from typing import Any

import numpy as np

from fermiloom.states import orbital_actions
from fermiloom.states.actions import Action
from fermiloom.states.state import ModeSets, State
from fermiloom.states.superposition import Superposition, product, require_listable
from fermiloom.states.words import unpacked_bits
from fermimap.algebra.bits import words_of
from fermimap.algebra.rows import Rows

_UNMIXED = 1e-13
_DETERMINANTS_AT_ONCE = 1 << 14
_ENTRIES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False, repr=False)
class Slater(State):
    """`b+_0 b+_1 ... |0>`, with `b+_k = sum_p orbitals[k, p] a+_p` and orthonormal rows."""

    orbitals: np.ndarray
    label: str = "a Slater determinant"

    def __post_init__(self) -> None:
        vars(self).update(size=self.orbitals.shape[1], fermionic=True)

    @cached_property
    def blocks(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """Sets of modes that no orbital need mix, such as the two spins, each with its orbitals.

        Their product, in this order, is the state with its phase.
        """
        from scipy.sparse.csgraph import connected_components

        projector = self.hops.T
        count, labels = connected_components(abs(projector) > _UNMIXED, directed=False)
        blocks, stacked = [], []
        for modes in (np.flatnonzero(labels == label) for label in range(count)):
            weights, vectors = np.linalg.eigh(projector[np.ix_(modes, modes)])
            if len(own := vectors[:, weights > 0.5].T.astype(complex)):
                blocks.append((modes, own))
                stacked.append(own.conj() @ self.orbitals[:, modes].T)
        if blocks:
            blocks[0][1][0] *= np.linalg.det(np.concatenate(stacked))
        return blocks

    @cached_property
    def unmixed(self) -> list[tuple[np.ndarray, np.ndarray]]:
        """The orbitals as they stand, in groups that share no mode, each with its modes."""
        from scipy.sparse import csr_array
        from scipy.sparse.csgraph import connected_components

        if not len(support := self.orbitals != 0):
            return []
        # An orbital links its first mode to its others.
        firsts, links = support.argmax(axis=1), np.zeros((self.size,) * 2, bool)
        for first, row in zip(firsts, support):
            links[first] |= row
        labels = connected_components(csr_array(links), directed=False)[1]
        return [
            (np.flatnonzero(labels[firsts] == label), np.flatnonzero(labels == label))
            for label in np.unique(labels[firsts])
        ]

    @cached_property
    def hops(self) -> np.ndarray:
        """`<a+_p a_q>`, kept for all that follows from it."""
        matrix = np.zeros((self.size,) * 2, complex)
        for rows, modes in self.unmixed:
            own = self.orbitals[np.ix_(rows, modes)]
            matrix[np.ix_(modes, modes)] = own.conj().T @ own
        return matrix if matrix.imag.any() else matrix.real

    @cached_property
    def anchor(self) -> tuple[int, ...]:
        from scipy.linalg import qr

        filled = qr(self.orbitals, mode="r", pivoting=True)[1][: len(self.orbitals)]
        return tuple(np.isin(range(self.size), filled).astype(int).tolist())

    def listed(self) -> Superposition:
        return self._listed

    def amplitudes_of(self, words: np.ndarray) -> np.ndarray:
        """The amplitudes of some Fock states with as many particles."""
        filled = np.nonzero(unpacked_bits(words, self.size))[1].reshape(len(words), -1)
        return np.linalg.det(self.orbitals.T[filled])

    def one_body(self) -> np.ndarray:
        return self.hops.copy()

    def parity_means(self, sets: ModeSets) -> np.ndarray:
        return self.parities(rows_of(sets))

    def parities(self, sets: Rows) -> np.ndarray:
        """By Wick's theorem, each is a principal minor of `1 - 2 <a+_p a_q>`."""
        singles, means = 1 - 2 * np.linalg.norm(self.orbitals, axis=0) ** 2, np.ones(sets.size)
        for places, modes in by_length(sets):
            if modes.shape[1] == 1:
                means[places] = singles[modes[:, 0]]
            elif modes.shape[1] == 2:
                p, q = modes.T
                means[places] = singles[p] * singles[q] - 4 * abs(self.hops[p, q]) ** 2
            elif modes.shape[1]:
                minors = np.eye(modes.shape[1]) - 2 * self.hops[modes[:, :, None], modes[:, None]]
                means[places] = np.linalg.det(minors).real
        return means

    def entanglement_weights(self, modes: list[int]) -> np.ndarray:
        shares = (np.intersect1d(modes, own).astype(int) for _, own in self.unmixed)
        occupations = np.concatenate(
            [[], *(np.linalg.eigvalsh(self.hops[np.ix_(share, share)]) for share in shares)]
        )
        return np.concatenate([occupations, 1 - occupations])

    def applied(self, action: Action, mode: int) -> tuple[complex, State] | None:
        found = orbital_actions.applied(action, mode, self.orbitals)
        return found and (found[0], Slater(found[1]))

    def elements(self, action: Action, modes: Sequence[int], ket: State) -> np.ndarray:
        if not isinstance(ket, Slater):
            return super().elements(action, modes, ket)
        return orbital_actions.elements(action, modes, self.orbitals, ket.orbitals)

    @cached_property
    def _listed(self) -> Superposition:
        count = math.prod(math.comb(len(modes), len(own)) for modes, own in self.blocks)
        require_listable(min(count, 10**300), self.size, self.label)
        vacuum = Superposition(self.size, True, words_of([0], self.size), np.ones(1, complex))
        whole = product([vacuum, *(self._expanded(*block) for block in self.blocks)], self.label)
        return whole.where(whole.amplitudes != 0)

    def _expanded(self, modes: np.ndarray, orbitals: np.ndarray) -> Superposition:
        """A Fock state's amplitude is the determinant of its modes' columns."""
        choices = chain.from_iterable(combinations(range(len(modes)), len(orbitals)))
        chosen = np.fromiter(choices, np.int16 if len(modes) < 2**15 else int)
        chosen = chosen.reshape(-1, len(orbitals))
        singles = words_of([1 << mode for mode in modes.tolist()], self.size)
        parts = np.array_split(chosen, 1 + len(chosen) // _DETERMINANTS_AT_ONCE)
        words = [np.bitwise_or.reduce(singles[part], axis=1) for part in parts]
        amplitudes = [np.linalg.det(orbitals.T[part]) for part in parts]
        return Superposition(self.size, True, np.concatenate(words), np.concatenate(amplitudes))


@lru_cache(2)
def rows_of(sets: ModeSets) -> Rows:
    """Sets of modes as arrays, kept since the same are asked for at every step."""
    return Rows.of(sets)


def by_length(rows: Rows) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Batches of equally long rows: their places, and themselves as a matrix."""
    lengths = rows.lengths
    for length in np.flatnonzero(np.bincount(lengths)).tolist():
        places, batch = np.flatnonzero(lengths == length), 1 + _ENTRIES_AT_ONCE // (1 + length**2)
        for part in np.split(places, range(batch, len(places), batch)):
            yield part, rows.values[rows.starts[part, None] + np.arange(length)]


def slater(orbitals: Any) -> State:
    """The Slater determinant `b+_0 b+_1 ... |0>`, with `b+_k = sum_p orbitals[k, p] a+_p`.

    Args:
        orbitals: A row for each filled orbital and a column for each mode, as OpenFermion's
            `slater_determinant_preparation_circuit` takes them. With spin, mode = 2 * site + spin.
            The rows need only be independent: the state is normalised.
    """
    matrix = np.asarray(orbitals)
    if matrix.ndim != 2 or matrix.dtype.kind not in "biufc" or not np.isfinite(matrix).all():
        raise ValueError("give the orbitals as a matrix of finite numbers, a row for each")
    if len(matrix) > matrix.shape[1]:
        raise ValueError(
            f"{len(matrix)} orbitals do not fit in {matrix.shape[1]} modes; the orbitals are the "
            "rows, so transpose the matrix"
        )
    left, values, right = np.linalg.svd(matrix.astype(complex), full_matrices=False)
    if (values <= 1e-8 * values.max(initial=0)).any():
        raise ValueError("the orbitals are linearly dependent, so their determinant is zero")
    return Slater(left @ right)

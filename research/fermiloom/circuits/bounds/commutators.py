"""Commutators of sums of monomials, in a time that grows with the pairs that overlap.

The generators `g_j` square to 1. For fermions all of them anticommute; for spins only the two
of one site do, which are its X and its Y.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numba import njit

from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows, starts_of
from fermimap.algebra.summation import add_like_terms


@dataclass(frozen=True, eq=False)
class IndexedSum:
    """A sum `A` on `size` modes or spins, of which any run of terms can enter a commutator."""

    terms: MajoranaSum
    size: int
    fermionic: bool

    def commutator(self, run: range, other: MajoranaSum) -> MajoranaSum:
        """`i [A[run], other]`, which is Hermitian if both are."""
        mine, theirs = _anticommuting_pairs(
            *self.terms.monomials,
            *self._holders,
            run.start,
            run.stop,
            *other.monomials,
            *self._contacts(other.monomials),
            self.fermionic,
        )
        starts, values, signs = _products(
            *self.terms.monomials, mine, *other.monomials, theirs, self.fermionic
        )
        coefficients = 2j * signs * self.terms.coefficients[mine] * other.coefficients[theirs]
        return MajoranaSum(*add_like_terms(Rows(starts, values), coefficients))

    def meetings(self, run: range, other: MajoranaSum) -> tuple[np.ndarray, np.ndarray]:
        """For each term of `other`, at least the number and the 1-norm of those that it fails
        to commute with. No pair is visited."""
        (starts, keys), contacts = self._keys, self._contacts(other.monomials)
        own = keys[starts[run.start] : starts[run.stop]]
        lengths = np.diff(starts[run.start : run.stop + 1])

        def met(weights: np.ndarray) -> np.ndarray:
            by_key = np.bincount(own, weights.repeat(lengths), 2 * self.size + 1)
            by_term = np.bincount(contacts.owners, by_key[contacts.values], contacts.size)
            return np.minimum(by_term, weights.sum())

        return met(np.ones(len(run))), met(abs(self.terms.coefficients[run.start : run.stop]))

    @cached_property
    def _keys(self) -> Rows:
        return self._marked(self.terms.monomials)

    @cached_property
    def _holders(self) -> Rows:
        return holders(self._keys, 2 * self.size + 1)

    def _contacts(self, rows: Rows) -> Rows:
        """For each monomial, keys of which any that anticommutes with it holds at least one."""
        return self._marked(rows) if self.fermionic else Rows(rows.starts, rows.values ^ 1)

    def _marked(self, rows: Rows) -> Rows:
        """Odd products of fermions anticommute even when far apart, so they share one more key."""
        odd = rows.lengths % 2 * self.fermionic
        if not odd.any():
            return rows
        return rows.extended_by(Rows.split(np.full(odd.sum(), 2 * self.size), odd))


def holders(rows: Rows, n_values: int) -> Rows:
    """For each value, the rows that hold it, in rising order."""
    owners = rows.owners[np.argsort(rows.values, kind="stable")]
    return Rows(starts_of(np.bincount(rows.values, minlength=n_values)), owners.astype(np.int32))


@njit(cache=True, inline="always")
def _exchanges(left: np.ndarray, right: np.ndarray, fermionic: bool) -> int:
    """The changes of sign in sorting the product of two monomials."""
    count = j = 0
    for generator in left:
        while j < len(right) and right[j] < generator:
            j += 1
        if fermionic:
            count += j
        elif j and right[j - 1] == generator ^ 1:
            count += 1
    return count


@njit(cache=True, inline="always")
def anticommute(left: np.ndarray, right: np.ndarray, fermionic: bool) -> bool:
    """Whether two monomials do."""
    return (_exchanges(left, right, fermionic) + _exchanges(right, left, fermionic)) % 2 == 1


@njit(cache=True)
def _anticommuting_pairs(
    starts: np.ndarray,
    values: np.ndarray,
    holder_starts: np.ndarray,
    holder_terms: np.ndarray,
    first: int,
    stop: int,
    other_starts: np.ndarray,
    other_values: np.ndarray,
    contact_starts: np.ndarray,
    contacts: np.ndarray,
    fermionic: bool,
) -> tuple[np.ndarray, np.ndarray]:
    mine, theirs = [0][:0], [0][:0]
    last_met = np.full(stop - first, -1)
    for other in range(len(other_starts) - 1):
        right = other_values[other_starts[other] : other_starts[other + 1]]
        for key in contacts[contact_starts[other] : contact_starts[other + 1]]:
            held = holder_terms[holder_starts[key] : holder_starts[key + 1]]
            for term in held[np.searchsorted(held, first) : np.searchsorted(held, stop)]:
                if last_met[term - first] != other:
                    last_met[term - first] = other
                    if anticommute(values[starts[term] : starts[term + 1]], right, fermionic):
                        mine.append(int(term))
                        theirs.append(other)
    return np.array(mine, np.int64), np.array(theirs, np.int64)


@njit(cache=True)
def _products(
    starts: np.ndarray,
    values: np.ndarray,
    mine: np.ndarray,
    other_starts: np.ndarray,
    other_values: np.ndarray,
    theirs: np.ndarray,
    fermionic: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sorted product of each pair, and its sign."""
    room = 0
    for k in range(len(mine)):
        room += starts[mine[k] + 1] - starts[mine[k]]
        room += other_starts[theirs[k] + 1] - other_starts[theirs[k]]
    ends, out = np.zeros(len(mine) + 1, np.int64), np.empty(room, np.int32)
    signs, end = np.empty(len(mine), np.int8), 0
    for k in range(len(mine)):
        left = values[starts[mine[k]] : starts[mine[k] + 1]]
        right = other_values[other_starts[theirs[k]] : other_starts[theirs[k] + 1]]
        signs[k] = 1 - 2 * (_exchanges(left, right, fermionic) % 2)
        i = j = 0
        while i < len(left) or j < len(right):
            if j == len(right) or (i < len(left) and left[i] < right[j]):
                out[end] = left[i]
                i, end = i + 1, end + 1
            elif i == len(left) or right[j] < left[i]:
                out[end] = right[j]
                j, end = j + 1, end + 1
            else:
                i, j = i + 1, j + 1
        ends[k + 1] = end
    return ends, out[:end], signs

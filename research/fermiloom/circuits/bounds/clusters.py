"""Cutting a sum into clusters of terms, each small enough to diagonalise.

A cluster holds the products of a few of its terms. It grows from the heaviest term that is left,
by the neighbour that brings in the most weight, counting most what anticommutes with the cluster:
only that makes a norm smaller than a 1-norm. Any cut gives a valid bound, and so products may be
recognised by a hash.
"""

import numpy as np
from numba import njit

from fermiloom.circuits.bounds.commutators import anticommute, holders
from fermimap.algebra.majoranas import MajoranaSum

_MOST_CANDIDATES = 2048
_MOST_PER_GENERATOR = 256
_COMMUTING_WORTH = 0.1


def clusters(operator: MajoranaSum, fermionic: bool, rank: int, most: int) -> np.ndarray:
    """The cluster of each term, or -1 for those left when there are `most` clusters."""
    sizes = abs(operator.coefficients)
    # Rounded, so that equal terms keep their order on every processor.
    sizes = (sizes / sizes.max()).astype(np.float32).astype(float)
    order = np.argsort(-sizes, kind="stable")
    rows = operator.monomials.take(order)
    n_generators = 2 * operator.n_modes
    keys = np.random.default_rng(0).integers(1 << 62, size=n_generators)
    labels = np.empty(len(order), np.int64)
    labels[order] = _grown(
        *rows, *holders(rows, n_generators), sizes[order], keys, fermionic, rank, most
    )
    return labels


@njit(cache=True)
def _grown(
    starts: np.ndarray,
    values: np.ndarray,
    holder_starts: np.ndarray,
    holder_terms: np.ndarray,
    sizes: np.ndarray,
    keys: np.ndarray,
    fermionic: bool,
    rank: int,
    most: int,
) -> np.ndarray:
    """A candidate's residue is its hash modulo those of the chosen terms; 0 makes it a member."""
    labels, listed = np.full(len(sizes), -1), np.full(len(sizes), -1)
    reached = np.full(len(keys), -1)
    terms, residues = np.empty(_MOST_CANDIDATES, np.int64), np.empty(_MOST_CANDIDATES, np.int64)
    clashes, known = np.empty(_MOST_CANDIDATES), np.empty(_MOST_CANDIDATES, np.int64)
    chosen, pivots = np.empty(rank, np.int64), np.empty(rank, np.int64)
    label = 0
    for seed in range(len(sizes)):
        if labels[seed] >= 0 or label == most:
            continue
        count, best = 0, seed
        for depth in range(rank):
            chosen[depth] = best
            pivots[depth] = _residue(values[starts[best] : starts[best + 1]], keys, pivots[:depth])
            labels[best] = label
            for generator in values[starts[best] : starts[best + 1]]:
                key = generator if fermionic else generator ^ 1
                if reached[key] == label:
                    continue
                reached[key], limit = label, min(count + _MOST_PER_GENERATOR, _MOST_CANDIDATES)
                for term in holder_terms[holder_starts[key] : holder_starts[key + 1]]:
                    if count == limit:
                        break
                    if labels[term] < 0 and listed[term] != label:
                        row = values[starts[term] : starts[term + 1]]
                        terms[count], residues[count] = term, _residue(row, keys, pivots[:0])
                        listed[term], clashes[count], known[count] = label, 0, 0
                        count += 1
            worth, most_worth = {0: 0.0}, 0.0
            for k in range(count):
                term = terms[k]
                if labels[term] >= 0:
                    continue
                row = values[starts[term] : starts[term + 1]]
                for j in range(known[k], depth + 1):
                    residues[k] = min(residues[k], residues[k] ^ pivots[j])
                    other = values[starts[chosen[j]] : starts[chosen[j] + 1]]
                    clashes[k] += anticommute(row, other, fermionic)
                known[k] = depth + 1
                if not residues[k]:
                    labels[term] = label
                    continue
                gain = sizes[term] * (_COMMUTING_WORTH + clashes[k] / (depth + 1))
                worth[residues[k]] = total = worth.get(residues[k], 0.0) + gain
                if total > most_worth:
                    best, most_worth = term, total
            if not most_worth:
                break
        label += 1
    return labels


@njit(cache=True, inline="always")
def _residue(row: np.ndarray, keys: np.ndarray, pivots: np.ndarray) -> int:
    residue = 0
    for generator in row:
        residue ^= keys[generator]
    for pivot in pivots:
        residue = min(residue, residue ^ pivot)
    return residue

"""Placing the modes in a table of Majorana images, so that the Hamiltonian's strings are light."""

from typing import Any

import numpy as np
from numba import njit

from fermimap.algebra.bits import packed, popcount
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.graphs.backbone import find_backbone
from fermimap.graphs.interactions import components, grid_coordinates
from fermimap.graphs.problem import Problem

_MOST_MODES_ANNEALED = 256
_ANNEALING_EFFORT = 40_000_000
_NESTING_WORTH = 0.78


def placed(table: Strings, order: np.ndarray) -> Strings:
    """The images by mode, from the images by place."""
    return table.take((2 * np.argsort(order)[:, None] + [0, 1]).ravel())


def lightest_order(table: Strings, problem: Problem) -> np.ndarray:
    """A mode order of low total weight, and never a heavier one than the natural order.

    On a lattice the backbone is kept unless annealing saves much weight, and on a grid always:
    its strings nest, and circuits save more by sharing their parity.
    """
    monomials = problem.majoranas.monomials

    def weight(order: np.ndarray) -> int:
        return int(placed(table, order).products(monomials).weights.sum())

    backbone = find_backbone(problem.graph)
    best = min([backbone, np.arange(problem.n_modes)], key=weight)
    nests = best is backbone and problem.flips.lengths.max(initial=0) <= 2
    if not 1 < problem.n_modes <= _MOST_MODES_ANNEALED or (
        nests and all(grid_coordinates(part) is not None for _, part in components(problem.graph))
    ):
        return best
    annealed = _annealed(table, monomials, best)
    return annealed if weight(annealed) < (_NESTING_WORTH if nests else 1) * weight(best) else best


def terms_by_mode(monomials: Rows, n_modes: int) -> Rows:
    """Row `p` lists the monomials that act on mode `p`."""
    pairs = np.unique((monomials.values >> 1).astype(np.int64) * monomials.size + monomials.owners)
    modes, terms = np.divmod(pairs, max(monomials.size, 1))
    return Rows.split(terms, np.bincount(modes, minlength=n_modes))


def _annealed(table: Strings, monomials: Rows, order: np.ndarray) -> np.ndarray:
    n_modes = len(order)
    images = packed(placed(table, order).times(1, n_modes))
    incidence = terms_by_mode(monomials, n_modes)
    terms_per_move = 2 * len(incidence.values) / n_modes + 1
    moves = int(min(_ANNEALING_EFFORT / terms_per_move / images.shape[2], 200 * n_modes**2))
    places = np.argsort(order)
    _anneal(
        images,
        places,
        *monomials,
        *incidence,
        moves,
        terms_per_move**0.75 / 4,
        np.random.default_rng(0),
    )
    return np.argsort(places)


@njit(cache=True)
def _anneal(
    images: np.ndarray,
    places: np.ndarray,
    starts: np.ndarray,
    majoranas: np.ndarray,
    term_starts: np.ndarray,
    terms: np.ndarray,
    moves: int,
    heat: float,
    rng: Any,
) -> None:
    """Metropolis swaps of two modes, at a temperature that falls from `heat` to zero."""

    def weight(term: int) -> int:
        total = 0
        for word in range(images.shape[2]):
            x = z = np.uint64(0)
            for k in range(starts[term], starts[term + 1]):
                x ^= images[majoranas[k], 0, word]
                z ^= images[majoranas[k], 1, word]
            total += popcount(x | z)
        return total

    def swap(p: int, q: int) -> None:
        places[p], places[q] = places[q], places[p]
        for k in range(2):
            for part in range(2):
                for word in range(images.shape[2]):
                    a, b = (2 * p + k, part, word), (2 * q + k, part, word)
                    images[a], images[b] = images[b], images[a]

    weights = np.array([weight(term) for term in range(len(starts) - 1)])
    trial, seen = weights.copy(), np.full(len(weights), -1)
    for move in range(moves):
        p, q = int(rng.random() * len(places)), int(rng.random() * len(places))
        swap(p, q)
        change = 0
        for mode in (p, q):
            for term in terms[term_starts[mode] : term_starts[mode + 1]]:
                if seen[term] != move:
                    seen[term], trial[term] = move, weight(term)
                    change += trial[term] - weights[term]
        if change > -heat * (1 - move / moves) * np.log(1 - rng.random()):
            swap(p, q)
            continue
        for mode in (p, q):
            for term in terms[term_starts[mode] : term_starts[mode + 1]]:
                weights[term] = trial[term]

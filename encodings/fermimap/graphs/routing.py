"""Choosing, for the modes that a term flips, the edges of a graph that join them in pairs."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings

Routes = Callable[[int, int], list[list[int]]]
"""For two modes, the lists of generators that are worth trying between them."""

_MOST_MODES_PAIRED_FREELY = 6


def pairings(modes: Sequence[int]) -> Iterator[list[tuple[int, int]]]:
    """Every way to pair the modes off, one being left over if their number is odd."""
    if len(modes) < 2:
        yield []
        return
    first, *rest = modes
    for k, partner in enumerate(rest):
        for others in pairings(rest[:k] + rest[k + 1 :]):
            yield [(first, partner), *others]
    if len(modes) % 2:
        yield from pairings(rest)


def choose_edges(
    flips: Rows, edges: np.ndarray, free: np.ndarray, search: Callable[[Rows], Rows]
) -> Rows:
    """For each set of modes: its own edge, if it is one; none, if it is `free`; else `search`'s."""
    count = len(edges)
    numbers, _ = Rows.from_matrix(np.sort(edges)).followed_by(flips).distinct()
    # Options are numbered: each single edge, then no edge, then one for each search.
    choice = np.minimum(numbers[count:], count)
    hard = np.flatnonzero((choice == count) & ~free)
    choice[hard] = count + 1 + np.arange(len(hard))
    options = Rows.split(np.arange(count), np.arange(count + 1) < count)
    if len(hard):
        options = options.followed_by(search(flips.take(hard)))
    return options.take(choice)


def lightest_routes(
    sets: list[list[int]], routes: Routes, generators: Strings, stems: Rows | None = None
) -> Rows:
    """Try each pairing of each set, and each route of each pair, and keep the lightest product.

    A set's product begins with its row of `stems`. Large sets are paired in the order given.
    """
    words, counts = [], []
    for modes in sets:
        in_order = [list(zip(modes[::2], modes[1::2]))]
        tried = pairings(modes) if len(modes) <= _MOST_MODES_PAIRED_FREELY else in_order
        candidates = {
            tuple(letter for route in choice for letter in route): None
            for pairing in tried
            for choice in product(*(routes(*pair) for pair in pairing))
        }
        words += list(candidates)
        counts.append(len(candidates))
    rows, owners = Rows.of(words), np.repeat(np.arange(len(sets)), counts)
    whole = rows if stems is None else stems.take(owners).extended_by(rows)
    ranked = np.lexsort((generators.products(whole).weights, owners))
    return rows.take(ranked[np.cumsum(counts) - counts])

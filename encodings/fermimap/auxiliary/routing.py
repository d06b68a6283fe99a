"""Which link operators to multiply a term by, so that its Z strings cancel."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise, product

import numpy as np

from fermimap.auxiliary.layout import Layout
from fermimap.rows import Rows
from fermimap.strings import Strings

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


def choose_links(layout: Layout, generators: Strings, flips: Rows) -> Rows:
    """For each set of flipped modes, the links whose operators make its string lightest.

    A pair with a link of its own always takes that link, and neighbours take none.
    """
    n_modes, n_links = len(layout.qubits), len(layout.links)
    pair_rows = np.flatnonzero(flips.lengths == 2)
    pairs = flips.take(pair_rows).values.reshape(-1, 2)
    numbers, _ = Rows.from_matrix(np.concatenate([np.sort(layout.links), pairs])).distinct()
    link = numbers[n_links:]
    adjacent = np.ptp(np.argsort(layout.backbone)[pairs], axis=1) == 1
    settled = flips.lengths < 2
    settled[pair_rows] = adjacent | (link < n_links)
    hard = np.flatnonzero(~settled)

    # Options are numbered: each single link, then no link, then one for each hard set.
    choice = np.full(flips.size, n_links)
    choice[pair_rows] = np.minimum(link, n_links)
    choice[hard] = n_links + 1 + np.arange(len(hard))
    options = Rows.split(np.arange(n_links), np.arange(n_links + 1) < n_links)
    if len(hard):
        options = options.followed_by(_search(layout, generators, flips.take(hard)))
    starts, links = options.take(choice)
    return Rows(starts, links + 2 * n_modes)


def _search(layout: Layout, generators: Strings, flips: Rows) -> Rows:
    """Try each pairing, each pair with its string or with a path of links; keep the lightest."""
    import networkx as nx

    # A product of links and stretches of string acts on the qubits that it passes and no others.
    graph = nx.path_graph(layout.n_qubits)
    graph.add_edges_from(layout.link_between)
    qubits, offset = layout.qubits.tolist(), 2 * len(layout.qubits)

    @cache
    def routes(p: int, q: int) -> list[list[int]]:
        steps = pairwise(nx.bidirectional_shortest_path(graph, qubits[p], qubits[q]))
        links = [layout.link_between[step] for step in steps if step in layout.link_between]
        return [[], links] if links else [[]]

    words, counts = [], []
    for modes in flips.lists():
        modes.sort(key=qubits.__getitem__)
        in_order = [list(zip(modes[::2], modes[1::2], strict=False))]
        tried = pairings(modes) if len(modes) <= _MOST_MODES_PAIRED_FREELY else in_order
        candidates = {
            tuple(link for route in choice for link in route): None
            for pairing in tried
            for choice in product(*(routes(*pair) for pair in pairing))
        }
        words += [[2 * m for m in modes] + [offset + k for k in links] for links in candidates]
        counts.append(len(candidates))
    rows = Rows.of(words)
    owners = np.repeat(np.arange(len(counts)), counts)
    ranked = np.lexsort((generators.products(rows).weights, owners))
    best = rows.take(ranked[np.cumsum(counts) - counts])
    starts, letters = best.where(best.values >= offset)
    return Rows(starts, letters - offset)

"""Which link operators to multiply a term by, so that its Z strings cancel."""

from functools import cache, partial
from itertools import pairwise

import numpy as np

from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.graphs.routing import choose_edges, lightest_routes
from fermimap.maps.auxiliary.layout import Layout


def choose_links(layout: Layout, generators: Strings, flips: Rows) -> Rows:
    """For each set of flipped modes, the generators of the links that make its string lightest.

    A pair with a link of its own always takes that link, and neighbours take none.
    """
    pairs, free = np.flatnonzero(flips.lengths == 2), flips.lengths < 2
    places = np.argsort(layout.backbone)[flips.take(pairs).values.reshape(-1, 2)]
    free[pairs] = np.ptp(places, axis=1) == 1
    starts, links = choose_edges(flips, layout.links, free, partial(_search, layout, generators))
    return Rows(starts, links + 2 * len(layout.qubits))


def _search(layout: Layout, generators: Strings, flips: Rows) -> Rows:
    """Each pair may keep its string, or take the shortest path of links and string."""
    import networkx as nx

    # A product of links and stretches of string acts on the qubits that it passes and no others.
    graph = nx.path_graph(layout.n_qubits)
    graph.add_edges_from(layout.link_between)
    qubits, offset = layout.qubits.tolist(), 2 * len(layout.qubits)

    @cache
    def routes(p: int, q: int) -> list[list[int]]:
        steps = pairwise(nx.bidirectional_shortest_path(graph, qubits[p], qubits[q]))
        links = [offset + layout.link_between[s] for s in steps if s in layout.link_between]
        return [[], links] if links else [[]]

    sets = [sorted(modes, key=qubits.__getitem__) for modes in flips.lists()]
    starts, letters = lightest_routes(
        sets, routes, generators, Rows(flips.starts, 2 * flips.values)
    )
    return Rows(starts, letters - offset)

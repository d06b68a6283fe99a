"""Orders of a graph's vertices on a line, between which every edge's ends pass each other.

After Hagge (arXiv:2001.08324): list the vertices in an order of small bandwidth, and let each
colour be a train that keeps that order and moves at a speed of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice, permutations
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    import networkx as nx

_ROOTS = 4
_MOST_SPEED_ORDERS = 6


class Passage(NamedTuple):
    """The vertices along the line, before the swaps and after them."""

    first: list[int]
    last: list[int]


def narrow_orders(graph: nx.Graph) -> list[list[int]]:
    """The vertices' own order, and breadth-first ones from corners: a grid's anti-diagonals."""
    import networkx as nx

    orders = [sorted(graph)]
    for root in range(_ROOTS):
        for reverse in (False, True):
            order: list[int] = []
            for part in sorted(nx.connected_components(graph), key=min):
                corners = sorted(part, key=lambda vertex: (graph.degree[vertex], vertex))
                order.append(corner := corners[root % len(part)])
                tree = nx.bfs_edges(graph, corner, sort_neighbors=partial(sorted, reverse=reverse))
                order += [vertex for _, vertex in tree]
            orders.append(order)
    return [list(order) for order in dict.fromkeys(map(tuple, orders))]


def colourings(graph: nx.Graph, order: Sequence[int]) -> Iterator[dict[int, int]]:
    """A proper colouring; and one with fewer colours, if neighbours in the order may share one.

    Those stay close in their train, and a few more swaps let them meet. That gives a lattice with
    diagonals two trains, of its even and its odd rows.
    """
    import networkx as nx

    def coloured(edges: nx.Graph) -> dict[int, int]:
        return (
            nx.bipartite.color(edges) if nx.is_bipartite(edges) else _fewest_colours(edges, order)
        )

    yield (proper := coloured(graph))
    if max(proper.values()) > 1:
        thinned = graph.copy()
        thinned.remove_edges_from(zip(order, order[1:]))
        if max((loose := coloured(thinned)).values()) < max(proper.values()):
            yield loose


def passages(
    graph: nx.Graph, ranks: Mapping[int, float], colours: Mapping[int, int]
) -> Iterator[Passage]:
    """For some orders of the trains' speeds, the shortest run in which unlike neighbours pass."""
    for speeds in islice(permutations(range(1 + max(colours.values()))), _MOST_SPEED_ORDERS):
        speed = {vertex: speeds[colours[vertex]] for vertex in graph}
        time = 0.5 + max(
            (
                abs((ranks[u] - ranks[v]) / (speed[u] - speed[v]))
                for u, v in graph.edges
                if speed[u] != speed[v]
            ),
            default=0,
        )
        first, last = (
            [v for _, v in sorted((ranks[v] + t * speed[v], v) for v in graph)]
            for t in (-time, time)
        )
        first = _trimmed(first, last, graph)
        yield Passage(first, _trimmed(last, first, graph))


def estimated_moves(passage: Passage, edges: np.ndarray) -> float:
    """The swaps, and for each edge whose ends do not pass, about the moves that join them."""
    first, last = np.argsort(passage.first), np.argsort(passage.last)
    swaps = np.count_nonzero((first[:, None] < first) & (last[:, None] > last))
    before, after = (places[edges[:, 0]] - places[edges[:, 1]] for places in (first, last))
    return float(swaps + np.minimum(abs(before), abs(after))[before * after > 0].sum())


def _fewest_colours(graph: nx.Graph, order: Sequence[int]) -> dict[int, int]:
    import networkx as nx

    tries = (nx.greedy_color(graph, lambda *_: order), nx.greedy_color(graph, "DSATUR"))
    return min(tries, key=lambda colours: max(colours.values()))


def _trimmed(end: list[int], other_end: list[int], graph: nx.Graph) -> list[int]:
    """One end of a run, with every swap next to it taken out that no edge needs."""
    line, goal = list(end), np.argsort(other_end).tolist()
    pending = list(range(len(line) - 1))
    while pending:
        k = pending.pop()
        if 0 <= k < len(line) - 1:
            u, v = line[k : k + 2]
            if goal[u] > goal[v] and not graph.has_edge(u, v):
                line[k : k + 2] = v, u
                pending += [k - 1, k + 1]
    return line

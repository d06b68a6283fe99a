"""Bravyi and Kitaev's superfast encoding, Ann. Phys. 298, 210 (2002): one qubit on each edge.

`B_p` is Z on every edge at `p`. `A_pq` is X on its edge, and Z on the edges that come before it
at either end. The `B` of a connected set of modes multiply to one, which fixes its parity.
"""

import numpy as np

from fermimap.algebra.paulis import X, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.graphs.interactions import adjacency, components
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.edges import EdgeEncoding


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """Each connected set of modes has the parity that it has in `problem.occupied`."""
    if (problem.flips.lengths % 2).any():
        raise NotApplicable("it has no image of a term with an odd number of operators")
    edges = _joined(problem)
    if not len(edges):
        raise NotApplicable("its qubits sit on couplings, and no modes are coupled")
    order = problem.order(mode_order, lambda: np.arange(problem.n_modes))
    edges = edges[np.lexsort(np.sort(np.argsort(order)[edges]).T[::-1])]

    at_mode: list[list[int]] = [[] for _ in range(problem.n_modes)]
    images = []
    for qubit, (p, q) in enumerate(edges.tolist()):
        images.append([*sorted(at_mode[p] + at_mode[q]), 4 * qubit + X])
        for mode in (p, q):
            at_mode[mode].append(4 * qubit + Z)
    generators = Strings.from_factors(Rows.of(images + at_mode))
    sets = tuple(tuple(modes.tolist()) for modes, _ in components(adjacency(edges, len(order))))
    filled = set(problem.occupied)
    for modes in sets:
        generators.phases[len(edges) + modes[0]] = 2 * (len(filled.intersection(modes)) % 2)
    return EdgeEncoding(
        "superfast",
        len(edges),
        tuple(order.tolist()),
        generators,
        edges,
        _short_loops(edges),
        tuple(map(tuple, edges.tolist())),
        fixed_parities=sets,
    )


def _joined(problem: Problem) -> np.ndarray:
    """The couplings, and enough further edges for every wider term to pair off along paths."""
    from scipy.cluster.hierarchy import DisjointSet

    wide = problem.flips.take(np.flatnonzero(problem.flips.lengths > 2)).lists()
    if not wide:
        return problem.edges
    edges, connected = problem.edges.tolist(), DisjointSet(range(problem.n_modes))
    for edge in edges:
        connected.merge(*edge)
    for modes in wide:
        waiting: dict[int, int] = {}
        for mode in modes:
            if waiting.pop(connected[mode], None) is None:
                waiting[connected[mode]] = mode
        left = sorted(waiting.values())
        for edge in zip(left[::2], left[1::2]):
            connected.merge(*edge)
            edges.append(list(edge))
    return np.array(edges, np.int64)


def _short_loops(edges: np.ndarray) -> Rows:
    """Add the edges outwards from a root. Each that closes a loop takes the shortest one."""
    import networkx as nx

    whole, grown, loops = nx.Graph(), nx.Graph(), []
    whole.add_edges_from((p, q, {"index": k}) for k, (p, q) in enumerate(edges.tolist()))
    for members in nx.connected_components(whole):
        for p, q in nx.edge_bfs(whole, min(members)):
            if p in grown and q in grown:
                path = nx.bidirectional_shortest_path(grown, p, q)
                loops.append([whole.edges[step]["index"] for step in zip(path, [*path[1:], p])])
            grown.add_edge(p, q)
    return Rows.of(loops)

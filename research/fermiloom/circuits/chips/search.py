"""Searching for the cheapest sweep through a Hamiltonian, on a line and on a ladder."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.circuits.chips.annealing import annealed
from fermiloom.circuits.chips.networks import Network, network_of
from fermiloom.circuits.chips.pairs import Pair, PairBlocks
from fermiloom.circuits.chips.sweeps import Sweep, ladder_sweeps, line_sweep, sweep_cost
from fermiloom.circuits.chips.trains import (
    Passage,
    colourings,
    estimated_moves,
    narrow_orders,
    passages,
)

if TYPE_CHECKING:
    import networkx as nx

_PASSAGES_BUILT, _PASSAGES_ANNEALED = 8, 2
_MOST_VERTICES_ANNEALED = 160
_ANNEALINGS = ((0.25, 2.0), (0.6, 1.5), (1.2, 2.5))  # Each is a heat and a penalty.


def best_on_line(blocks: PairBlocks) -> Sweep:
    """All the modes on one line."""
    graph = _graph(blocks.size, blocks.pairs)
    tried = list(_plain_passages(graph))
    if rails := _rails(blocks):
        tried += _passages_by_site(graph, _site_graph(blocks, rails), rails)
    return _cheapest(line_sweep(blocks, network) for network in _networks(graph, tried))


def best_on_ladder(blocks: PairBlocks) -> Sweep | None:
    """One spin on each rail, if no hop joins them. Both rails run the same network."""
    if not (rails := _rails(blocks)):
        return None
    sites = _site_graph(blocks, rails)
    networks = _networks(sites, _plain_passages(sites))
    return _cheapest(sweep for n in networks for sweep in ladder_sweeps(blocks, rails, n))


def _graph(size: int, edges: Iterable[Pair]) -> nx.Graph:
    import networkx as nx

    graph = nx.empty_graph(size)
    graph.add_edges_from(edges)
    return graph


def _rails(blocks: PairBlocks) -> list[list[int]] | None:
    """The even and the odd modes, or the two halves, if only diagonal terms join the two sets."""
    modes, half = list(range(blocks.size)), blocks.size // 2
    for rails in ([modes[::2], modes[1::2]], [modes[:half], modes[half:]]):
        top = set(rails[0])
        across = (own for (p, q), own in blocks.pairs.items() if (p in top) != (q in top))
        if len(rails[0]) == len(rails[1]) and not any(own[0].flips for own in across):
            return rails
    return None


def _site_graph(blocks: PairBlocks, rails: list[list[int]]) -> nx.Graph:
    site = {mode: k for rail in rails for k, mode in enumerate(rail)}
    edges = ((site[p], site[q]) for p, q in blocks.pairs if site[p] != site[q])
    return _graph(len(rails[0]), edges)


def _plain_passages(graph: nx.Graph) -> Iterator[Passage]:
    for order in narrow_orders(graph):
        for colours in colourings(graph, order):
            yield from passages(graph, {vertex: k for k, vertex in enumerate(order)}, colours)


def _passages_by_site(
    graph: nx.Graph, sites: nx.Graph, rails: list[list[int]]
) -> Iterator[Passage]:
    """A site's two modes keep its rank, and ride in different trains."""
    modes = [(mode, site, spin) for spin in (0, 1) for site, mode in enumerate(rails[spin])]
    for order in narrow_orders(sites):
        places = np.argsort(order)
        ranks = {mode: places[site] + 0.1 * spin for mode, site, spin in modes}
        for colours in colourings(sites, order):
            count = max(2, 1 + max(colours.values()))
            for trains in (count, 2 * count):
                shift = 1 if trains == count else count
                own = {mode: (colours[site] + shift * spin) % trains for mode, site, spin in modes}
                yield from passages(graph, ranks, own)


def _networks(graph: nx.Graph, tried: Iterable[Passage]) -> Iterator[Network]:
    """Of the most promising passages, as they are and annealed."""
    edges = np.array(graph.edges, np.int64).reshape(-1, 2)
    distinct = {(tuple(p.first), tuple(p.last)): p for p in tried}.values()
    best = sorted(distinct, key=lambda passage: estimated_moves(passage, edges))[:_PASSAGES_BUILT]
    has_idle_swaps = estimated_moves(best[0], edges) > len(edges)
    if has_idle_swaps and len(graph) <= _MOST_VERTICES_ANNEALED:
        best += [
            annealed(passage, edges, heat=heat, penalty=penalty)
            for passage in best[:_PASSAGES_ANNEALED]
            for heat, penalty in _ANNEALINGS
        ]
    return (network_of(passage, graph.edges) for passage in best)


def _cheapest(sweeps: Iterable[Sweep]) -> Sweep:
    """A layer of depth leaves every qubit exposed, so on a longer register it counts for more."""

    def cost(sweep: Sweep) -> float:
        gates, depth = sweep_cost(sweep)
        return gates + depth * len(sweep.order) / 16

    return min(sweeps, key=cost)

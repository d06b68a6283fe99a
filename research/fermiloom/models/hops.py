"""Every hop of a lattice model: to first and second neighbours, in a magnetic field."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

from fermiloom.models.couplings import Values, per_edge, per_site
from fermiloom.models.flux import peierls_factors, radians
from fermiloom.models.lattice import Edge, Lattice
from fermiloom.models.limits import MAX_EDGES, check_limit
from fermiloom.models.unit_cells import Link

Hops = dict[Edge, complex]
"""For each pair `(i, j)`, the `t` of `-t a+_i a_j + h.c.`; the lattice's own edges come first."""

_SAME_DISTANCE = 1 + 1e-3


def hops_of(lattice: Lattice, t: list[complex], t2: Values, flux: Any) -> Hops:
    """Where several ways join two sites, as round a ring of three or four, their hops add."""
    hops, angle = dict(zip(lattice.edges, t)), radians(flux)
    seconds = _second_hops(lattice, t2)
    if not (angle or seconds):
        return hops
    factors = peierls_factors(lattice, [link for link, _ in seconds], angle)
    hops = {edge: value * factor for (edge, value), factor in zip(hops.items(), factors)}
    for ((i, j, _), value), factor in zip(seconds, factors[len(t) :]):
        if (j, i) in hops:
            hops[j, i] += value * factor.conjugate()
        else:
            hops[i, j] = hops.get((i, j), 0) + value * factor
    return {edge: value if value.imag else value.real for edge, value in hops.items()}


def second_neighbours(lattice: Lattice) -> list[Link]:
    """A tiling's pairs at its second distance, and in another graph the pairs two bonds apart.

    If the graph's sites have positions, only the nearest of those pairs count.
    """
    if tiling := lattice.tiling:
        return list(tiling.links(tiling.cell.second_bonds()))
    neighbours = [set(sites) for sites in lattice.neighbours()]
    ways = sum(math.comb(len(sites), 2) for sites in neighbours)
    check_limit(f"lattice {lattice.name}", ways, MAX_EDGES, "ways to second neighbours")
    reached = {pair for sites in neighbours for pair in combinations(sorted(sites), 2)}
    pairs = sorted((i, j) for i, j in reached if j not in neighbours[i])
    if pairs and (places := lattice.positions):
        lengths = [math.dist(places[i], places[j]) for i, j in pairs]
        most = min(lengths) * _SAME_DISTANCE
        pairs = [pair for pair, length in zip(pairs, lengths) if length <= most]
    return [Link(i, j) for i, j in pairs]


def _second_hops(lattice: Lattice, t2: Values) -> list[tuple[Link, complex]]:
    if t2 is None or (isinstance(t2, int | float) and not t2):
        return []
    links = second_neighbours(lattice)
    pairs = list(dict.fromkeys((min(i, j), max(i, j)) for i, j, _ in links))
    if not pairs and (
        isinstance(t2, Mapping) or any(per_site(Lattice(1, ()), "t2", t2, default=0))
    ):
        raise ValueError(f"lattice {lattice.name} has no second neighbours; leave out t2")
    seconds = replace(lattice, edges=tuple(pairs), edge_values={}, tiling=None)
    values = dict(zip(pairs, per_edge(seconds, "t2", t2, default=0, unit="second-neighbour bond")))
    return [(link, value) for link in links if (value := values[min(link[:2]), max(link[:2])])]

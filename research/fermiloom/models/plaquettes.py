"""The loops of a user's graph that a flux can pass through."""

import math

from fermiloom.models.lattice import Edge, Lattice
from fermiloom.models.unit_cells import Link


def ring_shares(lattice: Lattice, links: list[Link]) -> list[float] | None:
    """If the graph is one ring, how often each link passes from its last site to its first.

    The ring runs from site 0 to the lower of its neighbours.
    """
    neighbours, size = lattice.neighbours(), lattice.n_sites
    if any(len(sites) != 2 for sites in neighbours):
        return None
    ring = [0, min(neighbours[0])]
    while following := sum(neighbours[ring[-1]]) - ring[-2]:
        ring.append(following)
    if len(ring) < size:
        return None
    if size == 4 and len(links) > size:
        raise ValueError(
            f"lattice {lattice.name} is a ring of 4, so t2 could pass either side of the flux; "
            "use the lattice 2x2, or 4 with periodic"
        )
    place = {site: k for k, site in enumerate(ring)}
    return [float(round((place[i] - place[j]) / size)) for i, j, _ in links]


def smallest_plaquette(lattice: Lattice) -> float:
    """The least area of a face, in a graph that its positions draw flat with no crossings."""
    import networkx as nx

    places, neighbours = lattice.positions, lattice.neighbours()
    refusal = ValueError(
        f"flux does not apply to lattice {lattice.name}, which is neither a ring nor drawn flat "
        "with plaquettes; give each site a pos (x, y) so that no edges cross, or each edge a "
        "complex t"
    )
    if not places or any(len(place) != 2 for place in places):
        raise refusal
    onward: dict[Edge, Edge] = {}
    for j, ((x, y), sites) in enumerate(zip(places, neighbours)):
        fan = [
            i for _, i in sorted((math.atan2(places[i][1] - y, places[i][0] - x), i) for i in sites)
        ]
        onward |= {(i, j): (j, fan[k - 1]) for k, i in enumerate(fan)}
    areas = []
    while onward:
        (i, j), area = next(iter(onward)), 0.0
        while (i, j) in onward:
            area += (places[i][0] + places[j][0]) / 2 * (places[j][1] - places[i][1])
            i, j = onward.pop((i, j))
        areas.append(area)
    inner = [area for area in areas if area > 1e-9 * max(map(abs, areas))]
    # By Euler's formula, a flat drawing has an inner face for each independent loop.
    pieces = nx.number_connected_components(nx.Graph(lattice.edges))
    if not inner or len(inner) != len(lattice.edges) - sum(map(bool, neighbours)) + pieces:
        raise refusal
    return min(inner)

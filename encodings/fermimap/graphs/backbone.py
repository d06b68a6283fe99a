"""Finding a line through the modes that follows as many couplings as it can."""

import numpy as np
from numba import njit

from fermimap.algebra.rows import Rows
from fermimap.graphs.interactions import components, grid_coordinates

_SEARCH_EFFORT = 20_000


def find_backbone(graph: Rows) -> np.ndarray:
    """The vertices in order, with a stretch of its own for each connected component.

    A grid gets the snake. Any other component gets the greedy walk that needs fewest
    auxiliary modes, since a best path is as hard to find as a Hamiltonian one.
    """
    stretches = []
    for vertices, component in components(graph):
        coordinates = grid_coordinates(component)
        order = _best_walk(component) if coordinates is None else _snake(coordinates)
        stretches.append(vertices[order])
    return np.concatenate(stretches)


def _snake(coordinates: np.ndarray) -> np.ndarray:
    place = np.zeros(len(coordinates), np.int64)
    for along in coordinates.T[::-1]:
        side = along.max(initial=0) + 1
        place = place * side + np.where(place % 2, side - 1 - along, along)
    return np.argsort(place)


def _best_walk(graph: Rows) -> np.ndarray:
    owners = graph.owners

    def cost(order: np.ndarray) -> tuple[int, int]:
        place = np.argsort(order)
        spans = np.abs(place[owners] - place[graph.values])
        return int(((np.bincount(owners[spans > 1]) + 1) // 2).sum()), int(spans.sum())

    by_degree = np.argsort(graph.lengths, kind="stable")
    origins = by_degree[: max(1, min(64, _SEARCH_EFFORT // graph.size))]
    walks = [_walk(*graph, v, by_degree, cautious) for v in origins for cautious in (False, True)]
    return min([np.arange(graph.size), *walks], key=cost)


@njit(cache=True)
def _walk(
    starts: np.ndarray, neighbours: np.ndarray, origin: int, restarts: np.ndarray, cautious: bool
) -> np.ndarray:
    """Step to the neighbour nearest in number; if `cautious`, to that with fewest ways on."""
    size = len(restarts)
    exits, visited = np.diff(starts), np.zeros(size, np.bool_)
    order = np.empty(size, np.int64)
    vertex, restart = origin, 0
    for step in range(size):
        while vertex < 0 or visited[vertex]:
            vertex = restarts[restart]
            restart += 1
        order[step], visited[vertex] = vertex, True
        best, best_score = -1, 0
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            exits[other] -= 1
            score = abs(other - vertex) + cautious * size * exits[other]
            if not visited[other] and (best < 0 or score < best_score):
                best, best_score = other, score
        vertex = best
    return order

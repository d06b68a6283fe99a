"""The interaction graph of an operator, and the grid that it may be."""

from collections.abc import Iterator

import numpy as np
from numba import njit

from fermimap.algebra.majoranas import MajoranaSum, flipped_modes
from fermimap.algebra.rows import Rows


def flip_sets(operator: MajoranaSum) -> Rows:
    """The distinct sets of modes that the operator's terms flip."""
    flips = flipped_modes(operator.monomials)
    return flips.take(flips.distinct()[1])


def coupled_pairs(flips: Rows) -> np.ndarray:
    """The sets of two modes, hops and pairing alike, as an array of edges."""
    return flips.take(np.flatnonzero(flips.lengths == 2)).values.reshape(-1, 2).astype(np.int64)


def adjacency(edges: np.ndarray, size: int) -> Rows:
    """Row `v` holds the neighbours of vertex `v`, ascending."""
    tails, heads = np.concatenate([edges, edges[:, ::-1]]).T
    return Rows.split(
        np.sort(tails * size + heads) % max(size, 1), np.bincount(tails, minlength=size)
    )


def component_labels(graph: Rows) -> np.ndarray:
    """For each vertex, the lowest vertex that it is connected to."""
    return _label_components(*graph)


def components(graph: Rows) -> Iterator[tuple[np.ndarray, Rows]]:
    """Each connected component: its vertices, ascending, and its graph renumbered from 0."""
    labels = component_labels(graph)
    by_component = np.argsort(labels, kind="stable")
    renumbered = np.empty(graph.size, np.int32)
    for vertices in np.split(by_component, np.flatnonzero(np.diff(labels[by_component])) + 1):
        renumbered[vertices] = np.arange(len(vertices))
        starts, neighbours = graph.take(vertices)
        yield vertices, Rows(starts, renumbered[neighbours])


def grid_coordinates(graph: Rows) -> np.ndarray | None:
    """Coordinates, shortest side first, if a connected graph is an open grid of any dimension.

    The vertex numbers play no part, except in choosing among equivalent corners and axes.
    """
    if graph.size <= 1:
        return np.zeros((graph.size, 1), np.int64)
    corner = int(graph.lengths.argmin())
    if 1 << int(graph.lengths[corner]) > graph.size:
        return None
    coordinates = _spread_from(corner, *graph)
    sides = (coordinates.max(axis=0) + 1).tolist()
    steps = np.abs(coordinates[graph.owners] - coordinates[graph.values]).sum(axis=1)
    is_grid = (
        np.prod(sides, dtype=float) == graph.size
        and np.bincount(np.ravel_multi_index(tuple(coordinates.T), sides)).max() == 1
        and len(steps) == 2 * sum(graph.size // side * (side - 1) for side in sides)
        and (steps == 1).all()
    )
    return coordinates[:, np.argsort(sides, kind="stable")] if is_grid else None


@njit(cache=True)
def _label_components(starts: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    labels = np.full(len(starts) - 1, -1)
    stack = np.empty(len(labels), np.int64)
    for root in range(len(labels)):
        if labels[root] < 0:
            labels[root], stack[0], height = root, root, 1
            while height:
                height -= 1
                vertex = stack[height]
                for other in neighbours[starts[vertex] : starts[vertex + 1]]:
                    if labels[other] < 0:
                        labels[other], stack[height] = root, other
                        height += 1
    return labels


@njit(cache=True)
def _spread_from(corner: int, starts: np.ndarray, neighbours: np.ndarray) -> np.ndarray:
    """In a grid a vertex lies at the maximum of its nearer neighbours, or one on along an axis."""
    size, dimension = len(starts) - 1, starts[corner + 1] - starts[corner]
    coordinates = np.zeros((size, dimension), np.int64)
    distance, queue = np.full(size, -1), np.empty(size, np.int64)
    distance[corner], queue[0], end = 0, corner, 1
    for head in range(size):
        vertex, nearer = queue[head], 0
        for other in neighbours[starts[vertex] : starts[vertex + 1]]:
            if distance[other] < 0:
                distance[other], queue[end] = distance[vertex] + 1, other
                end += 1
            elif distance[other] < distance[vertex]:
                nearer += 1
                for axis in range(dimension):
                    coordinates[vertex, axis] = max(
                        coordinates[vertex, axis], coordinates[other, axis]
                    )
        if nearer == 1:
            axis = head - 1 if distance[vertex] == 1 else coordinates[vertex].argmax()
            coordinates[vertex, axis] += 1
    return coordinates

"""Where to draw a chip's qubits, with neighbours about one unit apart."""

import math

import networkx as nx
import numpy as np

from fermiloom.circuits.chips.chip import Chip

_LONGEST_ROW = 16
_MOST_FOR_SPRINGS = 400


def qubit_positions(chip: Chip) -> np.ndarray:
    """A point in the plane for each qubit, dead or working."""
    graph = nx.empty_graph(chip.size)
    graph.add_edges_from([*chip.couplers, *chip.dead_couplers])
    if nx.is_tree(graph) and max(degree for _, degree in graph.degree) <= 2:
        return _folded_line(graph)
    if chip.positions and {len(point) for point in chip.positions} == {2}:
        points = np.array(chip.positions, float)
    elif (rows := _in_rows(graph)) is not None:
        points = rows
    else:
        points = _by_springs(graph)
    return points / _spacing(points)


def _folded_line(graph: nx.Graph) -> np.ndarray:
    """Back and forth, since a long straight line would leave no room for labels."""
    size = len(graph)
    width = size if size <= _LONGEST_ROW else math.ceil(math.sqrt(2 * size))
    first = min(qubit for qubit, degree in graph.degree if degree < 2)
    points = np.zeros((size, 2))
    for k, qubit in enumerate(nx.dfs_preorder_nodes(graph, first)):
        row, column = divmod(k, width)
        points[qubit] = (width - 1 - column if row % 2 else column), -row
    return points


def _in_rows(graph: nx.Graph) -> np.ndarray | None:
    """For chips that are numbered as one reads: the next qubit is to the right, others below."""

    def step(a: int, b: int) -> complex:
        return (1 if abs(a - b) == 1 else -1j) * (1 if b > a else -1)

    places = {0: 0j}
    for a, b in nx.bfs_edges(graph, 0):
        places[b] = places[a] + step(a, b)
    if len(set(places.values())) < len(graph):
        return None
    if any(places[b] - places[a] != step(a, b) for a, b in graph.edges):
        return None
    return np.array([(places[qubit].real, places[qubit].imag) for qubit in graph])


def _by_springs(graph: nx.Graph) -> np.ndarray:
    """Kamada and Kawai's layout of each piece, side by side, turned to level its couplers."""
    points, left = np.zeros((len(graph), 2)), 0.0
    for qubits in map(sorted, nx.connected_components(graph)):
        piece = graph.subgraph(qubits)
        layout = _by_distances(piece)
        if len(piece) <= _MOST_FOR_SPRINGS:
            layout = nx.kamada_kawai_layout(piece, pos=layout)
        places = {qubit: complex(*point) for qubit, point in layout.items()}
        links = np.array([places[a] - places[b] for a, b in piece.edges] or [1])
        unit = np.median(abs(links)) * np.exp(0.25j * np.angle(np.sum(links**4)))
        own = np.array([places[qubit] for qubit in qubits]) / unit
        own = 1j * own if np.ptp(own.imag) > np.ptp(own.real) else own
        points[qubits] = np.column_stack([own.real - own.real.min() + left, own.imag])
        left = points[qubits, 0].max() + 1.5
    return points


def _by_distances(graph: nx.Graph) -> dict[int, np.ndarray]:
    """Classical scaling of the distances, which does not fold a grid over as springs alone may."""
    from scipy.sparse.csgraph import shortest_path

    squares = shortest_path(nx.to_numpy_array(graph)) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-squares / 2)
    # The jitter parts qubits that have the same neighbours.
    points = np.random.default_rng(0).normal(scale=0.02, size=(len(graph), 2))
    return dict(zip(graph, points + vectors[:, -2:] * np.sqrt(abs(values[-2:]))))


def _spacing(points: np.ndarray) -> float:
    from scipy.spatial import KDTree

    return float(np.median(KDTree(points).query(points, 2)[0][:, 1])) or 1.0

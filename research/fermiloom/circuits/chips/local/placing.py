"""Where each qubit of an encoding sits on a chip, in each layer of a sweep."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from fermiloom.circuits.chips.local.annealing import Demands, anneal
from fermiloom.circuits.chips.local.trees import Piece

ROUNDS = 3
"""The rounds of swaps that may come between two layers."""

_STAGES = 40
_HOT, _WARM, _COLD = (
    5.0,
    1.5,
    0.25,
)  # Temperatures, in CNOTs. A hotter start would melt the overlay.
_STARTS = 8
_FIXED_MOVES = 150  # For each qubit, at each temperature.
_FREE_MOVES = 700
_STEEPNESS = 1.2  # A long tree also blocks others, and sets the depth of its layer.
_SWAP_PRICE = 0.6


def world_lines(
    layers: Sequence[Sequence[Piece]],
    n_qubits: int,
    graph: Sequence[Sequence[int]],
    symmetric: bool,
    seed: int,
) -> np.ndarray:
    """`places[ROUNDS * k, qubit]` for layer `k`, with the spare qubits after the encoding's.

    The best of a few fixed layouts is annealed further, with swaps between the layers.
    """
    rng, far = np.random.default_rng(seed), distances(graph)
    neighbours = np.array([np.resize(others, max(12, *map(len, graph))) for others in graph])
    demands = _demands(layers, n_qubits, symmetric)
    fixed = demands._replace(slots=np.zeros_like(demands.slots))
    prices = np.arange(3.0 * far.max() * demands.tokens.shape[1]) ** _STEEPNESS
    # A first-order step must undo its swaps, where a symmetric one sweeps back through them.
    swap_price = _SWAP_PRICE * (1 if symmetric else 2)

    def cool(places: np.ndarray, sets: Demands, hot: float, cold: float, moves: int) -> float:
        schedule = np.geomspace(hot, cold, _STAGES), moves * n_qubits, int(rng.integers(1 << 31))
        return float(anneal(places, sets, far, neighbours, prices, swap_price, *schedule))

    starts = [start[None] for start in _overlays(demands, far, rng)]
    best = min(starts, key=lambda places: cool(places, fixed, _HOT, 1.0, _FIXED_MOVES))
    places = np.repeat(best, ROUNDS * (len(layers) - 1) + 1, axis=0)
    cool(places, demands, _WARM, _COLD, _FREE_MOVES * 5 // max(5, len(layers)))
    return places


def distances(graph: Sequence[Sequence[int]]) -> np.ndarray:
    """The number of edges between any two nodes. Where no path leads, one more than the longest."""
    joined = np.zeros((len(graph), len(graph)))
    for node, others in enumerate(graph):
        joined[node, list(others)] = 1
    far = shortest_path(joined, unweighted=True)
    return np.minimum(far, far[np.isfinite(far)].max() + 1).astype(np.int64)


def _coordinates(far: np.ndarray) -> np.ndarray:
    """Points in the plane with about these distances, by classical scaling."""
    centring = np.eye(len(far)) - 1 / len(far)
    values, vectors = np.linalg.eigh(-centring @ far**2 @ centring / 2)
    return np.asarray(vectors[:, -2:] * np.sqrt(abs(values[-2:])))


def _overlays(demands: Demands, far: np.ndarray, rng: np.random.Generator) -> Iterator[np.ndarray]:
    """Layouts that lay a flat picture of the terms over one of the chip, at several angles."""
    sharing = [demands.tokens[sets[sets >= 0]] for sets in demands.members]
    own = _coordinates(distances([tokens[tokens >= 0].tolist() for tokens in sharing]))
    chip, used = _coordinates(far), len(own)
    own *= np.sqrt(chip.var() * used / len(chip) / own.var())
    for angle in np.pi * (np.arange(_STARTS) + rng.random()) / _STARTS:
        cos, sin = np.cos(angle), np.sin(angle)
        points = own @ [[cos, sin], [-sin, cos]] + rng.normal(0, 0.1, own.shape)
        _, taken = linear_sum_assignment(cdist(points, chip, "sqeuclidean"))
        yield np.concatenate([taken, np.setdiff1d(np.arange(len(chip)), taken)])


def _demands(layers: Sequence[Sequence[Piece]], n_qubits: int, symmetric: bool) -> Demands:
    sets = [(k, piece) for k, layer in enumerate(layers) for piece in layer]
    sets = [(k, piece) for k, piece in sets if len(piece.letters) > 1]
    rows = [list(dict.fromkeys([*piece.ends, *piece.letters])) for _, piece in sets]
    members: list[list[int]] = [[] for _ in range(n_qubits)]
    for k, row in enumerate(rows):
        for qubit in row:
            members[qubit].append(k)
    merged = (0, len(layers) - 1) if symmetric else ()
    return Demands(
        _padded(rows),
        np.array([len(row) for row in rows], np.int64),
        np.array([len(piece.ends) == 2 for _, piece in sets], bool),
        np.array([ROUNDS * k for k, _ in sets], np.int64),
        np.array([0.6 if k in merged else 1.0 for k, _ in sets]),
        _padded(members),
    )


def _padded(rows: list[list[int]]) -> np.ndarray:
    table = np.full((len(rows), max([1, *map(len, rows)])), -1, np.int64)
    for line, row in zip(table, rows):
        line[: len(row)] = row
    return table

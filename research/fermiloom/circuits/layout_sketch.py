"""An encoding laid over its model's graph, as plain data on a plane, ready to draw or store."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fermiloom.circuits.system import System
from fermiloom.models.lattice import Lattice
from fermiloom.models.model import Model
from fermimap.graphs.problem import Problem
from fermimap.maps.auxiliary.encoding import AuxiliaryEncoding
from fermimap.maps.edges import EdgeEncoding
from fermimap.tapering import Tapered

Pairs = Sequence[Sequence[int]]

# Beyond this a force-directed layout is slow, and no clearer than a ring.
_MOST_SITES_TO_RELAX = 300


@dataclass(frozen=True)
class Sketch:
    """Modes in the plane, and what joins them.

    Attributes:
        points: Where each mode sits. The two closest are one unit apart.
        labels: The name of each mode's site.
        bonds: The pairs of modes that the lattice joins or, with no lattice, that a term couples.
        order: The encoding's mode order, which is the auxiliary encoding's backbone.
        links: The auxiliary encoding's links; None for another encoding.
        auxiliaries: Each mode's number of auxiliary modes.
        spinful: Whether even and odd modes form two copies of the lattice, side by side.
    """

    points: Sequence[Sequence[float]]
    labels: Sequence[str]
    bonds: Pairs
    order: Sequence[int]
    links: Pairs | None
    auxiliaries: Sequence[int]
    spinful: bool


@dataclass(frozen=True)
class EdgeSketch(Sketch):
    """For an edge encoding, whose `bonds` are the edges that it has operators for.

    Attributes:
        extra_qubits: For each qubit on an edge, in a face or beside one mode, the modes around it.
        modes_have_qubits: Whether there is also a qubit on each mode.
    """

    extra_qubits: Sequence[Sequence[int]]
    modes_have_qubits: bool


def model_graph(model: Model) -> tuple[Lattice, int]:
    """The lattice and how many copies of it the modes form, or else the graph of couplings."""
    lattice, copies = model.lattice, 2 if model.spinful else 1
    if lattice is None or copies * lattice.n_sites != model.size:
        return _coupling_graph(model), 1
    return lattice, copies


def sketch_layout(system: System) -> Sketch:
    """Place the modes of any model, and read off its encoding as it is before any tapering."""
    model, encoding = system.model, system.encoding
    while isinstance(encoding, Tapered):
        encoding = encoding.base
    lattice, copies = model_graph(model)
    points = _site_points(lattice)
    if copies == 2:
        width, height = np.ptp(points, axis=0)
        beside = (width + 1.8, 0) if width < 2 * height + 1 else (0, -height - 1.8)
        points = np.stack([points, points + beside], axis=1).reshape(-1, 2)
    names = lattice.site_names or range(lattice.n_sites)
    layout = encoding.layout if isinstance(encoding, AuxiliaryEncoding) else None
    sketch = Sketch(
        points=points.round(6).tolist(),
        labels=[str(name) for name in names for _ in range(copies)],
        bonds=[(copies * i + s, copies * j + s) for i, j in lattice.edges for s in range(copies)],
        order=encoding.mode_order,
        links=None if layout is None else layout.links.tolist(),
        auxiliaries=[0] * model.size if layout is None else layout.auxiliaries.tolist(),
        spinful=copies == 2,
    )
    if not isinstance(encoding, EdgeEncoding):
        return sketch
    return EdgeSketch(
        **(vars(sketch) | {"bonds": encoding.edges.tolist()}),
        extra_qubits=encoding.extra_qubits,
        modes_have_qubits=encoding.n_qubits > len(encoding.extra_qubits),
    )


def split_bonds(sketch: Sketch) -> tuple[Pairs, Pairs, Pairs]:
    """The order's steps along bonds, its jumps, and the bonds that are neither steps nor links."""
    bonds, steps = set(map(frozenset, sketch.bonds)), list(pairwise(sketch.order))
    used = set(map(frozenset, [*steps, *(sketch.links or ())]))
    return (
        [step for step in steps if frozenset(step) in bonds],
        [step for step in steps if frozenset(step) not in bonds],
        [bond for bond in sketch.bonds if frozenset(bond) not in used],
    )


def _coupling_graph(model: Model) -> Lattice:
    if model.fermionic:
        pairs = Problem(model.operator, model.size).edges.tolist()
    else:
        pairs = [[qubit for qubit, _ in term] for term in model.operator.terms if len(term) == 2]
    return Lattice(model.size, tuple(sorted({(min(pair), max(pair)) for pair in pairs})))


def _site_points(lattice: Lattice) -> np.ndarray:
    """The lattice's own positions if they keep its sites apart; otherwise a layout of its graph."""
    for place in _projected, _relaxed:
        points = place(lattice)
        if points is not None and (gap := _smallest_gap(points)) > 1e-4 * np.ptp(points):
            return points / gap
    angles = np.pi / 2 - 2 * np.pi * np.arange(lattice.n_sites) / lattice.n_sites
    ring = np.column_stack([np.cos(angles), np.sin(angles)])
    return ring / _smallest_gap(ring)


def _projected(lattice: Lattice) -> np.ndarray | None:
    """An oblique view, in which all of the third axis fits within one cell of the first two."""
    if lattice.positions is None:
        return None
    try:
        given = np.array([(*position, 0, 0)[:3] for position in lattice.positions], float)
    except (TypeError, ValueError):
        return None
    if not np.isfinite(given).all():
        return None
    layers, layer = np.unique(given[:, 2], return_inverse=True)
    cell = _smallest_gap(given[layer == 0, :2])
    return given[:, :2] + np.outer(layer / len(layers), (0.8 * cell, 0.62 * cell))


def _relaxed(lattice: Lattice) -> np.ndarray | None:
    import networkx as nx

    graph = nx.empty_graph(lattice.n_sites)
    graph.add_edges_from(lattice.edges)
    if len(graph) > _MOST_SITES_TO_RELAX or nx.density(graph) > 0.6:
        return None
    pieces = [sorted(piece) for piece in nx.connected_components(graph)]
    points, corners = np.zeros((len(graph), 2)), np.zeros((len(graph), 2))
    for k, piece in enumerate(pieces):
        part = graph.subgraph(piece)
        start = _classical_scaling(nx.floyd_warshall_numpy(part, piece))
        places = nx.kamada_kawai_layout(part, pos=dict(zip(piece, start, strict=True)))
        relaxed = np.array([places[site] for site in piece])
        if not (gap := _smallest_gap(relaxed)):
            return None
        # Turn each piece so that its long axis lies flat, and set the pieces out on a grid.
        relaxed = relaxed @ np.linalg.svd(relaxed - relaxed.mean(axis=0))[2].T / gap
        points[piece] = relaxed - relaxed.min(axis=0)
        corners[piece] = divmod(k, math.ceil(math.sqrt(len(pieces))))[::-1]
    return points + corners * (points.max(axis=0) + 1.5) * (1, -1)


def _classical_scaling(distances: np.ndarray) -> np.ndarray:
    """A start that is already unfolded, shaken so that no two sites coincide."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    shake = np.random.default_rng(0).normal(scale=0.05, size=(len(distances), 2))
    return vectors[:, -2:] * np.sqrt(abs(values[-2:])) + shake


def _smallest_gap(points: np.ndarray) -> float:
    from scipy.spatial import KDTree

    return float(KDTree(points).query(points, k=2)[0][:, 1].min()) if len(points) > 1 else 1.0

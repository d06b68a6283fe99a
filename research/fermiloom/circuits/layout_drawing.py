"""Drawing an encoding over its graph: its auxiliaries, its edge or face qubits, or its order."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.layout_sketch import EdgeSketch, Pairs, Sketch, sketch_layout, split_bonds
from fermiloom.circuits.system import System
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Lengths are in the sketch's unit, the distance between its two closest modes.
_RADIUS = 0.19
_MARGIN = 0.6
_SMALLEST_FONT = 4.5
_LONGEST_LABEL = 16

# A label, the places, Matplotlib's marker, its width as a share of a mode's, and its colour.
_Marks = tuple[str, Any, str, float, str]


def draw_layout(figure: Figure, system: System) -> None:
    """Size and fill an empty figure with the system's layout and a legend."""
    sketch = sketch_layout(system)
    extent = np.ptp(sketch.points, axis=0) + 2 * _MARGIN
    width, height = extent * min(0.85, 11 / extent.max())
    figure.set_size_inches(max(width, 5.5), height + 0.7)
    handles = draw_sketch(figure.subplots(), sketch)
    figure.legend(handles=handles, loc="outside lower center", ncols=3)


def draw_sketch(axes: Axes, sketch: Sketch) -> list[Artist]:
    """Draw to suit the present size of the axes, and return the handles for a legend."""
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    points = np.array(sketch.points, float)
    kinds = _kinds_of_line(sketch)
    curves = [_curves(points, pairs) for _, pairs, _, _ in kinds]
    unit = _frame(axes, np.vstack([points, *(curve for kind in curves for curve in kind)]))
    thinning = float(np.clip(unit / 40, 0.25, 1))
    handles: list[Artist] = []
    for (label, _, width, style), lines in zip(kinds, curves, strict=True):
        if lines:
            look = {"zorder": 1, **style}
            axes.add_collection(LineCollection(lines, linewidth=width * thinning, **look))
            handles.append(Line2D([], [], linewidth=width, label=label, **style))
    if isinstance(sketch, EdgeSketch):
        marks = _edge_marks(sketch, points, curves[0])
    else:
        marks = _mode_marks(sketch, points)
    handles += _draw_marks(axes, marks, unit, thinning)
    _draw_labels(axes, sketch, points, unit)
    return handles


def _kinds_of_line(sketch: Sketch) -> list[tuple[str, Pairs, float, dict[str, Any]]]:
    """Each kind's label, pairs of modes, width and style."""
    if isinstance(sketch, EdgeSketch):
        return [("Edge", sketch.bonds, 1.2, {"color": "0.45", "linestyle": "-"})]
    along, jumps, others = split_bonds(sketch)
    path = "Mode order" if sketch.links is None else "Backbone"
    return [
        (path, along, 2.8, {"color": COLOURS[0], "linestyle": "-", "zorder": 2}),
        (f"{path}, off the bonds", jumps, 1.0, {"color": COLOURS[0], "linestyle": "-."}),
        ("Link", sketch.links or [], 1.5, {"color": COLOURS[1], "linestyle": "--"}),
        ("Other bond", others, 0.9, {"color": "0.65", "linestyle": "-", "zorder": 0}),
    ]


def _frame(axes: Axes, points: np.ndarray) -> float:
    """Fit the axes round the points, and return the length of one unit in printer's points."""
    low, high = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
    box = axes.get_window_extent()
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    # Constrained layout will give bare axes the margins that are now kept for ticks.
    return float(1.15 * (box.size / (high - low)).min() * 72 / axes.figure.dpi)


def _curves(points: np.ndarray, pairs: Pairs) -> list[np.ndarray]:
    """A line for each pair: straight if it is clear of other modes, or else the clearest arc."""
    from scipy.spatial import KDTree

    tree, curves = KDTree(points), []
    for pair in pairs:
        start, end = points[sorted(pair)]
        length = np.linalg.norm(end - start)
        t = np.linspace(0, 1, int(np.clip(10 * length, 21, 201)))[:, None]
        bow = 4 * t * (1 - t) * (end - start)[::-1] * (1, -1) / length
        best, widest = start + t * (end - start), -1.0
        for height in 0, 0.42, -0.42, 0.6, -0.6:
            curve = start + t * (end - start) + height * bow
            distances, nearest = tree.query(curve)
            clearance = distances[(nearest != pair[0]) & (nearest != pair[1])].min(initial=np.inf)
            if clearance > widest + 1e-6:
                best, widest = curve, clearance
            if clearance > 1.3 * _RADIUS:
                break
        curves.append(best)
    return curves


def _mode_marks(sketch: Sketch, points: np.ndarray) -> list[_Marks]:
    """A disc for each mode, with its auxiliaries as beads round it."""
    beads = [
        bead for at, n in zip(points, sketch.auxiliaries, strict=True) for bead in _beads(at, n)
    ]
    return [
        ("Mode", points[list(sketch.order[1:])], "o", 1, "white"),
        ("First mode", points[list(sketch.order[:1])], "o", 1, "#BFE1F5"),
        ("Auxiliary mode", beads, "D", 0.27, COLOURS[4]),
    ]


def _edge_marks(sketch: EdgeSketch, points: np.ndarray, curves: list[np.ndarray]) -> list[_Marks]:
    """A qubit sits halfway along its edge's curve, in the middle of its face, or by its mode."""
    curve_of = dict(zip(map(frozenset, sketch.bonds), curves, strict=True))
    edges = _middles(
        [curve_of[frozenset(modes)] for modes in sketch.extra_qubits if len(modes) == 2]
    )
    faces = [points[list(modes)].mean(axis=0) for modes in sketch.extra_qubits if len(modes) > 2]
    lone = [_beads(points[modes[0]], 1)[0] for modes in sketch.extra_qubits if len(modes) == 1]
    mode = "Mode, with a qubit" if sketch.modes_have_qubits else "Mode, with no qubit"
    return [
        (mode, points, "o", 1, "white"),
        ("Edge qubit", edges, "s", 0.4, COLOURS[2]),
        ("Face qubit", faces, "s", 0.6, COLOURS[3]),
        ("Parity qubit", lone, "D", 0.27, COLOURS[4]),
    ]


def _middles(curves: list[np.ndarray]) -> np.ndarray:
    """The middle of each curve or, where that is taken as two edges cross, a point near it."""
    places = np.zeros((len(curves), 2))
    for k, curve in enumerate(curves):
        choices = curve[[round(share * (len(curve) - 1)) for share in (0.5, 0.35, 0.65)]]
        gaps = np.linalg.norm(choices[:, None] - places[:k], axis=2)
        places[k] = choices[gaps.min(axis=1, initial=_RADIUS).argmax()]
    return places


def _beads(point: np.ndarray, count: int) -> np.ndarray:
    angles = 0.64 * np.pi - np.arange(count) * min(0.5 * np.pi, 2 * np.pi / max(count, 1))
    return point + 1.4 * _RADIUS * np.column_stack([np.cos(angles), np.sin(angles)])


def _draw_marks(axes: Axes, kinds: list[_Marks], unit: float, thinning: float) -> list[Artist]:
    from matplotlib.lines import Line2D

    handles: list[Artist] = []
    for label, places, marker, share, fill in kinds:
        if len(places):
            look: dict[str, Any] = {"marker": marker, "mfc": fill, "mec": "black", "ls": "none"}
            look["label"], width = label, share * 2 * _RADIUS * unit
            axes.plot(*np.transpose(places), ms=width, mew=0.9 * thinning, zorder=3, **look)
            handles.append(Line2D([], [], ms=9 if marker == "o" else 5, **look))
    return handles


def _draw_labels(axes: Axes, sketch: Sketch, points: np.ndarray, unit: float) -> None:
    """Short names go in the discs and long ones below; none is drawn too small to read."""
    plain: dict[str, Any] = {"ha": "center", "parse_math": False, "zorder": 4}
    ground = {"facecolor": "white", "linewidth": 0, "pad": 0.6, "alpha": 0.85}
    if sketch.spinful:
        for copy, spin in zip((points[::2], points[1::2]), ("Spin up", "Spin down"), strict=True):
            x, y = copy[:, 0].mean(), copy[:, 1].max() + _MARGIN
            axes.text(x, y, spin, va="bottom", bbox=ground, **plain)
    names = [" ".join(label.split()) for label in sketch.labels]
    names = [n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in names]
    longest = max(map(len, names))
    inside = longest <= 3
    size = min(12, unit * (0.47 / max(longest, 2) if inside else min(0.17, 1.7 / longest)))
    if size < _SMALLEST_FONT:
        return
    for (x, y), name in zip(points, names, strict=True):
        if inside:
            axes.text(x, y, name, size=size, va="center_baseline", **plain)
        else:
            axes.text(x, y - 1.3 * _RADIUS, name, size=size, va="top", bbox=ground, **plain)

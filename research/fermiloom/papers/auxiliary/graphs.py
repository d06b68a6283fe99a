"""Figures 1 and 2: backbone, links and auxiliaries on four modes and on a square lattice."""

from __future__ import annotations

from collections import Counter
from dataclasses import asdict, replace
from itertools import chain
from typing import TYPE_CHECKING

from fermiloom.circuits.layout_drawing import draw_sketch
from fermiloom.circuits.layout_sketch import Pairs, Sketch, sketch_layout, split_bonds
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.system import System
from fermiloom.models.load import load_model
from fermiloom.papers.figure import Numbers, PaperFigure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FOUR_MODES = {"model": "spinless", "lattice": "complete:4", "backbone": (0, 1, 2, 3)}
SQUARE = {"model": "spinless", "lattice": "3x3", "backbone": (0, 1, 2, 5, 4, 3, 6, 7, 8)}

_COUNTS = {
    "degree": "Degree\n$D$",
    "backbone_degree": "On the backbone\n$D_1$",
    "links": "Links\n$D_\\mathrm{nl} = D - D_1$",
    "auxiliaries": "Auxiliary modes\n$N_\\mathrm{aux} = \\lceil D_\\mathrm{nl} / 2 \\rceil$",
}


def encoded(setting: Numbers) -> System:
    """The model of `FOUR_MODES` or `SQUARE` in the auxiliary encoding."""
    model = load_model(setting["model"], lattice=setting["lattice"])
    return encode_model(model, "auxiliary", setting["backbone"])


def four_modes() -> Numbers:
    corners = [(0, 1), (1, 1), (1, 0), (0, 0)]
    sketch = replace(_numbered(FOUR_MODES), points=[(1.7 * x, 1.7 * y) for x, y in corners])
    return {"sketch": asdict(sketch)}


def degrees() -> Numbers:
    sketch = _numbered(SQUARE)

    def at_each_mode(pairs: Pairs) -> list[int]:
        ends = Counter(chain.from_iterable(pairs))
        return [ends[mode] for mode in range(len(sketch.order))]

    return {
        "sketch": asdict(sketch),
        "degree": at_each_mode(sketch.bonds),
        "backbone_degree": at_each_mode(split_bonds(sketch)[0]),
        "links": at_each_mode(sketch.links or []),
        "auxiliaries": sketch.auxiliaries,
    }


def _numbered(setting: Numbers) -> Sketch:
    """Modes are counted from 1 along the backbone, as in the paper."""
    sketch = sketch_layout(encoded(setting))
    return replace(sketch, labels=[str(sketch.order.index(m) + 1) for m in sorted(sketch.order)])


def draw_four_modes(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(4.6, 2.9)
    axes, key = figure.subplots(1, 2, width_ratios=(5, 3))
    key.legend(handles=draw_sketch(axes, Sketch(**numbers["sketch"])), loc="center left")
    key.set_axis_off()


def draw_degrees(figure: Figure, numbers: Numbers) -> None:
    figure.set_size_inches(7.0, 4.2)
    sketch, names = Sketch(**numbers["sketch"]), list(_COUNTS)
    panels = figure.subplot_mosaic(
        [["graph", *names[:2]], ["graph", *names[2:]]], width_ratios=(2.5, 1, 1)
    )
    figure.legend(handles=draw_sketch(panels["graph"], sketch), loc="outside lower center", ncols=5)
    xs, ys = zip(*sketch.points, strict=True)
    for name, title in _COUNTS.items():
        axes = panels[name]
        shades = [str(1 - 0.07 * count) for count in numbers[name]]
        axes.scatter(xs, ys, s=620, c=shades, marker="s", edgecolors="0.4", linewidths=0.6)
        for x, y, count in zip(xs, ys, numbers[name], strict=True):
            axes.text(x, y, str(count), ha="center", va="center_baseline", size=11)
        axes.set(xlim=(min(xs) - 0.55, max(xs) + 0.55), ylim=(min(ys) - 0.55, max(ys) + 0.55))
        axes.set_aspect("equal")
        axes.set_title(title, parse_math=True, pad=3)
        axes.set_axis_off()


FIGURES = (
    PaperFigure(
        name="auxiliary-1",
        title="Four fully connected modes: backbone and links",
        caption=(
            "The backbone (solid) orders the modes. The other three couplings are links (dashed). "
            "No mode has more than two links, so each needs one auxiliary mode."
        ),
        parameters=FOUR_MODES,
        differences=("The auxiliary modes are drawn too.",),
        compute=four_modes,
        draw=draw_four_modes,
    ),
    PaperFigure(
        name="auxiliary-2",
        title="The 3x3 lattice: degrees and auxiliary modes",
        caption=(
            "Left: the lattice, numbered along its snake. Right, site by site: the number of "
            "bonds, those on the backbone, those left over as links, and the auxiliary modes "
            "that the links need. Nine modes take 16 qubits; with spin, there are two copies."
        ),
        parameters=SQUARE,
        differences=(
            "The backbone is straight and only the links are dashed; the paper curves the "
            "backbone and dots every bond. The auxiliary modes are drawn too.",
        ),
        compute=degrees,
        draw=draw_degrees,
    ),
)

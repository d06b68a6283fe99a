"""Drawing a chip: the qubits in use and their modes, spare qubits, and what is dead."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.circuits.chips.chip import Chip, Coupler
from fermiloom.circuits.chips.fitted import Fitted
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

# Lengths are in units of the distance between neighbouring qubits.
_RADIUS = 0.36
_MARGIN = 0.7
_SMALLEST_FONT = 3.5
_LONGEST_LABEL = 8


@dataclass(frozen=True)
class ChipPicture:
    """All that a drawing needs, as plain data. Lists serve as well as tuples.

    Attributes:
        positions: Of every qubit.
        couplers: The working ones, the used among them.
        labels: For every qubit, what it holds at the start: "" if that is no one mode, and None
            if it is outside the register. Such a qubit is spare if a used coupler meets it.
    """

    name: str
    positions: tuple[tuple[float, float], ...]
    couplers: tuple[Coupler, ...]
    dead_couplers: tuple[Coupler, ...]
    dead_qubits: tuple[int, ...]
    used_couplers: tuple[Coupler, ...]
    labels: tuple[str | None, ...]


def chip_picture(chip: Chip, fitted: Fitted, labels_of_modes: Sequence[str]) -> ChipPicture:
    """`labels_of_modes[k]` names what qubit `k` of the starting encoding holds, at `layout[k]`."""
    from fermiloom.circuits.chips.positions import qubit_positions

    labels = dict.fromkeys(fitted.layout, "") | dict(zip(fitted.layout, map(str, labels_of_modes)))
    pairs = {gate.qubits for gate in fitted.circuit.gates if len(gate.qubits) == 2}
    return ChipPicture(
        name=chip.name,
        positions=tuple((x, y) for x, y in qubit_positions(chip).round(3).tolist()),
        couplers=tuple(chip.couplers),
        dead_couplers=chip.dead_couplers,
        dead_qubits=tuple(q for q in range(chip.size) if q not in chip.readout_errors),
        used_couplers=tuple(sorted({(int(min(pair)), int(max(pair))) for pair in pairs})),
        labels=tuple(map(labels.get, range(chip.size))),
    )


def picture_size(picture: ChipPicture) -> tuple[float, float]:
    """The width and height, in inches, of a figure in which the labels can be read."""
    extent = np.ptp(picture.positions, axis=0) + 2 * _MARGIN
    width, height = extent * min(0.6, 15 / extent.max())
    return max(float(width), 6.0), float(height) + 1.0


def draw_chip(axes: Axes, picture: ChipPicture) -> None:
    """Draw with a legend below, to suit the present size of the axes."""
    points = np.array(picture.positions, float)
    low, high = points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.set_axis_off()
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    unit = float(min(np.array(box.size) * 72 / axes.figure.dpi / (high - low)))

    handles = _draw_qubits(axes, picture, points) + _draw_couplers(axes, picture, points, unit)
    _draw_labels(axes, picture, points, unit)
    used = sum(label is not None for label in picture.labels)
    title = f"{picture.name}: {used} of {len(points)} qubits, with the modes at the start"
    axes.set_title(title, parse_math=False)
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=4, fontsize=8)


def _draw_qubits(axes: Axes, picture: ChipPicture, points: np.ndarray) -> list[Artist]:
    from matplotlib.collections import PatchCollection
    from matplotlib.lines import Line2D
    from matplotlib.patches import Circle

    used = {qubit for qubit, label in enumerate(picture.labels) if label is not None}
    spare = {qubit for pair in picture.used_couplers for qubit in pair} - used
    idle = set(range(len(points))).difference(used, spare, picture.dead_qubits)
    kinds = [
        ("Qubit in use", used, 1.0, "#BFE1F5", COLOURS[0]),
        ("Spare qubit", spare, 0.6, COLOURS[4], COLOURS[0]),
        ("Idle qubit", idle, 0.4, "white", "0.6"),
        ("Dead qubit", set(picture.dead_qubits), 0.5, COLOURS[1], "black"),
    ]
    handles: list[Artist] = []
    for label, qubits, share, fill, rim in kinds:
        if qubits:
            discs = [Circle(points[qubit], share * _RADIUS) for qubit in sorted(qubits)]
            axes.add_collection(PatchCollection(discs, fc=fill, ec=rim, lw=0.8, zorder=3))
            look: dict[str, Any] = {"mfc": fill, "mec": rim, "ms": 4 + 6 * share}
            handles.append(Line2D([], [], ls="none", marker="o", label=label, **look))
    return handles


def _draw_couplers(
    axes: Axes, picture: ChipPicture, points: np.ndarray, unit: float
) -> list[Artist]:
    from matplotlib.collections import LineCollection
    from matplotlib.lines import Line2D

    kinds = [
        ("Coupler in use", picture.used_couplers, 3.0, COLOURS[0], "-", ""),
        ("Idle coupler", picture.couplers, 1.0, "0.75", "-", ""),
        ("Dead coupler", picture.dead_couplers, 1.2, COLOURS[1], ":", "x"),
    ]
    thinning = float(np.clip(unit / 35, 0.25, 1))
    handles: list[Artist] = []
    for rank, (label, pairs, width, colour, dashes, mark) in enumerate(kinds):
        if not pairs or (rank == 1 and len(pairs) == len(picture.used_couplers)):
            continue
        ends, look = points[np.array(pairs)], dict[str, Any](color=colour, linestyle=dashes)
        axes.add_collection(
            LineCollection(list(ends), lw=width * thinning, zorder=2 - rank, **look)
        )
        if mark:
            middles = ends.mean(axis=1).T
            axes.plot(*middles, mark, color=colour, ms=0.22 * unit, mew=2 * thinning, zorder=4)
        handles.append(Line2D([], [], lw=width, marker=mark, mew=2, label=label, **look))
    return handles


def _draw_labels(axes: Axes, picture: ChipPicture, points: np.ndarray, unit: float) -> None:
    """None is drawn too small to read."""
    names = [" ".join((label or "").split()) for label in picture.labels]
    names = [n if len(n) <= _LONGEST_LABEL else n[: _LONGEST_LABEL - 1] + "…" for n in names]
    size = min(12, 2.7 * _RADIUS * unit / max(3, *map(len, names)))
    if size >= _SMALLEST_FONT:
        plain: dict[str, Any] = {"ha": "center", "va": "center_baseline", "parse_math": False}
        for (x, y), name in zip(points, names, strict=True):
            if name:
                axes.text(x, y, name, size=size, zorder=5, **plain)

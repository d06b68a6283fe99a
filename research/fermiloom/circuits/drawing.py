"""Circuit diagrams, as text or on Matplotlib axes. Long circuits fold, and are cut with a note."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MEASURE = "M"
"""The name of a measurement, in a circuit that is only drawn."""

_SYMBOLS = {"S_DAG": "S†", "SQRT_X": "√X", "SQRT_X_DAG": "√X†", "RX": "Rx", "RY": "Ry", "RZ": "Rz"}
_TEXT_WIDTH, _TEXT_LINES = 88, 40
_PICTURE_COLUMNS, _PICTURE_WIRES = 32, 48
_INCHES_PER_CELL = 0.42


def columns_of(circuit: Circuit) -> list[list[Gate]]:
    """Each gate as far left as it can stand without touching another; measurements come last."""
    columns: list[list[Gate]] = []
    free = [0] * circuit.n_qubits
    for gate in circuit.gates:
        if gate.name != MEASURE:
            low, high = min(gate.qubits), max(gate.qubits) + 1
            place = max(free[low:high])
            free[low:high] = [place + 1] * (high - low)
            if place == len(columns):
                columns.append([])
            columns[place].append(gate)
    measurements = [gate for gate in circuit.gates if gate.name == MEASURE]
    return [*columns, measurements] if measurements else columns


def circuit_text(circuit: Circuit, labels: Sequence[str]) -> str:
    """The diagram, or as much of its start as fits a screen; `labels` name the wires."""
    n_qubits, margin = circuit.n_qubits, max(map(len, labels), default=0)
    if n_qubits >= _TEXT_LINES:
        return f"{n_qubits} qubits are too many to draw here; save a picture with -o FILE.png."
    start = [f"{label:<{margin}} ─" for label in labels]
    bands, shown = [start], 0
    for column in columns_of(circuit):
        cells = _cells(column, n_qubits)
        if len(bands[-1][0]) + len(cells[0]) > _TEXT_WIDTH:
            if (len(bands) + 1) * (n_qubits + 1) > _TEXT_LINES:
                break
            bands.append(start)
        bands[-1] = [wire + cell for wire, cell in zip(bands[-1], cells)]
        shown += len(column)
    return "\n\n".join(filter(None, [*map("\n".join, bands), _omission(shown, circuit)]))


def draw_circuit(figure: Figure, circuit: Circuit, labels: Sequence[str]) -> None:
    """Size the figure and fill it with the diagram, or with as much of its start as fits a page."""
    wires = min(circuit.n_qubits, _PICTURE_WIRES)
    columns = columns_of(circuit)[: _PICTURE_COLUMNS * max(1, _PICTURE_WIRES // (wires + 2))]
    bands = [columns[k : k + _PICTURE_COLUMNS] for k in range(0, len(columns), _PICTURE_COLUMNS)]
    bands = bands or [[]]
    width = max(len(bands[0]), 8)
    height = len(bands) * (wires + 0.6)
    figure.set_size_inches(1.2 + _INCHES_PER_CELL * width, 1 + _INCHES_PER_CELL * height)
    for axes, band in zip(figure.subplots(len(bands), squeeze=False)[:, 0], bands):
        draw_columns(axes, band, labels[:wires])
        axes.set_xlim(-0.7, width - 0.3)
    shown = sum(min(gate.qubits) < wires for column in columns for gate in column)
    figure.supxlabel(_omission(shown, circuit, wires), fontsize="small")


def draw_columns(axes: Axes, columns: Sequence[Sequence[Gate]], labels: Sequence[str]) -> None:
    """One wire for each label, with qubit 0 on top and column `k` at `x = k`."""
    wires = len(labels)
    axes.hlines(range(wires), -0.7, len(columns) - 0.3, color="0.5", linewidth=0.8)
    for x, column in enumerate(columns):
        for gate in column:
            if min(gate.qubits) < wires:
                _draw_gate(axes, x, gate)
    axes.set(xticks=[], xlim=(-0.7, len(columns) - 0.3), ylim=(wires - 0.4, -0.6), frame_on=False)
    axes.set_yticks(range(wires), labels)
    axes.tick_params(length=0)


def _draw_gate(axes: Axes, x: int, gate: Gate) -> None:
    if len(gate.qubits) == 1:
        colour = "0.4" if gate.angle is None else COLOURS[1]
        box = {"boxstyle": "square,pad=0.25", "facecolor": "white", "edgecolor": colour}
        text = _symbol(gate, "{}\n{}")
        size = 8 if gate.angle is None else 6
        axes.text(x, gate.qubits[0], text, ha="center", va="center", size=size, bbox=box)
        return
    ink = COLOURS[0]
    axes.plot([x, x], gate.qubits, "o-", color=ink, markersize=5, linewidth=1.2)
    if gate.name == "CX":
        axes.plot(x, gate.qubits[1], "o", color=ink, markerfacecolor="white", markersize=11)
        axes.plot(x, gate.qubits[1], "+", color=ink, markersize=11)
    elif gate.angle is not None:
        box = {"boxstyle": "square,pad=0.15", "facecolor": "white", "edgecolor": ink}
        text = _symbol(gate, "{}\n{}")
        axes.text(x, sum(gate.qubits) / 2, text, ha="center", va="center", size=6, bbox=box)


def _cells(column: Sequence[Gate], n_qubits: int) -> list[str]:
    cells = [""] * n_qubits
    for gate in column:
        if len(gate.qubits) == 1:
            cells[gate.qubits[0]] = _symbol(gate, "{}({})")
            continue
        for crossed in range(min(gate.qubits), max(gate.qubits)):
            cells[crossed] = "┼"
        control, target = gate.qubits
        cells[control], cells[target] = "●", "⊕" if gate.name == "CX" else "●"
        if gate.angle is not None:
            cells[target] = _symbol(gate, "{}({})")
    width = max(map(len, cells))
    return [f"{cell:─^{width}}─" for cell in cells]


def _symbol(gate: Gate, with_angle: str) -> str:
    name = _SYMBOLS.get(gate.name, gate.name)
    if gate.angle is None:
        return name
    symbolic = getattr(gate.angle, "free_symbols", None)
    return with_angle.format(name, gate.angle.evalf(2) if symbolic else f"{float(gate.angle):.3g}")


def _omission(shown: int, circuit: Circuit, wires: int | None = None) -> str:
    whole = wires in (None, circuit.n_qubits)
    if whole and shown == len(circuit.gates):
        return ""
    where = "" if whole else f", on the first {wires} of {circuit.n_qubits} qubits"
    return f"Only the start is shown: {shown:,} of {len(circuit.gates):,} operations{where}."

"""`fermiloom compare`: what each encoding of a model costs."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted
from fermiloom.plotting import COLOURS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.compare import Comparison

_HEADINGS = {
    "encoding": "encoding",
    "qubits": "qubits",
    "terms": "terms",
    "max_weight": "max weight",
    "total_weight": "total weight",
    "two_qubit_gates": "2q gates",
    "two_qubit_depth": "2q depth",
}
_DEVICE_HEADINGS = {
    "encoding": "encoding",
    "routed_two_qubit_gates": "routed 2q gates",
    "routed_two_qubit_depth": "routed 2q depth",
    "success": "success",
    "note": "note",
}
_NOTE = "Two-qubit (2q) gates and depth are for one first-order Trotter step."


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    parser.add_argument(
        "--encodings",
        action=options.CommaSeparated,
        metavar="NAME,...",
        help="only these encodings, such as jw,bk,aux",
    )
    options.add_mode_order_option(parser)
    parser.add_argument(
        "--device", metavar="NAME", help="also route each step on this device, such as fake_torino"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="for the routing (default: 0)")


def title(result: Comparison) -> str:
    return f"{result.model}: {counted(result.modes, 'mode')}"


def table(result: Comparison) -> Table:
    keys = _HEADINGS | _DEVICE_HEADINGS if result.device else _HEADINGS
    return _columns(result, {key: key for key in keys})


def report(result: Comparison) -> Iterator[str | Table]:
    yield title(result)
    yield _columns(result, _HEADINGS)
    yield _NOTE
    if result.device:
        *routed, notes = _columns(result, _DEVICE_HEADINGS)
        yield [*routed, notes] if any(notes.values) else routed
        yield _device_note(result)


def draw(figure: Figure, result: Comparison) -> None:
    headings = _HEADINGS | _DEVICE_HEADINGS if result.device else _HEADINGS
    names, *costs = (column for column in _columns(result, headings) if column.heading != "note")
    places, n_rows = range(len(result.rows)), len(costs) // 3
    figure.set_size_inches(9, n_rows * (1.1 + 0.35 * len(places)))
    panels = figure.subplots(n_rows, 3, sharey=True)
    for axes, cost in zip(panels.flat, costs, strict=True):
        lengths = [value or 0 for value in cost.values]
        labels = ["does not fit" if v is None else format(v, cost.style) for v in cost.values]
        axes.bar_label(axes.barh(places, lengths, color=COLOURS), labels, padding=3)
        axes.set_title(cost.heading, loc="left")
        axes.set(xticks=[], xlim=(0, 1.3 * max(lengths) or 1))
        axes.set_yticks(places, names.values)
        axes.spines["bottom"].set_visible(False)
    panels[0, 0].invert_yaxis()
    figure.suptitle(title(result))
    notes = f"{_NOTE}\n{_device_note(result)}" if result.device else _NOTE
    figure.supxlabel(notes, fontsize="small")


def _columns(result: Comparison, headings: dict[str, str]) -> Table:
    return [
        Column(name, [getattr(row, key) for row in result.rows], ".3g" if key == "success" else "")
        for key, name in headings.items()
    ]


def _device_note(result: Comparison) -> str:
    kind = " (a simulated device)" if result.simulated else ""
    return (
        f"The same step, routed on {result.device}{kind}. Success estimates the chance\n"
        "that no gate or readout errs, from the calibration; idle qubits' decay is left out."
    )


COMMAND = Command(
    name="compare",
    summary="Compare encodings by qubits, Pauli weight and two-qubit gates",
    example="hubbard --lattice 4x4",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

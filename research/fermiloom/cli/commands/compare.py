"""`fermiloom compare`: what each encoding of a model costs."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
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


def title(result: Comparison) -> str:
    return f"{result.model}: {counted(result.modes, 'mode')}"


def table(result: Comparison) -> Table:
    return [Column(key, [getattr(row, key) for row in result.rows]) for key in _HEADINGS]


def report(result: Comparison) -> Iterator[str | Table]:
    yield title(result)
    yield [replace(column, heading=_HEADINGS[column.heading]) for column in table(result)]
    yield _NOTE


def draw(figure: Figure, result: Comparison) -> None:
    names, *costs = table(result)
    places = range(len(result.rows))
    figure.set_size_inches(9, 2.2 + 0.7 * len(places))
    panels = figure.subplots(2, 3, sharey=True)
    for axes, cost in zip(panels.flat, costs, strict=True):
        axes.bar_label(axes.barh(places, cost.values, color=COLOURS), fmt="%d", padding=3)
        axes.set_title(_HEADINGS[cost.heading], loc="left")
        axes.set(xticks=[], xlim=(0, 1.25 * max(1, *cost.values)))
        axes.set_yticks(places, names.values)
        axes.spines["bottom"].set_visible(False)
    panels[0, 0].invert_yaxis()
    figure.suptitle(title(result))
    figure.supxlabel(_NOTE, fontsize="small")


COMMAND = Command(
    name="compare",
    summary="Compare encodings by qubits, Pauli weight and two-qubit gates",
    example="hubbard --lattice 4x4",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

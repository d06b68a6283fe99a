"""`fermiloom trotter`: the error and cost of each product formula."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Table, field_column, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.trotter.study import TrotterErrors

_STYLES = {"formula": "", "steps": "", "two_qubit_gates": "", "error": ".2e"}


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    parser.add_argument(
        "--formulas", metavar="A,B", help="orders, or commutator (default: 1,commutator,2,4,6)"
    )
    parser.add_argument("--steps", metavar="N,M", help="to try (default: 1,2,4,8,16,32)")
    options.add_time_option(parser)
    parser.add_argument("--initial", metavar="STATE", help="neel, hf, or a bit string")


def title(result: TrotterErrors) -> str:
    return f"{joined(result.model, result.encoding)}, from {result.initial} to time {result.time:g}"


def table(result: TrotterErrors) -> Table:
    return [field_column(result.rows, key, style) for key, style in _STYLES.items()]


def report(result: TrotterErrors) -> Iterator[str | Table]:
    yield title(result)
    yield table(result)
    yield "The error is the final state's distance from the exact one."


def draw(figure: Figure, result: TrotterErrors) -> None:
    from fermiloom.studies.trotter.plots import draw_errors

    figure.set_size_inches(9, 4.2)
    draw_errors(figure, list(figure.subplots(1, 2, sharey=True)), [asdict(r) for r in result.rows])
    figure.suptitle(title(result))


COMMAND = Command(
    name="trotter",
    summary="Measure each product formula's error against its steps and its gates",
    example="xyz --lattice 6 --set jx=0.5,jz=0.25 -o errors.png",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

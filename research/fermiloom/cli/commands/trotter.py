"""`fermiloom trotter`: the error and cost of each product formula."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import asdict
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.trotter import TrotterErrors

_STYLES = {"formula": "", "steps": "", "two_qubit_gates": "", "error": ".2e"}


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_taper_option(parser)
    options.add_mode_order_option(parser)
    parser.add_argument(
        "--formulas", metavar="A,B", help="orders, or commutator (default: 1,commutator,2,4,6)"
    )
    parser.add_argument("--steps", metavar="N,M", help="to try (default: 1,2,4,8,16,32)")
    parser.add_argument("--time", type=float, metavar="T", help="t in exp(-iHt) (default: 1.0)")
    parser.add_argument("--initial", metavar="STATE", help="neel, hf, or a bit string")


def title(result: TrotterErrors) -> str:
    encoding = f", {result.encoding}" if result.encoding else ""
    return f"{result.model}{encoding}, from {result.initial} to time {result.time:g}"


def table(result: TrotterErrors) -> Table:
    return [Column(key, [getattr(r, key) for r in result.rows], s) for key, s in _STYLES.items()]


def report(result: TrotterErrors) -> Iterator[str | Table]:
    yield title(result)
    yield table(result)
    yield "The error is the final state's distance from the exact one."


def draw(figure: Figure, result: TrotterErrors) -> None:
    from fermiloom.papers.heisenberg.trotter_error import draw_errors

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

"""`fermiloom encode`: a model as a sum of Pauli strings."""

from __future__ import annotations

from argparse import ArgumentParser
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted, joined, mode_order_notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.encode.study import Encoded


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_taper_option(parser)
    options.add_sector_option(parser)
    options.add_mode_order_option(parser, default="the encoding's own")
    parser.add_argument(
        "--cutoff", type=float, metavar="SIZE", help="drop smaller terms than this (default: 0.0)"
    )


def title(result: Encoded) -> str:
    return (
        f"{joined(result.model, result.encoding)}\n"
        f"{counted(result.qubits, 'qubit')}, {counted(result.terms, 'term')}, "
        f"max weight {result.max_weight}, total weight {result.total_weight}"
    )


def table(result: Encoded) -> Table:
    terms = list(result.operator.items())
    return [
        Column("real", [coefficient.real for _, coefficient in terms], "z.12g"),
        Column("imaginary", [coefficient.imag for _, coefficient in terms], "z.12g"),
        Column("string", [label or "I" for label, _ in terms]),
    ]


def report(result: Encoded) -> Iterator[str | Table]:
    yield title(result)
    if result.encoding:
        yield mode_order_notice(result.mode_order, "circuit")
    real, imaginary, strings = table(result)
    if any(imaginary.values):
        yield [real, imaginary, strings]
    else:
        yield [Column("coefficient", real.values, real.style), strings]
    if result.stabilizers:
        terms = [term for stabilizer in result.stabilizers for term in stabilizer.items()]
        signed = [f"{'+' if sign.real > 0 else '-'} {label}" for label, sign in terms]
        yield [Column("stabilizer", signed)]


def draw(figure: Figure, result: Encoded) -> None:
    weights = Counter(len(label.split()) for label, _ in result.operator.items())
    axes = figure.subplots()
    axes.bar(list(weights), list(weights.values()))
    axes.set(xlabel="Pauli weight", ylabel="terms")
    axes.locator_params(integer=True, min_n_ticks=1)
    figure.suptitle(title(result))


COMMAND = Command(
    name="encode",
    summary="Write a model as a sum of Pauli strings",
    example="h2 --encoding bravyi-kitaev -o h2.txt",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
    own_format="the operator in OpenFermion's plain text",
)

"""`fermiloom encode`: a model as a sum of Pauli strings."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command, own_format


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_taper_option(parser)
    options.add_sector_option(parser)
    options.add_mode_order_option(parser, default="the encoding's own")
    parser.add_argument(
        "--cutoff", type=float, metavar="SIZE", help="drop smaller terms than this (default: 0.0)"
    )


COMMAND = Command(
    name="encode",
    summary="Write a model as a sum of Pauli strings",
    example="h2 --encoding bravyi-kitaev -o h2.txt",
    add_options=add_options,
    output=own_format("the operator in OpenFermion's plain text"),
)

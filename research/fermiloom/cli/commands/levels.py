"""`fermiloom levels`: the lowest energies of a model."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, any_sector=True)
    parser.add_argument("--count", type=int, metavar="N", help="levels to find (default: 4)")
    options.add_encoding_option(parser)
    options.add_taper_option(parser)


COMMAND = Command(
    name="levels",
    summary="Find the lowest energies by exact diagonalisation",
    example="hubbard --lattice 2x2 --electrons 4 --spin 0",
    add_options=add_options,
)

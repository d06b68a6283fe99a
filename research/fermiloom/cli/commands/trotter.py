"""`fermiloom trotter`: the error and cost of each product formula."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    parser.add_argument(
        "--formulas", metavar="A,B", help="orders, or commutator (default: 1,commutator,2,4,6)"
    )
    parser.add_argument("--steps", metavar="N,M", help="to try (default: 1,2,4,8,16,32)")
    options.add_time_option(parser)
    options.add_start_options(parser)
    options.add_low_rank_option(parser)
    options.add_qdrift_options(parser, averaged=True)
    parser.add_argument("--seed", type=int, metavar="N", help="for qdrift (default: 0)")


COMMAND = Command(
    name="trotter",
    summary="Measure each product formula's error against its steps and its gates",
    example="xyz --lattice 6 --set jx=0.5,jz=0.25 -o errors.png",
    add_options=add_options,
)

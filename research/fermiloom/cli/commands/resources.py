"""`fermiloom resources`: the steps and gates that an error takes."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    options.add_sector_option(parser)
    group = parser.add_argument_group("accuracy")
    options.add_time_option(group)
    add = group.add_argument
    add("--error", type=float, metavar="E", help="allowed, in the spectral norm (default: 0.001)")
    add("--order", type=int, metavar="N", help="of the product formula: 1 or 2 (default: 2)")
    add(
        "--synthesis-share",
        type=float,
        metavar="SHARE",
        help="of the error, kept for turning rotations into T gates (default: 0.1)",
    )
    add = parser.add_argument_group("chip").add_argument
    add("--device", metavar="NAME", help="bound and count the circuit for this chip, as in circuit")
    add("--seed", type=int, metavar="N", help="for the routing (default: 0)")


COMMAND = Command(
    name="resources",
    summary="Bound the steps, gates and T gates that an error takes, with no state vector",
    example="hubbard --lattice 8x8 --time 2 --error 0.01",
    add_options=add_options,
)

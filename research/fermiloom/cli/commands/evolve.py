"""`fermiloom evolve`: populations and observables in time."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    parser.add_argument(
        "--observe",
        action=options.CommaSeparated,
        metavar="NAME,...",
        help="also follow energy, double-occupancy, spin, spin-correlation, density-correlation, "
        "one-body, echo, entropy, an operator such as 'Z0 Z1', or one in a file",
    )
    options.add_evolution_options(parser)
    options.add_ramp_option(parser)
    options.add_low_rank_option(parser)
    options.add_qdrift_options(parser, averaged=True)
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="E",
        help="choose the steps so that the state's estimated Trotter error is below E",
    )
    options.add_backend_options(parser)
    options.add_chip_options(parser, "on a simulator, run this chip's formula", seed=False)
    options.add_device_options(parser)


COMMAND = Command(
    name="evolve",
    summary="Evolve a state in time, and follow its populations",
    example="hubbard --lattice 3x2 --encoding aux --time 2 --steps 40 -o quench.png",
    add_options=add_options,
)

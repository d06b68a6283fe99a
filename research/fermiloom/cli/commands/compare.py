"""`fermiloom compare`: what each encoding of a model costs."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command, own_format


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encodings_option(parser)
    options.add_mode_order_option(parser)
    options.add_taper_option(parser)
    options.add_sector_option(parser)
    parser.add_argument(
        "--device", metavar="NAME", help="also route each step on this device, such as fake_torino"
    )
    parser.add_argument("--seed", type=int, metavar="N", help="for the routing (default: 0)")


COMMAND = Command(
    name="compare",
    summary="Compare encodings by qubits, Pauli weight and two-qubit gates",
    example="hubbard --lattice 4x4 -o report.html",
    add_options=add_options,
    output=own_format("a report with pictures, and must end in .html"),
)

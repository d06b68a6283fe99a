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
    add = parser.add_argument_group(
        "a whole experiment", "With either option, --initial is also prepared and measured."
    ).add_argument
    add("--steps", type=int, metavar="N", help="Trotter steps (default: 1)")
    add("--order", type=int, metavar="N", help="of the product formula: 1 or even (default: 1)")
    options.add_low_rank_option(parser)
    options.add_qdrift_options(parser, averaged=False)
    options.add_chip_options(parser, "also rank the encodings on this chip")


COMMAND = Command(
    name="compare",
    summary="Compare encodings by qubits, Pauli weight and two-qubit gates",
    example="hubbard --lattice 4x4 -o report.html",
    add_options=add_options,
    output=own_format("a report with pictures, and must end in .html"),
)

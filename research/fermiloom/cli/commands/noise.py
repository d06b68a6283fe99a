"""`fermiloom noise`: what depolarising noise does to an evolution in each encoding."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encodings_option(parser)
    options.add_taper_option(parser)
    options.add_mode_order_option(parser)
    options.add_evolution_options(parser)
    group = parser.add_argument_group("noise")
    group.add_argument(
        "--error-rates",
        action=options.CommaSeparated,
        metavar="P,...",
        help="total chance of a Pauli error after each CNOT (default: 0.0001,0.0003,0.001)",
    )
    for flag, meaning in (
        ("--one-qubit-error", "of a Pauli error after each one-qubit gate"),
        ("--idle-error", "of a Pauli error for each layer of CNOTs that a qubit waits through"),
        ("--readout-error", "that each qubit is misread"),
    ):
        group.add_argument(flag, type=float, metavar="P", help=f"chance {meaning} (default: 0.0)")
    group.add_argument(
        "--device",
        metavar="NAME",
        help="fit the circuits to a chip: fake_NAME or ibm_NAME, with its own errors unless "
        "--error-rates is given, or a lattice as its couplers, such as 72 (a line) or 12x10",
    )
    group.add_argument(
        "--noisy-checks", action="store_true", help="count the gates that measure the stabilizers"
    )
    group.add_argument(
        "--trajectories", type=int, metavar="N", help="faulty runs for each row (default: 2000)"
    )
    group.add_argument("--seed", type=int, metavar="N", help="for errors and routing (default: 0)")
    group.add_argument("--threads", type=int, metavar="N", help="(default: every core)")
    options.add_cluster_options(parser)


COMMAND = Command(
    name="noise",
    summary="Measure what gate noise does to an evolution in each encoding",
    example="hubbard --lattice 2x2 --encodings jw,aux --error-rates 0.0001,0.001 -o noise.png",
    add_options=add_options,
)

"""`fermiloom packet`: wave packets on a grid."""

from argparse import ArgumentParser

from fermiloom.cli.command import Command, own_format


def numbers(text: str) -> list[float]:
    return [float(item) for item in text.split(",")]


def add_options(parser: ArgumentParser) -> None:
    parser.add_argument(
        "potential",
        nargs="?",
        default="harmonic",
        metavar="POTENTIAL",
        help="free, harmonic[:k=1,centre=0], barrier[:height=2,width=1,centre=0], "
        "double-well[:height=2,minimum=3], or a file with one sample for each grid point "
        "(default: harmonic)",
    )
    parser.add_argument(
        "--pair",
        metavar="POTENTIAL",
        help="harmonic[:k=1], coulomb[:strength=1,softening=1], or a file of samples by distance",
    )
    for flag, kind, metavar, meaning in (
        ("--qubits", int, "N", "for each particle (default: 6)"),
        ("--length", float, "L", "of the periodic box, centred on 0 (default: 20.0)"),
        ("--mass", float, "M", "of each particle (default: 1.0)"),
        ("--position", numbers, "X,...", "one for each particle: --position=-2,2 (default: -3.0)"),
        ("--momentum", numbers, "P,...", "one for all, or one for each (default: 0.0)"),
        ("--width", numbers, "S,...", "standard deviation of position (default: 0.7071)"),
        ("--time", float, "T", "t in exp(-iHt) (default: 3.0)"),
        ("--steps", int, "N", "split-operator steps (default: 60)"),
        ("--order", int, "N", "1, or 2 for Strang's splitting (default: 2)"),
        ("--threads", int, "N", "threads for the simulator (default: 1)"),
    ):
        parser.add_argument(flag, type=kind, metavar=metavar, help=meaning)


COMMAND = Command(
    name="packet",
    summary="Evolve wave packets on a grid with split-operator circuits",
    example="double-well:height=1 --momentum 1 --time 6 -o packet.gif",
    add_options=add_options,
    output=own_format("an animation, and must end in .gif"),
)

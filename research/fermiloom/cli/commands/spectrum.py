"""`fermiloom spectrum`: transitions, as a probe qubit sees them."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command, own_format

_GROUPS = {
    "probe": (
        (
            "--operator",
            str,
            "A",
            "particle, spin or charge, with :SITE or :k=INDEX; an operator such as 'Z0 Z1'; or a "
            "file (default: a sum of X, or of hops)",
        ),
        ("--mode", str, "MODE", "absorption or emission (default: absorption)"),
        ("--coupling", float, "C", "its strength (default: 0.005, or to suit a default window)"),
        ("--time", float, "T", "how long it acts (default: 500, or to suit a default window)"),
    ),
    "scan": (
        ("--points", int, "N", "the number of frequencies (default: 200)"),
        ("--frequency", float, "W", "probe this one alone; needed for -o FILE.qasm"),
        ("--overlap", float, "P", "the start's weight in the initial level (default: 1.0)"),
    ),
    "back end": (
        ("--backend", str, "NAME", "qsim (if small), subspace, exact or a device (default: qsim)"),
        ("--steps", int, "N", "Trotter steps (default: for an error below 2e-3; 0.02 on a device)"),
        ("--order", int, "N", "of the system's product formula: 1 or even"),
        ("--shots", int, "N", "measurements at each frequency"),
        ("--seed", int, "N", "for the sampling (default: 0)"),
        ("--threads", int, "N", "threads for the simulator"),
        ("--qasm-version", int, "N", "for -o FILE.qasm: 2 or 3 (default: 2)"),
    ),
}


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, default="water-csf")
    options.add_encoding_option(parser)
    groups = {name: parser.add_argument_group(name) for name in _GROUPS}
    groups["scan"].add_argument(
        "--window", type=float, nargs=2, metavar=("LO", "HI"), help="default: around strong lines"
    )
    groups["scan"].add_argument(
        "--adaptive", action="store_true", help="spend up to --points frequencies, most near peaks"
    )
    for name, rows in _GROUPS.items():
        for flag, kind, metavar, meaning in rows:
            groups[name].add_argument(flag, type=kind, metavar=metavar, help=meaning)
    options.add_start_options(groups["probe"])
    options.add_job_options(parser.add_argument_group("IBM devices, real or fake"))
    options.add_cluster_options(parser)


COMMAND = Command(
    name="spectrum",
    summary="Find transitions by scanning the frequency of a probe qubit",
    example="water-csf -o water.png",
    add_options=add_options,
    output=own_format("OpenQASM"),
)

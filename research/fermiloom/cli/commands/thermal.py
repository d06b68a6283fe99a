"""`fermiloom thermal`: thermal states from the variational quantum thermalizer."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command, own_format


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, default="xyz")
    parser.epilog = f"MODEL must be of spins.\n\n{parser.epilog or ''}"
    group = parser.add_argument_group("training")
    group.add_argument(
        "--beta",
        action=options.CommaSeparated,
        metavar="BETA,...",
        help="inverse temperatures; each starts from the result of the last (default: 1.0)",
    )
    group.add_argument(
        "--distribution", metavar="NAME", help="correlated or product (default: correlated)"
    )
    for flag, meaning in (
        ("--layers", "of Heisenberg evolution; two for each spin unless given"),
        ("--iterations", "the most for each beta; 1000 unless given, or 100 with --shots"),
        ("--shots", "train by parameter shift, from N measurements of each circuit"),
        ("--seed", "for the first angles and the sampling (default: 0)"),
    ):
        group.add_argument(flag, type=int, metavar="N", help=meaning)
    group = parser.add_argument_group("the trained circuit")
    group.add_argument(
        "--backend", metavar="NAME", help="sample its energy on qsim, ibm_NAME or fake_NAME"
    )
    group.add_argument(
        "--samples", type=int, metavar="N", help="shots of each circuit there; 1024 unless given"
    )
    options.add_qasm_version_option(group)
    options.add_job_options(parser.add_argument_group("IBM devices, real or fake"))


COMMAND = Command(
    name="thermal",
    summary="Train a circuit to prepare a spin model's thermal state",
    example="xyz --lattice triangular:2x2 --set jy=0.7,jz=0.4,hz=0.3 --beta 0.5,1,2",
    add_options=add_options,
    output=own_format("OpenQASM"),
)

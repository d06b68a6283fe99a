"""`fermiloom response`: spectral functions and structure factors."""

from argparse import ArgumentParser

from fermiloom.cli import options
from fermiloom.cli.command import Command, Output

_GROUPS = {
    "spectra": (
        ("--kind", str, "KIND", "particle, spin or charge; particle unless the model is of spins"),
        ("--broadening", float, "ETA", "a line's half width; suits the couplings unless given"),
        ("--points", int, "N", "the number of frequencies; enough for a line unless given"),
        ("--sites", str, "SITE,...", "excite only these, or the centre, or all"),
    ),
    "evolution": (
        ("--time", float, "T", "how long correlations are followed; 8 / ETA unless given"),
        ("--steps", int, "N", "Trotter steps; enough to move no line unless given"),
        ("--order", int, "N", "of the product formula: 1 or even; 4 unless given, or 2 on mps"),
        (
            "--backend",
            str,
            "NAME",
            "subspace, qsim, gaussian, mps, exact, ibm_NAME, fake_NAME or auto (default: auto)",
        ),
        ("--threads", int, "N", "threads for the simulator"),
        ("--truncation", float, "SIZE", "what mps may drop; 1e-3 unless given"),
        ("--bond-dimension", int, "N", "the largest bond of mps; 64 unless given"),
    ),
    "one correlation, as an ancilla measures it": (
        ("--pair", str, "P,Q", "its two modes; then 10 steps of order 2 to time 1 unless given"),
        ("--part", str, "PART", "for -o FILE.qasm: real or imaginary (default: real)"),
        ("--qasm-version", int, "N", "for -o FILE.qasm: 2 or 3 (default: 2)"),
        ("--shots", int, "N", "of each circuit on a device; 4096 unless given"),
        ("--seed", int, "N", "for the routing and the sampling (default: 0)"),
    ),
}


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_mode_order_option(parser)
    groups = {name: parser.add_argument_group(name) for name in _GROUPS}
    groups["spectra"].add_argument(
        "--window", type=float, nargs=2, metavar=("LO", "HI"), help="around the lines unless given"
    )
    for name, rows in _GROUPS.items():
        for flag, kind, metavar, meaning in rows:
            groups[name].add_argument(flag, type=kind, metavar=metavar, help=meaning)
    options.add_job_options(parser.add_argument_group("IBM devices, real or fake"))


COMMAND = Command(
    name="response",
    summary="Map a spectral function or a structure factor",
    example="hubbard --lattice 8 --periodic --broadening 0.2 -o bands.png",
    add_options=add_options,
    output=Output(help=f"{Output().help}, or one correlation's circuit (.qasm)"),
)

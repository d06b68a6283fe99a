"""Options that several commands share. Their defaults belong to the studies."""

from argparse import Action, ArgumentParser, Namespace, _ActionsContainer
from typing import Any

from fermiloom.models.registry import BUILT_IN
from fermimap import names


class CommaSeparated(Action):
    """Lets a list be given in parts: `--set u=8 --set t=2` is `--set u=8,t=2`."""

    def __call__(
        self, parser: ArgumentParser, namespace: Namespace, values: Any, option_string: Any = None
    ) -> None:
        earlier = getattr(namespace, self.dest, None)
        setattr(namespace, self.dest, values if earlier is None else f"{earlier},{values}")


def add_model_options(
    parser: ArgumentParser, default: str = "hubbard", *, any_sector: bool = False
) -> None:
    """With `any_sector`, --electrons and --spin are described as applying to every model."""
    group = parser.add_argument_group("model")
    group.add_argument(
        "model",
        nargs="?",
        default=default,
        metavar="MODEL",
        help=f"{', '.join(BUILT_IN)}, or a file, gzipped or not: "
        "FCIDUMP, an XYZ geometry, Pauli labels, OpenFermion's plain text, or HDF5 "
        f"(default: {default})",
    )
    group.add_argument(
        "--lattice",
        help="6 (a chain), 4x4, 3x3x3, triangular:3x2, honeycomb:2x2, kagome:2x2, complete:4, "
        "or an edge-list file",
    )
    group.add_argument(
        "--periodic", action="store_true", help="wrap the lattice; a side of 2 keeps one bond"
    )
    group.add_argument(
        "--set",
        action=CommaSeparated,
        metavar="NAME=VALUE,...",
        help="parameters: t, t2, u, v, mu, flux for hubbard; the same but u for spinless; "
        "jx, jy, jz, hx, hy, hz for xyz",
    )
    group.add_argument(
        "--modes",
        dest="n_modes",
        type=int,
        metavar="N",
        help="number of modes, when an operator file leaves the last ones unused",
    )
    electrons = "keep to this particle number" if any_sector else "the particle number of the start"
    spin = "keep to this value of 2 Sz" if any_sector else "2 Sz of the start"
    group.add_argument("--electrons", type=int, metavar="N", help=electrons)
    group.add_argument(
        "--spin", type=int, metavar="N", help=f"{spin}; also sets a geometry's orbitals"
    )
    group = parser.add_argument_group("molecules")
    group.add_argument(
        "--active", metavar="ELECTRONS,ORBITALS", help="keep an active space, and freeze the core"
    )
    group.add_argument("--basis", metavar="NAME", help="a geometry's basis set (default: sto-3g)")
    group.add_argument("--charge", type=int, metavar="N", help="a geometry's charge (default: 0)")
    group.add_argument("--frame", type=int, metavar="N", help="which geometry of several, from 1")
    group = parser.add_argument_group("what a file leaves unsaid")
    group.add_argument("--units", metavar="NAME", help="a geometry's: angstrom or bohr")
    group.add_argument(
        "--integral-symmetry",
        type=int,
        metavar="N",
        help="an FCIDUMP's: 8 over real orbitals, 4 over complex ones",
    )
    group.add_argument(
        "--orbitals", metavar="KIND", help="what an FCIDUMP's NORB counts: spatial or spin"
    )
    group.add_argument(
        "--qubit-zero", metavar="END", help="the end of a Pauli label with qubit 0: left or right"
    )
    group.add_argument("--key", metavar="NAME", help="which operator, of several in JSON or HDF5")
    group.add_argument(
        "--keep-noise", action="store_true", help="take coefficients as they are, noise and all"
    )


def add_encoding_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encoding", metavar="NAME", help=f"{', '.join(names())}, or a file of Majorana images"
    )


def add_encodings_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--encodings",
        action=CommaSeparated,
        metavar="NAME,...",
        help="only these encodings, such as jw,bk,aux, or files of Majorana images",
    )


def add_taper_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--taper", action="store_true", help="remove a qubit for each conserved parity"
    )


def add_mode_order_option(parser: ArgumentParser, default: str = "auto") -> None:
    parser.add_argument(
        "--mode-order",
        metavar="ORDER",
        help=f"auto, natural, backbone, or a permutation such as 0,2,1,3 (default: {default})",
    )


def add_system_options(parser: ArgumentParser) -> None:
    """A model in one encoding: all that `encode_model` is given, but for the initial state."""
    add_model_options(parser)
    add_encoding_option(parser)
    add_taper_option(parser)
    add_mode_order_option(parser)


def add_sector_option(parser: ArgumentParser) -> None:
    parser.add_argument("--initial", metavar="STATE", help="a state in the sector to keep")


def add_time_option(group: _ActionsContainer) -> None:
    group.add_argument("--time", type=float, metavar="T", help="t in exp(-iHt) (default: 1.0)")


def add_qasm_version_option(group: _ActionsContainer) -> None:
    group.add_argument(
        "--qasm-version", type=int, metavar="N", help="for -o FILE.qasm: 2 or 3 (default: 2)"
    )


def add_start_options(group: _ActionsContainer) -> None:
    group.add_argument(
        "--initial",
        metavar="STATE",
        help="neel, hf, domain-wall, singlets, singlets:0-3,1-2, free, ground, "
        "bits with mode 0 on the left, or u, d, 0 or 2 for each site",
    )
    group.add_argument("--holes", metavar="SITE,...", help="empty these sites of a product state")


def add_ramp_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--ramp",
        metavar="NAME=FIRST:LAST,...",
        help="change parameters linearly over the whole time, such as u=0:8",
    )


def add_low_rank_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--low-rank",
        type=float,
        metavar="TOLERANCE",
        help="step by orbital rotations, from a molecule's integrals factorised to within this",
    )


def add_qdrift_options(parser: ArgumentParser, *, averaged: bool) -> None:
    add = parser.add_argument_group("randomised steps").add_argument
    add("--qdrift", type=int, metavar="SAMPLES", help="draw this many blocks for each step")
    add(
        "--mixture",
        type=float,
        metavar="SHARE",
        help="but always run the largest blocks, up to this share of all weight",
    )
    if averaged:
        add("--draws", type=int, metavar="N", help="random sequences to average (default: 16)")


def add_evolution_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("evolution")
    add_start_options(group)
    add_time_option(group)
    group.add_argument("--steps", type=int, metavar="N", help="Trotter steps (default: 10)")
    group.add_argument(
        "--order", type=int, metavar="N", help="of the product formula: 1 or even (default: 2)"
    )
    group.add_argument(
        "--commutator", action="store_true", help="use the commutator-corrected first-order step"
    )


def add_chip_options(parser: ArgumentParser, purpose: str, *, seed: bool = True) -> None:
    """Without `seed`, the command has that option from elsewhere."""
    add = parser.add_argument_group("chip").add_argument
    add(
        "--device",
        metavar="NAME",
        help=f"{purpose}: fake_NAME, ibm_NAME, or a lattice as its couplers, "
        "such as 72 (a line), 12x10 or an edge-list file",
    )
    add("--fractional", action="store_true", help="use the device's RZZ gate, of any angle")
    if seed:
        add("--seed", type=int, metavar="N", help="for routing and qdrift (default: 0)")


def add_backend_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("back end")
    group.add_argument(
        "--backend",
        metavar="NAME",
        help="qsim, subspace, gaussian for free fermions, the approximate propagation and mps, "
        "auto for the cheapest of those, exact for no Trotter error, an IBM device (ibm_NAME), "
        "or a simulation of one such as fake_manila (default: qsim)",
    )
    group.add_argument("--shots", type=int, metavar="N", help="sample and decode N measurements")
    group.add_argument(
        "--seed", type=int, metavar="N", help="for sampling, routing and qdrift (default: 0)"
    )
    group.add_argument("--threads", type=int, metavar="N", help="threads for the simulator")
    group.add_argument(
        "--truncation", type=float, metavar="SIZE", help="what propagation and mps may drop"
    )
    group.add_argument("--bond-dimension", type=int, metavar="N", help="the largest bond of mps")
    add_cluster_options(parser)


def add_device_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("IBM devices, real or fake")
    group.add_argument(
        "--mitigation",
        action=CommaSeparated,
        metavar="METHOD,...",
        help="readout, symmetry, or none (default: readout,symmetry); and further averaging, and "
        "training or zne, which run two or three times the circuits",
    )
    group.add_argument(
        "--wrong-particles",
        type=int,
        metavar="N",
        help="how many post-selection allows (default: none, unless too few shots are then kept)",
    )
    for flag, meaning in (
        ("--dynamical-decoupling", "fill idle time with XY4 pulses"),
        ("--twirling", "randomise gates and measurements with Paulis"),
        ("--tomography", "also measure the final state's fidelity, for up to four qubits"),
    ):
        group.add_argument(flag, action="store_true", help=meaning)
    add_job_options(group)


def add_job_options(group: _ActionsContainer) -> None:
    group.add_argument(
        "--dry-run",
        action="store_true",
        help="submit nothing; print the jobs, shots, gates, depth and duration",
    )
    group.add_argument(
        "--store",
        metavar="DIR",
        help="keep jobs and counts here, and resume from them "
        "(default: fermiloom-jobs for a real device, nowhere for a fake one)",
    )


def add_cluster_options(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("cluster").add_argument
    add("--workers", type=int, metavar="N", help="share the work among N local processes")
    add("--scheduler", metavar="ADDRESS", help="or among the workers of this Dask scheduler")

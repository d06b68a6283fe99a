"""`fermiloom circuit`: the gates of an evolution, drawn or as QASM."""

from __future__ import annotations

from argparse import ArgumentParser
from typing import TYPE_CHECKING, Any

from fermiloom.cli import options
from fermiloom.cli.command import Command, own_format

if TYPE_CHECKING:
    from fermiloom.studies.circuit.result import Export


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    options.add_qasm_version_option(parser)
    options.add_evolution_options(parser)
    options.add_ramp_option(parser)
    options.add_low_rank_option(parser)
    options.add_qdrift_options(parser, averaged=False)
    for flag, meaning in (
        ("--controlled", "evolve only where a further, last qubit is 1"),
        ("--no-measure", "leave a circuit with an initial state open"),
    ):
        parser.add_argument(flag, action="store_true", help=meaning)
    options.add_chip_options(parser, "build the circuit for this chip")


def study(**given: Any) -> Export:
    from fermiloom.studies.circuit.study import export

    return export(**given)


COMMAND = Command(
    name="circuit",
    summary="Build the circuit of an evolution; draw it, or write QASM",
    example="hubbard --lattice 2x2 --initial neel --steps 4 -o quench.qasm",
    add_options=add_options,
    output=own_format("OpenQASM"),
    study=study,
)

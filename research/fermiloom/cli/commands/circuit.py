"""`fermiloom circuit`: the gates of an evolution, drawn or as QASM."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from fermiloom.cli import options
from fermiloom.cli.command import Command, PictureAdvice
from fermiloom.cli.tables import Column, Table, counted, mode_order_notice

if TYPE_CHECKING:
    from fermiloom.studies.circuit.study import Export

_MOST_MODES_LISTED = 32


def add_options(parser: ArgumentParser) -> None:
    options.add_system_options(parser)
    options.add_qasm_version_option(parser)
    options.add_evolution_options(parser)


def study(**given: Any) -> Export:
    from fermiloom.studies.circuit.study import export

    return export(**given)


def table(result: Export) -> Table:
    gates = result.unitary.gates
    return [
        Column("gate", [gate.name for gate in gates]),
        Column("control", [gate.qubits[0] if len(gate.qubits) == 2 else None for gate in gates]),
        Column("target", [gate.qubits[-1] for gate in gates]),
        Column("angle", [gate.angle for gate in gates]),
    ]


def report(result: Export) -> Iterator[str | Table]:
    from fermiloom.circuits.drawing import circuit_text

    yield (
        f"{result.title}\n{counted(result.qubits, 'qubit')}, {counted(result.gates, 'gate')}, "
        f"{result.two_qubit_gates} on two qubits, two-qubit depth {result.two_qubit_depth}"
    )
    if result.encoding:
        yield mode_order_notice(result.mode_order, "encode")
    if result.encoding and len(result.readout) <= _MOST_MODES_LISTED:
        yield [
            Column("mode", [row.mode for row in result.readout]),
            Column("read from", [row.formula for row in result.readout]),
        ]
    elif result.encoding:
        yield "The QASM file's header, and --json, say which qubits hold each mode."
    if result.output is None:
        text = circuit_text(*result.diagram())
        is_diagram = len(text.splitlines()) >= result.qubits
        yield text if is_diagram else PictureAdvice(text)


COMMAND: Command[Export] = Command(
    name="circuit",
    summary="Build the circuit of an evolution; draw it, or write QASM",
    example="hubbard --lattice 2x2 --initial neel --steps 4 -o quench.qasm",
    add_options=add_options,
    report=report,
    table=table,
    draw=lambda figure, result: result.draw(figure),
    own_format="OpenQASM",
    study=study,
)

"""A circuit's costs and diagram as text, and its gates as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.circuits.drawing import circuit_text
from fermiloom.results.tables import (
    Column,
    PictureAdvice,
    Table,
    counted,
    field_column,
    mode_order_notice,
)

if TYPE_CHECKING:
    from fermiloom.studies.circuit.result import Export

COSTS = ("qubits", "gates", "two_qubit_gates", "two_qubit_depth")
_MOST_MODES_LISTED = 32


def table(result: Export) -> Table:
    """The gates or, of a loaded result, which has none, the costs."""
    if result.unitary is None:
        return [field_column([result], name) for name in COSTS]
    gates = result.unitary.gates
    return [
        Column("gate", [gate.name for gate in gates]),
        Column("control", [gate.qubits[0] if len(gate.qubits) == 2 else None for gate in gates]),
        Column("target", [gate.qubits[-1] for gate in gates]),
        Column("angle", [gate.angle for gate in gates]),
    ]


def report(result: Export) -> Iterator[str | Table]:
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
    if result.output is None and result.unitary is not None:
        text = circuit_text(*result.diagram())
        is_diagram = len(text.splitlines()) >= result.qubits
        yield text if is_diagram else PictureAdvice(text)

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
_MOST_GATES_DRAWN = 1_000_000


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
    if result.low_rank:
        yield str(result.low_rank)
    if result.device:
        yield _on_device(result)
    elif result.encoding:
        yield mode_order_notice(result.mode_order, "encode")
    is_mapped = result.encoding or result.device
    if is_mapped and len(result.readout) <= _MOST_MODES_LISTED:
        yield [
            Column(result.unit, [row.mode for row in result.readout]),
            Column("read from", [row.formula for row in result.readout]),
        ]
    elif is_mapped:
        yield f"The QASM file's header, and --json, say which qubits hold each {result.unit}."
    if result.output is None and result.gates > _MOST_GATES_DRAWN:
        yield "There are too many gates to draw; write them with -o FILE.qasm."
    elif result.output is None and result.unitary is not None:
        text = circuit_text(*result.diagram())
        if len(text.splitlines()) >= result.qubits:
            yield text
        else:
            yield PictureAdvice("Draw the chip with -o FILE.png." if result.device else text)


def _on_device(result: Export) -> str:
    lines = [f"Scheme: {result.scheme}{', with RZZ gates' * bool(result.fractional)}."]
    if result.success is not None:
        lines.append(f"Chance that no gate or readout errs: {result.success:.3g}.")
    lines.append(f"Qubits have the device's own numbers, and {result.unit}s are read at the end.")
    return "\n".join(lines)

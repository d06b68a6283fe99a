"""A wave packet's moments as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
)

if TYPE_CHECKING:
    from fermiloom.studies.packet.result import Packet

_PRINTED_INTERVALS = 10


def title(result: Packet) -> str:
    return (
        f"{counted(result.widths.shape[1], 'particle')} on {len(result.positions)} points, "
        f"{result.backend}: {result.n_qubits} qubits, {counted(len(result.times) - 1, 'step')} "
        f"of order {result.order}, {result.two_qubit_gates:,} CNOTs a step"
    )


def table(result: Packet) -> Table:
    particles = result.widths.shape[1]
    moments = {
        "position": result.mean_positions,
        "momentum": result.mean_momenta,
        "width": result.widths,
    }
    return [
        Column("time", result.times.tolist(), "z.4g"),
        *(
            Column(name if particles == 1 else f"{name} {a}", values[:, a].tolist(), "z.4f")
            for a in range(particles)
            for name, values in moments.items()
        ),
        Column("energy", result.energies.tolist(), "z.4f"),
    ]


def report(result: Packet) -> Iterator[str | Table]:
    yield title(result)
    steps = len(result.times) - 1
    rows = sorted({k * steps // _PRINTED_INTERVALS for k in range(_PRINTED_INTERVALS + 1)})
    yield [replace(column, values=[column.values[k] for k in rows]) for column in table(result)]

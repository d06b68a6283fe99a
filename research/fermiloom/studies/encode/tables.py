"""An encoded operator as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    joined,
    mode_order_notice,
)

if TYPE_CHECKING:
    from fermiloom.studies.encode.result import Encoded


def title(result: Encoded) -> str:
    return (
        f"{joined(result.model, result.encoding)}\n"
        f"{counted(result.qubits, 'qubit')}, {counted(result.terms, 'term')}, "
        f"max weight {result.max_weight}, total weight {result.total_weight}"
    )


def table(result: Encoded) -> Table:
    terms = list(result.operator.items())
    return [
        Column("real", [coefficient.real for _, coefficient in terms], "z.12g"),
        Column("imaginary", [coefficient.imag for _, coefficient in terms], "z.12g"),
        Column("string", [label or "I" for label, _ in terms]),
    ]


def report(result: Encoded) -> Iterator[str | Table]:
    yield title(result)
    if result.encoding:
        yield mode_order_notice(result.mode_order, "circuit")
    real, imaginary, strings = table(result)
    if any(imaginary.values):
        yield [real, imaginary, strings]
    else:
        yield [Column("coefficient", real.values, real.style), strings]
    if result.stabilizers:
        terms = [term for stabilizer in result.stabilizers for term in stabilizer.items()]
        signed = [f"{'+' if sign.real > 0 else '-'} {label}" for label, sign in terms]
        yield [Column("stabilizer", signed)]

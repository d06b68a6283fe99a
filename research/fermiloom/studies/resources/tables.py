"""The cost of each error, as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import Table, counted, field_column, joined

if TYPE_CHECKING:
    from fermiloom.studies.resources.result import Resources

_STYLES = {
    "error": "g",
    "steps": ",",
    "bound": ".2e",
    "two_qubit_gates": ",",
    "rotations": ",",
    "t_gates": ",",
}


def title(result: Resources) -> str:
    chip = result.device and f"on {result.device} ({result.scheme})"
    qubits, formula = counted(result.qubits, "qubit"), f"order {result.order}"
    return f"{joined(result.model, result.encoding, qubits, chip, formula)} to time {result.time:g}"


def table(result: Resources) -> Table:
    return [field_column(result.costs, key, style) for key, style in _STYLES.items()]


def report(result: Resources) -> Iterator[str | Table]:
    yield title(result)
    yield (
        f"An error of {result.error:g} takes at most {result.steps:,} "
        f"step{'s' * (result.steps != 1)}: {result.two_qubit_gates:,} two-qubit gates, "
        f"and {result.rotations:,} rotations or about {result.t_gates:,} T gates."
    )
    yield table(result)
    yield (
        "The bound is on the product formula's error, for every start. "
        f"The rest of the error, {100 * result.synthesis_share:g}% or more,\n"
        "is shared equally by the rotations, and one within e costs 3 log2(1/e) T gates."
    )
    if result.estimated:
        yield "The gates are estimates: those of short circuits did not grow evenly with the steps."

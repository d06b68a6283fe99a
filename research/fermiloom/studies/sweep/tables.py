"""A sweep as text and as a table."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
)

if TYPE_CHECKING:
    from fermiloom.studies.sweep.result import Sweep

MAIN_RESULTS = {
    "compare": ("two_qubit_gates", "encoding"),
    "encode": ("total_weight",),
    "levels": ("energies",),
    "evolve": ("populations",),
    "response": ("total",),
    "spectrum": ("probabilities",),
    "thermal": ("energy", "beta"),
    "noise": ("error", "error_rate", "encoding"),
    "trotter": ("error", "steps", "formula"),
    "resources": ("two_qubit_gates",),
    "packet": ("mean_positions",),
}
"""Each study's main result, then the columns that tell its own rows apart."""

_MOST_LINES, _MOST_FAILURES, _MOST_COLUMNS = 40, 10, 12
_LONGEST_SPREAD = 16


def table(result: Sweep) -> Table:
    """A short list of numbers takes a column for each; any other is JSON in one cell."""
    lines, columns = result.lines(), []
    for key in {key: None for line in lines for key in line}:
        cells = [line.get(key) for line in lines]
        if key not in result.varied and all(map(_is_short_list, cells)):
            for k in range(max(map(len, cells))):  # type: ignore[arg-type]
                entries = [cell[k] if cell and k < len(cell) else None for cell in cells]
                columns.append(Column(f"{key}[{k}]", entries))
        else:
            texts = [json.dumps(cell) if isinstance(cell, list) else cell for cell in cells]
            columns.append(Column(key, texts))
    return columns


def report(result: Sweep) -> Iterator[str | Table]:
    yield (
        f"{result.command}, {counted(len(result.rows) + result.failed, 'point')} in "
        f"{result.folder}: {result.computed} computed, {result.reused} reused, "
        f"{result.failed} failed"
    )
    if result.rows:
        yield from _excerpt(result)
    for failure in result.failures[:_MOST_FAILURES]:
        place = ", ".join(f"{key} = {value}" for key, value in failure.point.items())
        yield f"Failed at {place or 'the only point'}: {failure.message}"
    if result.failed > _MOST_FAILURES:
        yield f"--json lists the other {result.failed - _MOST_FAILURES} failures."


def _excerpt(result: Sweep) -> Iterator[str | Table]:
    """The varied values, the main result, and the others that differ between lines."""
    whole, leading = table(result), (*result.varied, *MAIN_RESULTS[result.command], "simulated")
    shown = [
        column
        for column in whole
        if column.heading in result.varied
        or (
            (column.heading.partition("[")[0] in leading or len(set(column.values)) > 1)
            and not any(str(value).startswith("[") for value in column.values)
        )
    ]
    if shown:
        yield [_printable(column) for column in shown[:_MOST_COLUMNS]]
    if len(whole[0].values) > _MOST_LINES:
        yield f"These are the first {_MOST_LINES} lines; --csv FILE and --json give them all."


def _printable(column: Column) -> Column:
    values = column.values[:_MOST_LINES]
    is_real = all(isinstance(value, float | None) for value in values)
    return replace(column, values=values, style="z.8g" if is_real else "")


def _is_short_list(cell: Any) -> bool:
    is_short = isinstance(cell, list) and len(cell) <= _LONGEST_SPREAD
    return is_short and all(isinstance(entry, int | float) for entry in cell)

"""What became of each figure, as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    field_column,
)

if TYPE_CHECKING:
    from fermiloom.papers.result import Figures


def table(result: Figures) -> Table:
    return [
        field_column(result.rows, key) for key in ("name", "title", "source", "largest_difference")
    ]


def report(result: Figures) -> Iterator[str | Table]:
    rows = result.rows
    if result.index is None and result.passed is None:
        width = max(len(row.name) for row in rows)
        yield "\n".join(f"{row.name:<{width}}  {row.title}" for row in rows)
    if result.passed is not None:
        yield from _check_report(result)
    if result.index is not None:
        computed = sum(row.source == "computed" for row in rows)
        yield (
            f"Drew {counted(len(rows), 'figure')} ({computed} computed, "
            f"{len(rows) - computed} from stored numbers): see {result.index}"
        )


def _check_report(result: Figures) -> Iterator[str | Table]:
    rows = result.rows
    yield [
        Column("figure", [row.name for row in rows]),
        Column("largest difference", [row.largest_difference for row in rows], ".1e"),
        Column("stored numbers", ["differ" if row.mismatches else "agree" for row in rows]),
    ]
    for row in rows:
        if row.mismatches:
            first, *others = row.mismatches
            yield f"{row.name}: {first}" + (f" (and {len(others)} more)" if others else "")
    if not result.passed:
        yield "If the change is meant, replace the stored numbers with --store."

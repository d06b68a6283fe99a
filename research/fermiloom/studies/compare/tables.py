"""A comparison as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fermiloom.results.tables import (
    Column,
    Table,
    field_column,
)
from fermiloom.studies.compare import wording

if TYPE_CHECKING:
    from fermiloom.studies.compare.result import Comparison


def table(result: Comparison) -> Table:
    keys = ["encoding", *wording.costs(result), *(["note", "scheme"] if result.device else [])]
    return [field_column(result.rows, key) for key in keys]


def report(result: Comparison) -> Iterator[str | Table]:
    rows = [vars(row) for row in result.rows]
    skipped = [{"encoding": skip.encoding, "reason": skip.reason} for skip in result.skipped]
    yield wording.title(result)
    yield _columns(rows + skipped, wording.COSTS, "reason")
    if rows:
        yield wording.step_note(result)
    if rows and result.device:
        ranked = [vars(row) for row in result.ranked_rows]
        schemes = {"scheme": "scheme"} if result.ranking else {}
        yield _columns(ranked, wording.device_costs(result) | schemes, "note")
        yield wording.device_note(result)
    yield "\n".join(wording.verdict(result))


def _columns(rows: Sequence[Mapping[str, Any]], costs: Mapping[str, str], remark: str) -> Table:
    """The names, the costs and, if any row has one, the remark."""
    columns = [
        Column(heading, [row.get(key) for row in rows], wording.style(key))
        for key, heading in {"encoding": "encoding", **costs}.items()
    ]
    remarks = [row.get(remark) or "" for row in rows]
    return [*columns, Column("note", remarks)] if any(remarks) else columns

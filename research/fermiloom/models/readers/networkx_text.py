"""The edge lists that NetworkX writes, with rows like `0 1 {'weight': 0.5}`."""

import re

from fermiloom.models.limits import MAX_COLUMNS, check_limit
from fermiloom.models.readers.table import Row

_ATTRIBUTE = re.compile(r"\b(\w+)':,?(?:np\.\w+\(([^()]*)\)|([^,}]+))")


def tabulate_attributes(rows: list[Row], source: str) -> list[Row]:
    """Give each attribute a column, under a header. Other tables are returned as they are."""
    tails = [",".join(row.cells[2:]) for row in rows]
    if not rows or not all(tail.startswith("{") and tail.endswith("}") for tail in tails):
        return rows
    records = [
        {name: wrapped or plain for name, wrapped, plain in _ATTRIBUTE.findall(tail)}
        for tail in tails
    ]
    names = dict.fromkeys(name for record in records for name in record)
    check_limit(source, len(names), MAX_COLUMNS, "attributes")
    return [Row(rows[0].line, ["source", "target", *names])] + [
        Row(row.line, row.cells[:2] + [record.get(name, "") for name in names])
        for row, record in zip(rows, records, strict=True)
    ]

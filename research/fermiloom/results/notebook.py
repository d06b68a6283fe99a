"""A report as a short piece of HTML, in which text stays text."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

from fermiloom.results.tables import Column, Table
from fermiloom.webpage import Markup, tag

_MOST_ROWS, _MOST_COLUMNS, _MOST_LINES = 12, 14, 40
_Item = TypeVar("_Item")


def report_html(report: Iterable[str | Table]) -> str:
    """Long tables keep their first and last rows and columns, and say how large they are."""
    html = tag("div", *(_text(part) if isinstance(part, str) else _table(part) for part in report))
    # A file's name need not be valid Unicode.
    return html.encode(errors="backslashreplace").decode()


def _text(text: str) -> Markup:
    """Preformatted, so that a diagram keeps its shape and no `$` starts a formula."""
    lines = ["…" if line is None else line for line in _ends(text.split("\n"), _MOST_LINES)]
    return tag("pre", "\n".join(lines), style="overflow-x: auto; white-space: pre")


def _table(table: Table) -> Markup:
    height, columns = len(table[0].values), _ends(table, _MOST_COLUMNS)
    rows = _ends(range(height), _MOST_ROWS)
    headings = (_cell("th", column, column.heading if column else "…") for column in columns)
    body = (
        tag("tr", *(_cell("td", column, _entry(column, row)) for column in columns)) for row in rows
    )
    parts = [tag("thead", tag("tr", *headings)), tag("tbody", *body)]
    if None in rows or None in columns:
        size = f"Shortened from {height:,} rows and {len(table):,} columns"
        parts.insert(0, tag("caption", size, style="caption-side: bottom; text-align: left"))
    return tag("table", *parts, class_="tex2jax_ignore mathjax_ignore")


def _entry(column: Column | None, row: int | None) -> str:
    return "…" if column is None or row is None else column.cell(column.values[row])


def _cell(name: str, column: Column | None, text: str) -> Markup:
    side = "left" if column and column.is_text else "right"
    return tag(name, text, style=f"text-align: {side}; padding: 0.15em 0.6em")


def _ends(items: Sequence[_Item], most: int) -> list[_Item | None]:
    """The first and last items, with None for those between."""
    if len(items) <= most:
        return list(items)
    return [*items[: most // 2], None, *items[1 - most // 2 :]]

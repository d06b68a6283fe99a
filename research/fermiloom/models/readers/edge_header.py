"""Telling an edge list's title and header from its edges."""

import logging
import re

from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.table import Row

COUPLINGS = {"t", "v", "u", "mu", "j", "jx", "jy", "jz", "hx", "hy", "hz", "weight"}

_END = re.compile(r"source|target|from|to|src|dst|start|end|(site|node|vertex)[ _]?[12abij]?")
_INDEX = re.compile(r"|#|id|index|idx|no\.?|nr\.?|row|edge|bond|unnamed: 0")
_UNIT = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_SPELLINGS = {"hopping": "t", "\u03bc": "mu", "\u00b5": "mu"} | {
    f"{name[0]}_{name[1]}": name for name in ("jx", "jy", "jz", "hx", "hy", "hz")
}
_MAX_TITLE_ROWS = 20


def site_name(cell: str) -> int | str:
    """A whole number however it is written (1, 01, 1.0, 1e0), or else the text."""
    value = parse_number(cell)
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    return cell


def is_index(name: str) -> bool:
    """Whether a first column of this name only counts the rows."""
    return bool(_INDEX.fullmatch(name))


def first_numbered_row(rows: list[Row]) -> int | None:
    """The place of the first row that starts with a number, unless a header is above it."""
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if _is_numbered(row):
            return k
        if _end_columns(row, rows[k + 1 :]):
            break
    return None


def split_header(
    document: Document, rows: list[Row], comments: list[Row], *, quiet: bool = False
) -> tuple[list[str], tuple[int, int], list[Row]]:
    """The columns' names, the two columns that hold sites, and the rows of data."""
    if not rows:
        raise document.error("there are no edges; write two sites on each line")
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if _is_numbered(row):
            break
        if row.cells in (["", "0", "1"], ["", "0", "1", "2"]):  # The default header of pandas.
            return ["", "source", "target", "weight"][: len(row.cells)], (1, 2), rows[k + 1 :]
        if ends := _end_columns(row, rows[k + 1 :]):
            body = [other for other in rows[k + 1 :] if other.cells != row.cells]
            _skip_title(document, rows[:k], body, quiet)
            return _names(row), ends, body
    start = _first_edge(document, rows)
    title, body = rows[:start], rows[start:]
    width = max(len(row.cells) for row in body)
    names, ends = ["source", "target", "weight"][: max(width, 2)], (0, 1)
    if width > 2 and title and len(title[-1].cells) == width:
        header = title.pop()
        names = _names(header)
        if parse_number(names[0]) is not None:
            title.append(header)
            names = ["source", "target", "weight"]
        elif not COUPLINGS & {*names[2:]} and parse_number(body[0].cells[-1]) is not None:
            raise document.error(
                "cannot tell whether this is a title or a header; start a title with #, "
                "or name the columns like source, target, t",
                line=header.line,
            )
    else:
        # NumPy's savetxt writes its header as a comment.
        for row in comments:
            if row.line < body[0].line and len(row.cells) == width > 2:
                found = _end_columns(row, [])
                if found and (COUPLINGS & {*_names(row)} - {"j"} or _names(row)[2:] == ["j"]):
                    names, ends = _names(row), found
    _skip_title(document, title, body, quiet)
    return names, ends, body


def _is_numbered(row: Row) -> bool:
    """Whether the row starts with a site's number, unlike the title "3 site chain"."""
    words = len(row.cells) > 2 and all(parse_number(cell) is None for cell in row.cells[1:3])
    return isinstance(site_name(row.cells[0]), int) and not words


def _names(row: Row) -> list[str]:
    names = (_UNIT.sub("", cell.lower()).strip() for cell in row.cells)
    return [_SPELLINGS.get(name, name) for name in names]


def _end_columns(row: Row, below: list[Row]) -> tuple[int, int] | None:
    """Where the sites are, if the row is plainly a header."""
    names = _names(row)
    if any(parse_number(name) is not None for name in names):
        return None
    ends = [k for k, name in enumerate(names) if _END.fullmatch(name)]
    if len(ends) == 2:
        backwards = names[ends[0]] in ("target", "to", "dst", "end")
        first, second = reversed(ends) if backwards else ends
    elif "i" in names and "j" in names:
        first, second = names.index("i"), names.index("j")
    elif (
        len(names) > 2
        and is_index(names[0])
        and (names[1:3] == ["u", "v"] or (names[2] not in COUPLINGS and COUPLINGS & {*names[3:]}))
    ):
        first, second = 1, 2
    elif names[:2] == ["u", "v"] or (names[2:] and {*names[2:]} <= COUPLINGS):
        first, second = 0, 1
    else:
        return None
    is_edge = len(names) == 2 and any(
        {*row.cells} & {*other.cells} for other in below if other.cells != row.cells
    )
    return None if is_edge else (first, second)


def _first_edge(document: Document, rows: list[Row]) -> int:
    for k, row in enumerate(rows[:_MAX_TITLE_ROWS]):
        if _is_numbered(row):
            return k
        if len(row.cells) < 2 or any(parse_number(cell) is None for cell in row.cells[2:]):
            continue
        below = [site_name(cell) for other in rows[k + 1 :] for cell in other.cells[:2]]
        numbered = below and all(isinstance(name, int) for name in below)
        if numbered and parse_number(row.cells[1]) is None:
            continue
        apart = not {*row.cells[:2]} & {*below} and len({*below}) < len(below)
        if numbered or (apart and len(row.cells) == 2):
            raise document.error(
                "cannot tell whether this is a title or an edge; start a title with #, "
                "or put the header source, target above the edges",
                line=row.line,
            )
        return k
    raise document.error("found no edge; write two sites on each line, then any couplings")


def _skip_title(document: Document, title: list[Row], body: list[Row], quiet: bool) -> None:
    if not body:
        raise document.error("there are no edges under the header; the file may be cut off")
    sites = {cell for row in body for cell in row.cells[:2]} if title else set()
    for row in title:
        if sites.issuperset(row.cells[:1]) or (
            len(row.cells) == len(body[0].cells) > 1 and row.cells[1] in sites
        ):
            raise document.error(
                "cannot read this as an edge; correct it, or start it with # if it is a title",
                line=row.line,
            )
        if not quiet:
            log = logging.getLogger("fermiloom")
            log.info("%s: line %d is a heading", document.path, row.line)

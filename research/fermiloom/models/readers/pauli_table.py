"""A Pauli label and its coefficient on each line, in either order, or on alternate lines."""

import cmath
import logging
import re
from collections.abc import Iterator
from itertools import islice

from fermiloom.models.limits import MAX_TERMS, check_limit
from fermiloom.models.model import Model
from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number
from fermiloom.models.readers.pauli_labels import (
    Label,
    log_titles,
    parse_label,
    pauli_model,
    split_titles,
)
from fermiloom.models.readers.table import Row, check_decimal_marks

DESCRIPTION = "a table of Pauli labels"

_DECIMAL_COMMA = re.compile(r"(?<![\w.,])\d+,\d+(?:[eE][-+]?\d+)?(?![\w.,])")
_WORD = re.compile(
    r"""\"[^"]*"|'[^']*'|\([^()]*\)|(?:[IXYZ]_?\d+\b[ *]*)+|(?-i:[IXYZ](?:\ [IXYZ]\b)+)
    |(?:^[-+]\ *)?[^\s*:=]+(?:(?<=[\d.])\ *[-+]\ *[\d.]+(?:e[-+]?\d+)?[ij]\b)?""",
    re.VERBOSE | re.IGNORECASE,
)
_CELL = r'(?:^|{0})[ \t]*(?:"([^"]*)"[ \t]*(?={0}|$)|([^{0}]*))'
# A sign after a Pauli factor, a call such as Z(0), or a label with only a sign, shows a sum.
_SUM = re.compile(
    r"[IXYZ][\d_]*[ )]*(?:-\s|\+ +\S|[-+][^\n,;]*?\b[IXYZ]|[-+][IXYZ])|[IXYZ]\(|\[[IXYZ]|@"
    r"|^ *[-+] *[IXYZ][IXYZ\d ]*$",
    re.MULTILINE,
)
_REAL = re.compile(r"(?i)co?ef|weight|value|amplitude|real|\bre\b")
_IMAGINARY = re.compile(r"(?i)imag|(?<![a-z])im(?![a-z])")


def recognises(document: Document) -> bool:
    """Whether one of the first rows has a label and a number, and the rows form no sum."""
    text = split_titles(document.text[:65536])[1]
    rows = [row.cells for row in islice(_rows(text), 4)]
    if all(len(cells) == 1 for cells in rows[1:3]):
        rows.append([cell for cells in rows[:3] for cell in cells])
    return not _SUM.search(text) and any(
        any(map(_is_label, cells)) and any(parse_number(cell) is not None for cell in cells)
        for cells in rows
    )


def read(document: Document, *, qubit_zero: str | None = None) -> Model:
    """Read every row, adding repeats. A header may name the real and imaginary parts."""
    check_limit(str(document.path), document.text.count("\n"), 2 * MAX_TERMS, "lines")
    titles, text = split_titles(document.text)
    rows = list(_rows(text))
    if all(len(row.cells) == 1 for row in rows[1:]):
        rows = _paired(document, rows)
    headings = list(_rows("\n".join(titles)))
    columns = _named_columns(document, headings[-1].cells, rows) if headings else None
    log_titles(document, [title for title in titles if title.strip()][: -1 if columns else None])
    found = [_split(document, row, columns) for row in rows]
    for heading in headings:
        if _resembles(heading.cells, rows[-1].cells):
            raise _unreadable(document, heading)
    parts = [numbers for _, numbers in found]
    if not columns:
        parts = _unnamed_parts(document, rows, parts)
    _check_spelling(document, [(row.line, c) for row, cells in zip(rows, parts) for c in cells])
    numbered = any(isinstance(label, tuple) and label for label, _ in found)
    terms = []
    for row, (label, _), cells in zip(rows, found, parts, strict=True):
        # Among numbered factors the constant has no label, but a whole number may be a count.
        if not label and (not numbered or "".join(row.cells).isdigit()):
            raise _unreadable(document, row)
        terms.append((label, _coefficient(document, row, cells)))
    try:
        return pauli_model(document.path.name, terms, qubit_zero)
    except ValueError as error:
        raise document.error(str(error)) from None


def _rows(text: str) -> Iterator[Row]:
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip(' \t,;|"-=:`+') and not re.match(r'"?sep=', line):
            yield Row(number, _cells(line))


def _cells(line: str) -> list[str]:
    line = line.strip(" ").removesuffix("+")
    bare = _DECIMAL_COMMA.sub("0", re.sub(r'"[^"]*"', "quoted", line))
    if separator := next((mark for mark in ";|," if mark in bare), None):
        cells = [a or b for a, b in re.findall(_CELL.format(f"\\{separator}"), f" {line}")]
    else:
        cells = [word for part in line.split("\t") for word in _WORD.findall(part.strip()) or [""]]
    cells = [cell.strip().strip("'\"*").strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _is_label(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)[IXYZ_ ]*[IXYZ]_*|([IXYZ]_?\d+[ *]*)+", cell))


def _resembles(title: list[str], row: list[str]) -> bool:
    """Whether a title has a row's number or label in its place, as a mistyped row would."""
    title, row = ([cell for cell in cells if cell] for cells in (title, row))
    return len(title) == len(row) and any(
        None not in (parse_number(one), parse_number(other))
        or (_is_label(one) and _is_label(other) and len(one) == len(other))
        for one, other in zip(title, row)
    )


def _paired(document: Document, rows: list[Row]) -> list[Row]:
    """Join alternate lines."""
    if len(rows[0].cells) > 1:
        return rows
    if len(rows) % 2:
        raise document.error(
            "labels and coefficients alternate, but their count is odd; the file may be cut off, "
            "or a line of counts may need a # before it",
            line=rows[-1].line,
        )
    return [Row(one.line, one.cells + other.cells) for one, other in zip(rows[::2], rows[1::2])]


def _named_columns(document: Document, names: list[str], rows: list[Row]) -> list[int] | None:
    """The columns of the real part and of any imaginary part, if the header names them."""
    width = max(len(row.cells) for row in rows)
    imaginary = [k for k, name in enumerate(names) if _IMAGINARY.search(name)]
    real = [k for k, name in enumerate(names) if _REAL.search(name) and k not in imaginary]
    if width <= 2 or len(names) != width or len(real) != 1 or len(imaginary) > 1:
        return None
    for k, name in enumerate(names):
        if (
            name
            and k not in real + imaginary
            and not any(map(_is_label, rows[-1].cells[k : k + 1]))
        ):
            logging.getLogger("fermiloom").warning("%s: column %r is not used", document.path, name)
    return real + imaginary


def _split(document: Document, row: Row, columns: list[int] | None) -> tuple[Label, list[str]]:
    """A row's label, and the cells that may hold its coefficient."""
    labels = list(filter(_is_label, row.cells))
    if columns:
        padded = row.cells + [""] * (max(columns) + 1)
        numbers = [padded[columns[0]], *(padded[k] or "0" for k in columns[1:])]
    else:
        numbers = [cell for cell in row.cells if cell and cell not in labels]
    if len(labels) > 1 or not numbers or None in map(parse_number, numbers):
        raise _unreadable(document, row)
    try:
        return (parse_label(labels[0].upper()) if labels else None) or (), numbers
    except ValueError as error:
        raise document.error(str(error), line=row.line) from None


def _unnamed_parts(document: Document, rows: list[Row], parts: list[list[str]]) -> list[list[str]]:
    """Each row's one number, after any that counts the rows and before an imaginary zero."""
    counts = [cells[0] for cells in parts]
    counted = any(counts == [str(k + start) for k in range(len(rows))] for start in (0, 1))
    counted &= len(rows) > 1 and any(parse_number(c) for cells in parts for c in cells[1:])
    if counted and all(len(p) > 1 and not _is_label(r.cells[0]) for r, p in zip(rows, parts)):
        parts = [cells[1:] for cells in parts]
    for row, cells in zip(rows, parts, strict=True):
        if len(cells) > 2 or any(map(parse_number, cells[1:])):
            raise document.error(
                "this row has several numbers; name the columns in a header, such as: "
                "label real imag; or start the row with # if it is a note",
                line=row.line,
            )
    return parts


def _check_spelling(document: Document, numbers: list[tuple[int, str]]) -> None:
    """Refuse numbers, each given with its line, that a spreadsheet may mean otherwise."""
    check_decimal_marks(document, numbers)
    if not any(cell.lstrip("(").startswith("-") for _, cell in numbers):
        for line, cell in numbers:
            if re.fullmatch(r"\([\d.,\s]+\)", cell):
                cause = f"{cell[:30]} may be a spreadsheet's negative; write it with its sign"
                raise document.error(cause, line=line)


def _coefficient(document: Document, row: Row, cells: list[str]) -> complex:
    value = sum((parse_number(cell) or 0) * unit for cell, unit in zip(cells, (1, 1j)))
    if not cmath.isfinite(value):
        raise document.error("the coefficient is not finite; correct it", line=row.line)
    return value


def _unreadable(document: Document, row: Row) -> ValueError:
    return document.error(
        f"expected a Pauli label and a number, such as XIZ 0.5, not {' '.join(row.cells)[:40]!r}; "
        "correct the row, or start it with # if it is a note",
        line=row.line,
    )

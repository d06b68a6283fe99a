"""Rows of cells from text that was typed or saved from a spreadsheet."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number

_COMMENT = re.compile(r"\s*\"?(#+|%|//|!)")
_QUOTED_OR_COMMENT = re.compile(r'"[^"]*"|(\s(?:#|//)|#\s|(?<=[\d,;])#|\s[%!]\s)')
_PRELUDE = re.compile(r'"?sep=(.)[\s",;]*', re.IGNORECASE)
_FAILED_FORMULA = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!)")
_OPEN_CELL = re.compile(r'[,;|\t]"[^"]*$')
_TUPLE = re.compile(r"\s*[(\[](\s*['\w]+\s*,.*)[)\]],?\s*")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Row:
    """The cells on one line, without the empty ones at its end."""

    line: int
    cells: list[str]


def read_table(document: Document, *, separator: str = "") -> tuple[list[Row], list[Row]]:
    """The rows and the comment lines, split by default at the separator that most rows use."""
    lines: list[tuple[int, str]] = []
    comments = []
    for number, text in _lines(document):
        marker = _COMMENT.match(text)
        if failed := (_FAILED_FORMULA.match if marker else _FAILED_FORMULA.search)(text):
            raise document.error(f"{failed[0]} is a failed formula; correct it", line=number)
        if marker:
            comments.append((number, text[marker.end() :]))
        elif not lines and (declared := _PRELUDE.fullmatch(text)):
            separator = separator or declared[1]
        elif text.strip(' \t,;|"-=:`'):
            ends = (match.start() for match in _QUOTED_OR_COMMENT.finditer(text) if match[1])
            text = text[: next(ends, None)]
            lines.append((number, inner[1] if (inner := _TUPLE.fullmatch(text)) else text))
    votes = Counter(_separator(text) for _, text in reversed(lines[-_SAMPLE_ROWS:]))
    separator = separator or max(votes, key=votes.__getitem__, default=" ")

    def split(number: int, text: str) -> Row:
        try:
            return Row(number, _cells(text, separator))
        except (csv.Error, ValueError) as error:
            raise document.error(f"cannot split this row: {error}", line=number) from error

    rows = [row for line in lines if (row := split(*line)).cells]
    margin = min((next(k for k, c in enumerate(row.cells) if c) for row in rows), default=0)
    if margin:
        rows = [Row(row.line, row.cells[margin:]) for row in rows]
    return rows, [split(*line) for line in comments]


def check_decimal_marks(document: Document, cells: list[tuple[int, str]]) -> None:
    """Refuse numbers, each given with its line, whose commas may mark thousands."""
    commas = [(line, cell) for line, cell in cells if "," in cell]
    points = any("." in cell for _, cell in cells)
    if commas and (points or all(_THOUSANDS.fullmatch(cell) for _, cell in commas)):
        line, cell = commas[0]
        raise document.error(
            f"the comma in {cell[:30]!r} may mark decimals or thousands; use only decimal points",
            line=line,
        )


def _lines(document: Document) -> Iterator[tuple[int, str]]:
    """Numbered lines, joined where a quoted cell runs over several, with accents composed."""
    lines = enumerate(unicodedata.normalize("NFC", document.text).split("\n"), start=1)
    for number, text in lines:
        parts = [text]
        if text.count('"') % 2 and _OPEN_CELL.search(text) and not _COMMENT.match(text):
            for _, more in lines:
                parts.append(more)
                if more.count('"') % 2:
                    break
            else:
                raise document.error("a quote is not closed; the file may be cut off", line=number)
        yield number, " ".join(parts)


def _separator(text: str) -> str:
    text = re.sub(r'"[^"]*"|\{[^{}]*\}', "0", text).strip(" ")
    for separator in ";|":
        if separator in text:
            return separator
    if re.match(r"\d+:\d+:", text):
        return ":"
    words = text.split()
    # In "0 1 0,5" the comma is a decimal one.
    decimal = all(parse_number(word) is not None for word in words[2:])
    if "," in text and ("," in "".join(words[:2]) or not decimal) and "\t" not in text:
        return ","
    if re.search(r", *\t|\t *,|^\s*\w+,", text):
        return ","
    return "\t" if "\t" in text and not re.search(r"(^|\t)\d+ +[-\w]", text) else " "


def _cells(text: str, separator: str) -> list[str]:
    if separator == " ":
        text = _spell_out_link(" ".join(text.split()))
    cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    cells = [cell.strip().strip("'") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _spell_out_link(text: str) -> str:
    """Turn 0-1, 0:1, a -- b and a -> b into two words."""
    if re.match(r"\d+[-:]\d+( |$)|\w+[-:] ?\w+$|\w+ [-:] \w+", text):
        return re.sub(r" ?[-:] ?", " ", text, count=1)
    return re.sub(r" ?(<?--?>|--|\u2192) ?", " ", text, count=1)

"""Rows of cells from text that was typed or saved from a spreadsheet."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from fermiloom.models.readers.document import Document
from fermiloom.models.readers.numerals import parse_number

_COMMENT = re.compile(r"\s*\"?(#+|%|//|!)")
_TRAILING_COMMENT = re.compile(r"\s(#|//)|#\s")
_PRELUDE = re.compile(r"\s*\"?sep=.\"?\s*", re.IGNORECASE)
_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Row:
    """The cells on one line, without the empty ones at its end."""

    line: int
    cells: list[str]


def read_table(document: Document) -> tuple[list[Row], list[Row]]:
    """The rows and the comment lines, both split at the separator that most rows use."""
    lines, comments = [], []
    for number, text in enumerate(document.text.split("\n"), start=1):
        if marker := _COMMENT.match(text):
            comments.append((number, text[marker.end() :]))
        elif text.strip(' \t,;|"') and not _PRELUDE.fullmatch(text):
            lines.append((number, _TRAILING_COMMENT.split(text)[0]))
    votes = Counter(_separator(text) for _, text in reversed(lines[-_SAMPLE_ROWS:]))
    separator = max(votes, key=votes.__getitem__, default=" ")

    def split(number: int, text: str) -> Row:
        try:
            return Row(number, _cells(text, separator))
        except csv.Error as error:
            raise document.error(f"cannot split this row: {error}", line=number) from error

    rows = [row for line in lines if (row := split(*line)).cells]
    return rows, [split(*line) for line in comments]


def _separator(text: str) -> str:
    text = re.sub(r'"[^"]*"|\{.*\}', "0", text).strip(" ")
    for separator in ";|":
        if separator in text:
            return separator
    words = text.split()
    # In "0 1 0,5" the comma is a decimal one.
    decimal = all(parse_number(word) is not None for word in words[2:])
    if "," in text and ("," in "".join(words[:2]) or not decimal) and "\t" not in text:
        return ","
    if re.search(r",\s*\t|\t\s*,|^\s*\w+,", text):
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
    if re.match(r"\d+[-:]\d+( |$)|\w+ ?[-:] ?\w+$|\w+ [-:] \w+", text):
        return re.sub(r" ?[-:] ?", " ", text, count=1)
    return re.sub(r" ?(<?--?>|--|\u2192) ?", " ", text, count=1)

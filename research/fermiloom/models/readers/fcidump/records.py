"""The lines below the header, as arrays."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fermiloom.models.readers.document import Document

_CHUNK = 2**18
_COMMENT = re.compile(r"[!#].*")
_REAL = np.dtype([("value", float), ("indices", np.int32, 4)])
_PARTS = np.dtype([("value", float, 2), ("indices", np.int32, 4)])
_COMPLEX = np.dtype([("value", complex), ("indices", np.int32, 4)])
_BRACKETS = str.maketrans("(,)", "   ")
_PAIR = re.compile(r"\s*\(([^,()]*),([^,()]*)\)(.*)")
_NUMBER = re.compile(r"([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+))(?:(?:[edq]|(?=[-+]))([-+]?[0-9]+))?")
_DECIMAL = r"([-+]?[0-9]*\.[0-9]*(?:[edq][-+]?[0-9]+)?)"
# Fixed columns leave no blank before an imaginary part of -10 or less.
_BARE_PAIR = re.compile(rf"\s*{_DECIMAL}(?:\s+|(?=-)){_DECIMAL}((?:\s+\S+){{4}})\s*")
_INDEX = re.compile(r"(?:([1-4])\*)?([-+]?[0-9]+)")


@dataclass(frozen=True, eq=False)
class Records:
    """Values of shape (count,) and indices of shape (4, count), in the order of the file."""

    values: np.ndarray
    indices: np.ndarray
    document: Document
    start: int

    @property
    def bracketed(self) -> bool:
        """Whether some value is written (re, im)."""
        return any("(" in chunk for _, chunk in _chunks(self.document.text, self.start))

    def line(self, row: int) -> int:
        """The line that holds a record. Only errors need it, so it is not stored."""
        for position, chunk in _chunks(self.document.text, self.start):
            filled = [k for k, line in enumerate(chunk.split("\n")) if line.strip()]
            if row < len(filled):
                return self.document.text.count("\n", 0, position) + filled[row] + 1
            row -= len(filled)
        raise IndexError(row)

    def error(self, row: int, cause: str) -> ValueError:
        """An error at a record's line; -1 is the last record."""
        return self.document.error(cause, line=self.line(row % len(self.values)))

    def refuse(self, wrong: np.ndarray, cause: str) -> None:
        """Raise at the first record that is marked as wrong, if there is one."""
        if wrong.any():
            raise self.error(int(wrong.argmax()), cause)


def read_records(document: Document, start: int) -> Records:
    """Read every line from `start` on. Values are complex if any is (re, im) or in two columns."""
    tables = []
    for position, chunk in _chunks(document.text, start):
        if chunk and not chunk.isspace():
            table = _read_columns(chunk)
            tables.append(_read_lines(document, position, chunk) if table is None else table)
    if not tables:
        line = document.text.count("\n", 0, start) + 1
        raise document.error("no integrals follow the header; the file is cut off", line=line)
    values = np.concatenate([table["value"] for table in tables])
    indices = np.empty((4, len(values)), np.int32)
    np.concatenate([table["indices"].T for table in tables], axis=1, out=indices)
    records = Records(values, indices, document, start)
    records.refuse(~np.isfinite(values), "the value is not finite")
    return records


def _chunks(text: str, position: int) -> Iterator[tuple[int, str]]:
    """Runs of whole lines without their comments, each with its position in the text."""
    while position < len(text):
        end = text.find("\n", position + _CHUNK) + 1 or len(text)
        chunk = text[position:end]
        yield position, _COMMENT.sub("", chunk) if "!" in chunk or "#" in chunk else chunk
        position = end


def _read_columns(chunk: str) -> np.ndarray | None:
    """The quick way, for lines that are all alike; None if they are not."""
    chunk = chunk.replace("D", "E").replace("d", "e")
    if "(" not in chunk:
        for columns, kind in (_REAL, _REAL), (_PARTS, _COMPLEX):
            with suppress(ValueError):
                return np.loadtxt(chunk.split("\n"), columns, comments=None, ndmin=1).view(kind)
        return None
    with suppress(ValueError):
        if (bare := chunk.translate(_BRACKETS)).strip():
            table = np.loadtxt(bare.split("\n"), _PARTS, comments=None, ndmin=1)
            lines = sum(1 for line in chunk.split("\n") if line.strip())
            if all(chunk.count(mark) == len(table) == lines for mark in "(,)"):
                return table.view(_COMPLEX)
    return None


def _read_lines(document: Document, position: int, chunk: str) -> np.ndarray:
    rows = []
    for offset, line in enumerate(chunk.lower().split("\n")):
        try:
            if line.strip():
                rows.append(_record(line))
        except ValueError as error:
            number = document.text.count("\n", 0, position) + offset + 1
            raise document.error(str(error), line=number) from None
    return np.array(rows, _COMPLEX if any(isinstance(row[0], complex) for row in rows) else _REAL)


def _record(line: str) -> tuple[complex, list[int]]:
    value: complex
    if pair := _PAIR.match(line) or _BARE_PAIR.fullmatch(line):
        value, rest = complex(_number(pair[1].strip()), _number(pair[2].strip())), pair[3]
    else:
        # Fewer commas than this could be a decimal comma, which must not pass for a separator.
        first, *others = (line.replace(",", " ", 1) if line.count(",") > 3 else line).split()
        value, rest = _number(first), " ".join(others)
    matches = [_INDEX.fullmatch(word) for word in rest.replace(",", " ").split()]
    words = [match[2] for match in matches if match for _ in range(int(match[1] or 1))]
    if len(words) != 4 or not all(matches):
        raise ValueError(
            f"expected a value and four indices, not {line.strip()[:60]!r}; "
            "the file is cut off or damaged"
        )
    if any(len(word) > 9 for word in words):
        raise ValueError("an index is out of range")
    return value, [int(word) for word in words]


def _number(word: str) -> float:
    """A Fortran real, whose exponent may follow E, D, Q or, if it has a sign, nothing."""
    if word.lstrip("+-") in ("nan", "inf", "infinity"):
        raise ValueError("the value is not finite")
    if not (match := _NUMBER.fullmatch(word)):
        raise ValueError(
            f"cannot read the value {word[:30]!r}; write it like 0.5 or (0.5, 1.0), "
            "unless the file is cut off or damaged"
        )
    return float(f"{match[1]}e{match[2] or 0}")

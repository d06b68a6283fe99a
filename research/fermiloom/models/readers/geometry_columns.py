"""The lines of a geometry that hold atoms, and which of their columns are x, y and z."""

import math
import re
from collections.abc import Sequence
from itertools import combinations, takewhile

from fermiloom.models.chemistry import ELEMENTS
from fermiloom.models.readers.numerals import parse_number

CLOSEST = 0.1
_LABEL = re.compile(r"([A-Za-z]{1,3})[-_]?[0-9]*(?:\([\w=,.]*\))?|([0-9]{1,3})(\.0*)?")
_WHOLE = re.compile(r"[-+]?[0-9]{1,9}")


def split_words(line: str) -> list[str]:
    """Commas separate columns, unless spaces or semicolons already do."""
    line = line.partition("#")[0]
    words = [word for part in re.split(r"[\s;]+", line) if (word := part.strip(",\"'"))]
    return words if len(words) >= 4 else re.findall(r"[^\s;,\"']+", line)


def number(word: str) -> float | None:
    """A real number, also as Mathematica writes it in QM9: 1.5*^-6."""
    value = parse_number(word.replace("*^", "e"))
    return None if value is None or value.imag else value.real


def element(word: str) -> str | None:
    """The symbol for a symbol in any case, a label such as H2, or an atomic number."""
    if not (label := _LABEL.fullmatch(word)):
        return None
    if label[2]:
        return ELEMENTS[int(label[2]) - 1] if 1 <= int(label[2]) <= len(ELEMENTS) else None
    symbol = label[1].capitalize()
    return symbol if symbol in ELEMENTS else "H" if symbol in ("D", "T") else None


def is_atom(line: str) -> bool:
    """Whether a label and three numbers start the line, perhaps after a serial number."""
    words = split_words(line)
    if len(words) > 4 and words[0].isdecimal() and element(words[1]):
        words = words[1:]
    count = len(_numbers(words))
    return count >= 3 and bool(_LABEL.fullmatch(words[0]) or (count == 4 and _named(words)))


def without_leading_columns(rows: list[list[str]]) -> tuple[list[list[str]], list[str]]:
    """Rows that start with the element and x, y, z, and the names of the columns taken out.

    All rows decide together, since a fourth number may as well follow z as come before x.
    """
    skipped = []
    if _numbered(rows):
        rows, skipped = [row[1:] for row in rows], ["serial numbers"]
    if all(len(_numbers(row)) >= 4 and _named(row) for row in rows):
        return [[_named(row) or "", *row[2:]] for row in rows], [*skipped, "nuclear charges"]
    if _flagged(rows):
        return [_unflagged(row) for row in rows], [*skipped, "flags"]
    return rows, skipped


def _numbers(row: Sequence[str]) -> list[float]:
    """The numbers that follow the label."""
    return [x for x in takewhile(lambda x: x is not None, map(number, row[1:8])) if x is not None]


def _named(row: Sequence[str]) -> str | None:
    """The element of a GAMESS line: a name that starts as its symbol does, then its charge."""
    charge = number(row[1])
    if charge not in range(1, len(ELEMENTS) + 1):
        return None
    symbol = ELEMENTS[int(charge or 0) - 1]
    by_name = row[0][0].isalpha() and (len(row[0]) > 3 and not element(row[0]))
    return symbol if by_name or element(row[0]) == symbol else None


def _numbered(rows: list[list[str]]) -> bool:
    """Whether the rows count up before the element, as in Gaussian's and NWChem's tables."""
    return any(
        all(
            len(row) > 4 and row[0] == str(k) and element(row[1]) and "." not in row[1]
            for k, row in enumerate(rows, first)
        )
        for first in (0, 1)
    )


def _unflagged(row: list[str]) -> list[str]:
    return [row[0], *row[2:]] if len(_numbers(row)) == 4 else row


def _flagged(rows: list[list[str]]) -> bool:
    """Whether whole numbers come before x, as Gaussian's 0 and -1 for free and frozen atoms."""
    wide = [row for row in rows if len(_numbers(row)) == 4]
    if not wide or any(len(_numbers(row)) not in (3, 4) for row in rows):
        return False
    if not all(_WHOLE.fullmatch(row[1]) for row in wide):
        return False
    plain, shifted = (
        [math.dist(a, b) for a, b in combinations([_numbers(row)[:3] for row in reading], 2)]
        for reading in (rows, map(_unflagged, rows))
    )
    if all(map(math.isclose, plain, shifted)) or min(shifted) < CLOSEST:
        return False
    if min(plain) < CLOSEST:
        return True
    last = [_numbers(row)[3] for row in wide]
    charges = math.isfinite(sum(last)) and abs(math.remainder(sum(last), 1)) < 0.005
    masses = min(last) >= 1 and len({(row[0], row[4]) for row in wide}) == len({r[0] for r in wide})
    gaussian = all(row[1] in ("0", "-1") for row in wide)
    aligned = not any(_WHOLE.fullmatch(word) for row in wide for word in row[2:5])
    if gaussian + aligned + (not charges and not masses) >= 2:
        return True
    raise ValueError(
        "of the four numbers after an element, the first may be a flag or the last a charge; "
        "delete the column that is no coordinate, or write x with a decimal point"
    )

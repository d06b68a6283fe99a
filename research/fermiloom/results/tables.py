"""Tables as aligned text and as CSV. No cell is ever shortened or read as markup."""

import csv
import io
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

_LONGEST_LABEL = 40
_GAP = "  "


@dataclass(frozen=True)
class Column:
    """A heading, its values, and the format specification that prints each for a reader."""

    heading: str
    values: Sequence[Any]
    style: str = ""

    @property
    def is_text(self) -> bool:
        """Text is aligned to the left, and numbers to the right."""
        return any(isinstance(value, str) for value in self.values)

    def cell(self, value: Any) -> str:
        """A value as a reader sees it."""
        return "-" if value is None else format(value, self.style)


Table = list[Column]


class PictureAdvice(str):
    """A line of a report that recommends a picture, and is left out if one was saved."""


def to_text(table: Table, width: int | None = None) -> str:
    """Columns that do not fit in `width` continue below, with the first column repeated."""
    first, *others = (_aligned(column) for column in table)
    blocks = [[first]]
    for cells in others:
        needed = len(_GAP.join(column[0] for column in [*blocks[-1], cells]))
        if width is not None and needed > width and len(blocks[-1]) > 1:
            blocks.append([first])
        blocks[-1].append(cells)
    return "\n\n".join(
        "\n".join(_GAP.join(row).rstrip() for row in zip(*block)) for block in blocks
    )


def report_text(report: Iterable[str | Table], width: int | None = None) -> str:
    """A report's lines and tables, with an empty line between them."""
    return "\n\n".join(part if isinstance(part, str) else to_text(part, width) for part in report)


def to_csv(table: Table) -> str:
    """Numbers keep every digit."""
    text = io.StringIO()
    rows = zip(*([column.heading, *column.values] for column in table))
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def field_column(rows: Iterable[Any], name: str, style: str = "", heading: str = "") -> Column:
    """The field `name` of each record, headed by that name unless a `heading` is given."""
    return Column(heading or name, [getattr(row, name) for row in rows], style)


def joined(*facts: str | None) -> str:
    """The facts that there are, with commas between them. Spins, for one, have no encoding."""
    return ", ".join(filter(None, facts))


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def mode_order_notice(order: Sequence[int], other_command: str) -> str:
    """`encode` and `circuit` default to different orders, and their qubits then disagree."""
    shown = "natural" if list(order) == sorted(order) else ",".join(map(str, order))
    return (
        f"Mode order: {shown}\n"
        f"`{other_command}` has another default; give it this --mode-order to get the same qubits."
    )


def abridged(start: str) -> str:
    """A start's label, short enough for a title even if it is the bits of a large lattice."""
    return start if len(start) <= _LONGEST_LABEL else f"{start[:16]}...{start[-16:]}"


def start_energy(energy: float, sector: str | None) -> str:
    """What a result says of an eigenstate that it started from."""
    return f"The start has the energy {energy:z.10g}{f' ({sector})' if sector else ''}."


def _aligned(column: Column) -> list[str]:
    cells = [column.cell(value) for value in column.values]
    width = max(map(len, [column.heading, *cells]))
    align = str.ljust if column.is_text else str.rjust
    return [align(cell, width) for cell in [column.heading, "-" * width, *cells]]


def _inert(value: Any) -> Any:
    """Keep a spreadsheet from running text, such as a file's name, as a formula."""
    is_formula = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if is_formula else value


def qdrift_words(samples: int | None, mixture: float | None) -> str | None:
    """How the steps are drawn, if they are."""
    large = f" beside the blocks that hold {mixture:.0%} of the weight" if mixture else ""
    return f"qDRIFT, {counted(samples, 'sample')} a step{large}" if samples else None

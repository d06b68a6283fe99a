"""What `figures` returns."""

from dataclasses import dataclass

from fermiloom.papers.figure import Numbers
from fermiloom.results.result import Result


@dataclass(frozen=True)
class FigureRow:
    """What became of one figure.

    Attributes:
        source: Of the numbers: "stored" or "computed". None if the figure was only listed.
        numbers: What the picture shows.
        largest_difference: After a check, between a stored number and its recomputed twin.
        mismatches: After a check, a line for each place that is out of tolerance.
    """

    name: str
    title: str
    source: str | None = None
    numbers: Numbers | None = None
    largest_difference: float | None = None
    mismatches: tuple[str, ...] = ()


@dataclass(frozen=True)
class Figures(Result):
    """A row for each figure; the page, if any was drawn; and whether a check, if any, passed."""

    rows: tuple[FigureRow, ...]
    index: str | None = None
    passed: bool | None = None

"""What `trotter` returns."""

from dataclasses import dataclass

from fermiloom.results.result import Result
from fermiloom.studies.truncation import Truncation


@dataclass(frozen=True)
class FormulaError:
    """`error` is the final state's distance from the exact one; gates are for all steps.

    A random formula has the distance of its draws' mean state, and the gates of its first draw.
    """

    formula: str
    steps: int
    two_qubit_gates: int
    error: float
    standard_error: float | None = None


@dataclass(frozen=True)
class TrotterErrors(Result):
    """A row for each formula and number of steps."""

    model: str
    encoding: str | None
    initial: str
    time: float
    rows: tuple[FormulaError, ...]
    low_rank: Truncation | None = None
    qdrift: int | None = None
    mixture: float | None = None
    draws: int | None = None

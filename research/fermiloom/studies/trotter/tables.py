"""The product formulas' errors as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Table,
    counted,
    field_column,
    joined,
    qdrift_words,
)

if TYPE_CHECKING:
    from fermiloom.studies.trotter.result import TrotterErrors

_STYLES = {"formula": "", "steps": "", "two_qubit_gates": "", "error": ".2e"}


def title(result: TrotterErrors) -> str:
    return f"{joined(result.model, result.encoding)}, from {result.initial} to time {result.time:g}"


def table(result: TrotterErrors) -> Table:
    styles = _STYLES | ({"standard_error": ".1e"} if result.qdrift else {})
    return [field_column(result.rows, key, style) for key, style in styles.items()]


def report(result: TrotterErrors) -> Iterator[str | Table]:
    yield title(result)
    yield table(result)
    yield "The error is the final state's distance from the exact one."
    if result.low_rank:
        yield f"{result.low_rank}\nIts steps are in Jordan-Wigner, and their error includes that."
    if result.qdrift:
        draws, share = counted(result.draws or 1, "draw"), result.mixture
        yield f"For {qdrift_words(result.qdrift, None)}, that is the mean of {draws}."
        if share:
            yield f"The mixture always runs the blocks that hold {share:.0%} of the weight."

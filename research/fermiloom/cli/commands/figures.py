"""`fermiloom figures`: the papers' figures, and the numbers behind them."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from fermiloom.papers.figures import Figures


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="figures or whole papers (default: all)")
    add("--list", action="store_true", help="name the figures, and draw none")
    add("--recompute", action="store_true", help="compute the numbers even if they are stored")
    add("--check", action="store_true", help="recompute; exit with 1 if the stored numbers differ")
    add("--store", action="store_true", help="recompute, and replace the stored numbers")
    add("--data", metavar="DIR", help="stored numbers (default: data/figures, in a checkout)")


def report(result: Figures) -> Iterator[str | Table]:
    rows = result.rows
    if result.index is None and result.passed is None:
        width = max(len(row.name) for row in rows)
        yield "\n".join(f"{row.name:<{width}}  {row.title}" for row in rows)
    if result.passed is not None:
        yield from _check_report(result)
    if result.index is not None:
        computed = sum(row.source == "computed" for row in rows)
        yield (
            f"Drew {counted(len(rows), 'figure')} ({computed} computed, "
            f"{len(rows) - computed} from stored numbers): see {result.index}"
        )


def _check_report(result: Figures) -> Iterator[str | Table]:
    rows = result.rows
    yield [
        Column("figure", [row.name for row in rows]),
        Column("largest difference", [row.largest_difference for row in rows], ".1e"),
        Column("stored numbers", ["differ" if row.mismatches else "agree" for row in rows]),
    ]
    for row in rows:
        if row.mismatches:
            first, *others = row.mismatches
            yield f"{row.name}: {first}" + (f" (and {len(others)} more)" if others else "")
    if not result.passed:
        yield "If the change is meant, replace the stored numbers with --store."


COMMAND = Command(
    name="figures",
    summary="Draw the papers' figures",
    example="spectroscopy-2 -o figures",
    add_options=add_options,
    report=report,
    folder="where the pictures, their numbers and index.html go (default: figures)",
    failed=lambda result: result.passed is False,
)

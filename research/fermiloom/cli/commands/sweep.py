"""`fermiloom sweep`: any study over a grid of options and parameters."""

from __future__ import annotations

import json
import logging
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import fermiloom
from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted, to_csv
from fermiloom.files import write_atomically
from fermiloom.plotting import PICTURE_SUFFIXES

if TYPE_CHECKING:
    from fermiloom.studies.sweep.result import Sweep

_MOST_LINES, _MOST_FAILURES, _MOST_COLUMNS = 40, 10, 12
_LONGEST_SPREAD = 16


def add_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("plan", metavar="PLAN.toml", help="a command, its fixed options, and a [vary] table")
    add("--allow-paid", action="store_true", help="let the plan submit jobs to an IBM device")
    add("--recompute", action="store_true", help="renew the points that another version stored")
    options.add_cluster_options(parser)
    add = parser.add_argument_group("export").add_argument
    add("--csv", type=Path, metavar="FILE", help="write the table of results")
    add("--plot", type=Path, metavar="FILE", help="draw them: .png, .pdf or .svg")
    add("--x", metavar="COLUMN", help="for --plot (default: the first varied number)")
    add("--y", metavar="COLUMN", help="for --plot (default: the study's main result)")


def run(
    *,
    csv: Path | None = None,
    plot: Path | None = None,
    x: str | None = None,
    y: str | None = None,
    **given: Any,
) -> Sweep:
    """Sweep, then export. Destinations are checked first."""
    if (x or y) and not plot:
        raise ValueError("--x and --y choose the axes of a picture; give --plot FILE too")
    if plot and plot.suffix.lower() not in PICTURE_SUFFIXES:
        raise ValueError(f"cannot draw to {plot}: use one of {', '.join(PICTURE_SUFFIXES)}")
    for path in filter(None, (csv, plot)):
        if not (path.parent.is_dir() or path.parent == Path(given.get("output", ""))):
            raise ValueError(f"cannot write {path}: there is no folder {path.parent}; make it")
    result = fermiloom.sweep(**given)
    if result.rows and csv:
        write_atomically(csv, to_csv(table(result)))
        logging.getLogger("fermiloom").info("Wrote %s", csv)
    if result.rows and plot:
        result.plot(plot, x=x, y=y)
        logging.getLogger("fermiloom").info("Wrote %s", plot)
    return result


def table(result: Sweep) -> Table:
    """A short list of numbers takes a column for each; any other is JSON in one cell."""
    lines, columns = result.lines(), []
    for key in {key: None for line in lines for key in line}:
        cells = [line.get(key) for line in lines]
        if key not in result.varied and all(map(_is_short_list, cells)):
            for k in range(max(map(len, cells))):  # type: ignore[arg-type]
                entries = [cell[k] if cell and k < len(cell) else None for cell in cells]
                columns.append(Column(f"{key}[{k}]", entries))
        else:
            texts = [json.dumps(cell) if isinstance(cell, list) else cell for cell in cells]
            columns.append(Column(key, texts))
    return columns


def report(result: Sweep) -> Iterator[str | Table]:
    yield (
        f"{result.command}, {counted(len(result.rows) + result.failed, 'point')} in "
        f"{result.folder}: {result.computed} computed, {result.reused} reused, "
        f"{result.failed} failed"
    )
    if result.rows:
        yield from _excerpt(result)
    for failure in result.failures[:_MOST_FAILURES]:
        place = ", ".join(f"{key} = {value}" for key, value in failure.point.items())
        yield f"Failed at {place or 'the only point'}: {failure.message}"
    if result.failed > _MOST_FAILURES:
        yield f"--json lists the other {result.failed - _MOST_FAILURES} failures."


def _excerpt(result: Sweep) -> Iterator[str | Table]:
    """The varied values, the main result, and the others that differ between lines."""
    from fermiloom.studies.sweep.plots import MAIN_RESULTS

    whole, leading = table(result), (*result.varied, *MAIN_RESULTS[result.command], "simulated")
    shown = [
        column
        for column in whole
        if column.heading in result.varied
        or (
            (column.heading.partition("[")[0] in leading or len(set(column.values)) > 1)
            and not any(str(value).startswith("[") for value in column.values)
        )
    ]
    if shown:
        yield [_printable(column) for column in shown[:_MOST_COLUMNS]]
    if len(whole[0].values) > _MOST_LINES:
        yield f"These are the first {_MOST_LINES} lines; --csv FILE and --json give them all."


def _printable(column: Column) -> Column:
    values = column.values[:_MOST_LINES]
    is_real = all(isinstance(value, float | None) for value in values)
    return replace(column, values=values, style="z.8g" if is_real else "")


def _is_short_list(cell: Any) -> bool:
    is_short = isinstance(cell, list) and len(cell) <= _LONGEST_SPREAD
    return is_short and all(isinstance(entry, int | float) for entry in cell)


COMMAND = Command(
    name="sweep",
    summary="Run any study over a grid, and keep each result as it arrives",
    example="plan.toml -o results --workers 2 --csv results.csv",
    add_options=add_options,
    report=report,
    study=run,
    folder="where results are kept; a rerun computes only what is missing",
    failed=lambda result: result.failed > 0,
)

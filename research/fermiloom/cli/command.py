"""What a command's module provides."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from fermiloom.cli.tables import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Result = TypeVar("Result")


class PictureAdvice(str):
    """A line of a report that recommends a picture, and is left out if one was saved."""


@dataclass(frozen=True)
class Command(Generic[Result]):
    """The options and the views of `fermiloom.<name>`, the study that does the work.

    Attributes:
        name: Of the command, and of its function in `fermiloom`.
        summary: One line for `--help`.
        example: Arguments after the name, for `--help`.
        add_options: Adds options, each named as the study's keyword.
        report: The lines and tables to print.
        table: The numbers for `-o FILE.csv`.
        draw: Fills the figure for `-o FILE.png`, `.pdf` or `.svg`.
        own_format: What the study writes when given `output=`, if it takes that. It then gets
            every `-o FILE` with some other suffix, and only the report's lines are printed.
        writes_report: Whether `own_format` is a report. The study is then also given the command
            line, as `command=`, and the tables are still printed.
        study: Runs in place of `fermiloom.<name>`, where that returns something else than a record.
        folder: The help for `-o DIR`, if the study fills a folder, given as `output=`. Such a
            command needs no `table` and no `draw`.
        failed: Whether a result, once printed, should end the program with status 1.
    """

    name: str
    summary: str
    example: str
    add_options: Callable[[ArgumentParser], None]
    report: Callable[[Result], Iterable[str | Table]]
    table: Callable[[Result], Table] | None = None
    draw: Callable[[Figure, Result], None] | None = None
    own_format: str | None = None
    writes_report: bool = False
    study: Callable[..., Result] | None = None
    folder: str | None = None
    failed: Callable[[Result], bool] | None = None

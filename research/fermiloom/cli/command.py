"""What a command's module provides."""

from argparse import ArgumentParser
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

_FORMATS = "save a plot (.png, .pdf, .svg) or the numbers (.csv, .json)"


class Output(NamedTuple):
    """How `--help` describes `-o`, which the study gets as `output=`."""

    metavar: str = "FILE"
    help: str = _FORMATS


def own_format(description: str) -> Output:
    """For a study that also writes a format of its own."""
    return Output(help=f"{_FORMATS}; any other name gets {description}")


@dataclass(frozen=True)
class Command:
    """The options of `fermiloom.<name>`, the study that does the work.

    Attributes:
        name: Of the command, and of its function in `fermiloom`.
        summary: One line for `--help`.
        example: Arguments after the name, for `--help`.
        add_options: Adds options, each named as the study's keyword.
        output: The help for `-o`.
        study: Runs in place of `fermiloom.<name>`, where that returns something else than a result.
        failed: Whether a result, once printed, should end the program with status 1.
    """

    name: str
    summary: str
    example: str
    add_options: Callable[[ArgumentParser], None]
    output: Output = Output()
    study: Callable[..., Any] | None = None
    failed: Callable[[Any], bool] | None = None

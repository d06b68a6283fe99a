"""Where results go: the screen, or the file named by `-o`."""

import os
import shutil
import sys
from collections.abc import Iterable
from pathlib import Path

from fermiloom.cli.command import Command, PictureAdvice, Result
from fermiloom.cli.tables import Table, to_csv, to_text
from fermiloom.files import write_atomically
from fermiloom.plotting import PICTURE_SUFFIXES, saved_figure
from fermiloom.serialize import to_json

FORMAT_VERSION = 1
_SUFFIXES = (*PICTURE_SUFFIXES, ".csv", ".json")


def show(
    report: Iterable[str | Table], *, tables: bool = True, picture_saved: bool = False
) -> None:
    """Print a report. Only a terminal has a width to keep to."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else None
    parts = (part for part in report if tables or isinstance(part, str))
    parts = (part for part in parts if not (picture_saved and isinstance(part, PictureAdvice)))
    print("\n\n".join(part if isinstance(part, str) else to_text(part, width) for part in parts))


def is_picture(path: Path | None) -> bool:
    return path is not None and path.suffix.lower() in PICTURE_SUFFIXES


def is_shared_format(path: Path) -> bool:
    """Whether the suffix names one of the formats that every command can save."""
    return path.suffix.lower() in _SUFFIXES


def check_destination(path: Path, command: Command) -> None:
    """Refuse, before any work is done, a file that could not be written afterwards."""
    if path.is_dir():
        raise ValueError(f"cannot write {path}: it is a folder; give a file name")
    if not (is_shared_format(path) or command.own_format):
        raise ValueError(f"cannot write {path}: end its name in one of {', '.join(_SUFFIXES)}")
    if not path.parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}; make it first")
    if not os.access(path.parent, os.W_OK | os.X_OK):
        raise ValueError(f"cannot write {path}: the folder {path.parent} is not writable")


def save(path: Path, command: Command[Result], result: Result) -> None:
    match path.suffix.lower():
        case ".json":
            write_atomically(path, to_json(result, format_version=FORMAT_VERSION) + "\n")
        case ".csv" if command.table:
            write_atomically(path, to_csv(command.table(result)))
        case _ if is_picture(path) and command.draw:
            with saved_figure(path) as figure:
                command.draw(figure, result)
        case suffix:
            raise ValueError(f"{command.name} cannot write {suffix} files; use .json")

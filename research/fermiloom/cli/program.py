"""The `fermiloom` program: run one command, and turn failures into messages and statuses."""

import atexit
import gc
import inspect
import io
import logging
import os
import shlex
import shutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import fermiloom
from fermiloom.cli.parser import parse
from fermiloom.plotting import is_picture
from fermiloom.results.tables import PictureAdvice, report_text
from fermiloom.results.views import is_own_format, view
from fermiloom.serialize import to_json

_FAILED = 1
_BAD_INPUT = 2
# What a shell reports for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED = 130
_PIPE_CLOSED = 141

_logger = logging.getLogger("fermiloom")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line `argv` (by default the process's own), and return the exit status."""
    # OpenMP threads otherwise spin while they wait, which is several times slower on busy cores.
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")
    if argv is None:
        # Cirq and Numba load very many long-lived objects, which need not be searched for garbage
        # so often, nor at all on the way out.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = 0
    try:
        # The parser exits only after it has printed the help or the version.
        with _notices_on_stderr(), suppress(SystemExit):
            status = _run(sys.argv[1:] if argv is None else argv)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # Python flushes standard output again as it exits, and would complain then.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except (ValueError, OSError, MemoryError) as error:
        print(f"fermiloom: error: {_describe(error)}", file=sys.stderr)
        return _BAD_INPUT
    return status


def _run(words: Sequence[str]) -> int:
    command, options = parse(words)
    as_json = options.pop("json", False)
    study = command.study or getattr(fermiloom, command.name)
    if writes_report := "command" in inspect.signature(study).parameters:
        options["command"] = shlex.join(["fermiloom", *words])
    # The study saves before anything is printed, so a closed pipe does not cost the file.
    result = study(**options)
    if as_json:
        print(to_json(result))
    else:
        _show(result, options.get("output"), always_tables=writes_report)
    return _FAILED if command.failed and command.failed(result) else 0


def _show(result: Any, path: str | None, *, always_tables: bool) -> None:
    """Print the report, less what the file at `path` has made needless."""
    parts = view(type(result), "tables").report(result)
    if path and is_picture(path):
        parts = (part for part in parts if not isinstance(part, PictureAdvice))
    if path and is_own_format(type(result), path) and not always_tables:
        parts = (part for part in parts if isinstance(part, str))
    # Only a terminal has a width to keep to.
    print(report_text(parts, shutil.get_terminal_size().columns if sys.stdout.isatty() else None))


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename and error.strerror:
        return f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError) and not str(error):
        return "out of memory; try a smaller model"
    return str(error)


@contextmanager
def _notices_on_stderr() -> Iterator[None]:
    """Show the project's log records and Python's warnings as plain lines."""
    handler, level = logging.StreamHandler(sys.stderr), _logger.level
    _logger.addHandler(handler)
    _logger.setLevel(logging.INFO)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _logger.warning("Warning: %s", message)
            yield
    finally:
        _logger.removeHandler(handler)
        _logger.setLevel(level)

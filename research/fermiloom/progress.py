"""Progress of long loops, on standard error."""

import sys
import threading
from collections.abc import Iterable, Iterator, Sized
from time import monotonic
from typing import TypeVar

T = TypeVar("T")

_QUIET_SECONDS = 2.0
_SECONDS_BETWEEN_LINES = 10.0

_reporting = threading.Lock()


def track(iterable: Iterable[T], description: str, total: int | None = None) -> Iterator[T]:
    """Yield the items, and report progress once the loop has run for two seconds.

    A terminal gets a bar, and a file or pipe a line every ten seconds. Of nested loops only the
    outermost reports.
    """
    if total is None and isinstance(iterable, Sized):
        total = len(iterable)
    if not _reporting.acquire(blocking=False):
        yield from iterable
        return
    try:
        items, start = iter(iterable), monotonic()
        for done, item in enumerate(items, 1):
            yield item
            if monotonic() - start >= _QUIET_SECONDS and done != total:
                report = _with_bar if sys.stderr.isatty() else _with_lines
                yield from report(items, description, done, total)
                return
    finally:
        _reporting.release()


def _with_lines(items: Iterator[T], description: str, done: int, total: int | None) -> Iterator[T]:
    due = monotonic()
    for count, item in enumerate(items, done):
        if monotonic() >= due:
            share = f"{count}" if total is None else f"{count} of {total}"
            print(f"{description}: {share}", file=sys.stderr, flush=True)
            due = monotonic() + _SECONDS_BETWEEN_LINES
        yield item


def _with_bar(items: Iterator[T], description: str, done: int, total: int | None) -> Iterator[T]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=total, completed=done)
        for item in items:
            yield item
            bar.advance(task)

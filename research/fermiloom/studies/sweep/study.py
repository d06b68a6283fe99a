"""How does a study's answer change over a grid of options and parameters?"""

import logging
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fermiloom.executor import open_executor, wants_cluster
from fermiloom.files import write_atomically
from fermiloom.hardware.devices import is_simulated
from fermiloom.plotting import require_picture
from fermiloom.progress import track
from fermiloom.results.tables import to_csv
from fermiloom.store import Store
from fermiloom.studies.sweep.plan import read_plan
from fermiloom.studies.sweep.point import Point, compute
from fermiloom.studies.sweep.result import Failure, Sweep, row_of
from fermiloom.studies.sweep.tables import table
from fermiloom.version import __version__

_MOST_FAILED_WRITES = 10

_logger = logging.getLogger("fermiloom")


def sweep(
    plan: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    allow_paid: bool = False,
    recompute: bool = False,
    csv: str | os.PathLike[str] | None = None,
    plot: str | os.PathLike[str] | None = None,
    x: str | None = None,
    y: str | None = None,
) -> Sweep:
    """Compute the points of a plan that its folder lacks, and store each as it arrives.

    Args:
        plan: A TOML file, or its contents: a `command`, its fixed options and parameters, and
            under `vary` a list of values for each of the others.
        output: The folder of results. Several plans and several runs may share it.
        workers: Start this many processes on this machine. By default, work in this one.
        scheduler: The address of a Dask scheduler, whose workers do the work instead.
        allow_paid: Let the plan submit jobs to a real IBM device, from this process.
        recompute: Compute again the points that another version of Fermiloom stored. Their old
            records move to the subfolder `superseded`, and paid jobs are not run again.
        csv: Also write the table of results to this file.
        plot: Also draw them to this .png, .pdf or .svg file.
        x, y: The plot's columns, as for `Sweep.plot`.
    """
    if (x or y) and not plot:
        raise ValueError("--x and --y choose the axes of a picture; give --plot FILE too")
    if plot:
        require_picture(plot)
    for path in map(Path, filter(None, (csv, plot))):
        if not (path.parent.is_dir() or path.parent == Path(output or "")):
            raise ValueError(f"cannot write {path}: there is no folder {path.parent}; make it")
    result = _completed(plan, output, workers, scheduler, allow_paid, recompute)
    if result.rows and csv:
        write_atomically(csv, to_csv(table(result)))
        _logger.info("Wrote %s", csv)
    if result.rows and plot:
        result.plot(plot, x=x, y=y)
        _logger.info("Wrote %s", plot)
    return result


def _completed(
    plan: str | os.PathLike[str] | Mapping[str, Any],
    output: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: str | None,
    allow_paid: bool,
    recompute: bool,
) -> Sweep:
    distributed = wants_cluster(workers, scheduler)
    points = read_plan(plan)
    if output is None:
        raise ValueError("a sweep needs a folder for its results; give one as output (-o DIR)")
    store = Store(Path(output))
    points = [_guarded(point, store, allow_paid, distributed) for point in points]

    ledger = _Ledger(store, recompute)
    if missing := [point for point in points if not ledger.finds(point)]:
        store.require_writable()
        with open_executor(workers and min(workers, len(missing)), scheduler) as executor:
            # Asked again at the last moment, since another run may be filling the same folder.
            due: Iterator[Point] = (point for point in missing if not ledger.finds(point))
            for point, outcome in track(executor.completed(compute, due), "points", len(missing)):
                ledger.enter(point, outcome)

    results, varied = ledger.results, points[0].varied
    rows = tuple(row_of(p.given, varied, results[p]) for p in points if p in results)
    failures = tuple(
        Failure(row_of(p.given, varied, {}), ledger.messages[p]) for p in points if p not in results
    )
    outdated = ledger.outdated.keys() & results.keys()
    if outdated:
        versions = ", ".join(sorted({ledger.outdated[point] for point in outdated}))
        warnings.warn(
            f"{len(outdated)} of the points were computed by Fermiloom {versions}, not by this "
            f"{__version__}, and miss any correction since; --recompute renews them",
            stacklevel=3,
        )
    counts = ledger.computed, len(rows) - ledger.computed, len(failures)
    return Sweep(points[0].command, str(output), varied, rows, *counts, failures, len(outdated))


@dataclass
class _Ledger:
    """What has become of each point. A result counts only once the store holds it."""

    store: Store
    recompute: bool
    outdated: dict[Point, str] = field(default_factory=dict)
    results: dict[Point, dict[str, Any]] = field(default_factory=dict)
    messages: dict[Point, str] = field(default_factory=dict)
    computed: int = 0
    failed_writes: int = 0

    def finds(self, point: Point) -> bool:
        if (record := self.store.load(point.definition)) is None:
            return False
        self.outdated.pop(point, None)
        if (version := record.versions.get("fermiloom", "unknown")) != __version__:
            self.outdated[point] = version
            if self.recompute:
                return False
        self.results[point] = record.value["result"]
        return True

    def enter(self, point: Point, outcome: tuple[dict, dict] | Exception) -> None:
        if isinstance(outcome, Exception):
            kind = "" if isinstance(outcome, ValueError | OSError) else type(outcome).__name__
            self.messages[point] = ": ".join(filter(None, [kind, str(outcome)]))
            return
        result, versions = outcome
        value = {"varied": point.varied, "options": point.given, "result": result}
        try:
            if is_first := point in self.outdated:
                self.store.renew(point.definition, value, versions)
                del self.outdated[point]
            else:
                is_first = self.store.add(point.definition, value, versions=versions)
        except ValueError as error:
            self.messages[point] = str(error)
            self.failed_writes += 1
            if self.failed_writes == _MOST_FAILED_WRITES:
                raise
            return
        self.failed_writes = 0
        if is_first:
            self.results[point] = result
            self.computed += 1
        else:
            self.finds(point)


def _guarded(point: Point, store: Store, allow_paid: bool, distributed: bool) -> Point:
    """Refuse a paid run that was not asked for, and keep the jobs of one that was."""
    backend = point.options.get("backend", "")
    if is_simulated(backend) or point.options.get("dry_run"):
        return point
    if not allow_paid:
        raise ValueError(
            f"each point on {backend} spends paid device time; "
            "try a fake device first, then confirm with --allow-paid"
        )
    if distributed:
        raise ValueError(
            f"a lost worker would pay {backend} twice; leave out workers and scheduler"
        )
    return replace(point, options={**point.options, "store": str(store.folder)})

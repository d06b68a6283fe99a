"""A sweep's results: as rows, as a table, and read back from their folder."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fermiloom.results.result import Result
from fermiloom.store import Store
from fermiloom.studies.sweep.point import KIND, later_defaults
from fermiloom.version import __version__

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Failure:
    """The varied values of a point that has no result, and why."""

    point: dict[str, Any]
    message: str


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """A row for each finished point: its `varied` values, then the keys of its study's result.

    Each point counts once, as `computed` by this run, `reused` from the folder, or `failed`.
    Of the reused ones, `outdated` were computed by another version of Fermiloom.
    """

    command: str
    folder: str
    varied: tuple[str, ...]
    rows: tuple[dict[str, Any], ...]
    computed: int
    reused: int
    failed: int
    failures: tuple[Failure, ...]
    outdated: int = 0

    def lines(self) -> list[dict[str, Any]]:
        """The rows laid flat: a line for each of a study's own `rows`, and `a.b` for `a[b]`."""
        return [
            _flat({**row, **inner, **{key: row[key] for key in self.varied}})
            for row in self.rows
            for inner in row.get("rows") or [{}]
        ]

    def to_pandas(self) -> pandas.DataFrame:
        """The `lines` as a table. An array stays a list in its cell."""
        import pandas

        return pandas.DataFrame(self.lines(), columns=None if self.rows else self.varied)

    def plot(  # type: ignore[override]
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
    ) -> Figure:
        """Draw column `y` against `x`; by default, the study's main result."""
        return super().plot(path, x=x, y=y)


def load_sweep(folder: str | os.PathLike[str], *, command: str | None = None) -> Sweep:
    """Every point in a folder, whichever plan put it there; a running sweep may be read too.

    Options that differ between the points count as varied. `command` picks one of several studies.
    """
    records = [each for each in Store(Path(folder)) if each.definition.get("kind") == KIND]
    commands = sorted({each.definition["command"] for each in records})
    if not commands:
        raise ValueError(f"{folder} holds no results of a sweep; give the folder of one")
    if command not in commands and (command is not None or len(commands) > 1):
        raise ValueError(f"{folder} holds sweeps of {', '.join(commands)}; give one as command")
    command = command or commands[0]
    records = [each for each in records if each.definition["command"] == command]
    values = [each.value for each in records]
    varied = dict.fromkeys(key for value in values for key in value["varied"])
    for key in sorted({key for each in records for key in each.definition}):
        if len({json.dumps(each.definition.get(key), sort_keys=True) for each in records}) > 1:
            varied[key] = None
    rows = [
        row_of(
            later_defaults(each.definition) | each.value["options"], varied, each.value["result"]
        )
        for each in records
    ]
    rows.sort(key=lambda row: [_rank(row[key]) for key in varied])
    outdated = sum(each.versions.get("fermiloom") != __version__ for each in records)
    return Sweep(command, str(folder), tuple(varied), tuple(rows), 0, len(rows), 0, (), outdated)


def row_of(
    options: Mapping[str, Any], varied: Iterable[str], result: Mapping[str, Any]
) -> dict[str, Any]:
    """The varied values come first, and stand in for results of the same name."""
    values = {key: options.get(key, result.get(key)) for key in varied}
    return {**values, **result, **values}


def _flat(row: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat = {}
    for key, value in row.items():
        if isinstance(value, Mapping):
            flat.update(_flat(value, f"{prefix}{key}."))
        elif prefix or key != "rows":
            flat[prefix + key] = value
    return flat


def _rank(value: Any) -> tuple[bool, float, str]:
    is_number = isinstance(value, int | float)
    return not is_number, value if is_number else 0, str(value)

"""What a sweep's plot shows of one column: all of it, its final value, an entry or a mean."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermimap.naming import lookup

_OBSERVABLES = "observables."
_IN_TIME = ("observables", "populations", "densities", "mean_positions", "mean_momenta", "widths")


@dataclass(frozen=True)
class Series:
    """A column, and the `entry` to take along an observable's further axes.

    Attributes:
        by_name: Whether it was asked for by an observable's own name.
    """

    column: str
    entry: tuple[int, ...] = ()
    by_name: bool = False

    def further_axes(self, line: Mapping[str, Any]) -> list[str]:
        """Those of an observable, after time."""
        _, found, name = self.column.partition(_OBSERVABLES)
        return [axis for axis in line.get(f"axes.{name}", ()) if axis != "time"] if found else []

    def is_in_time(self, line: Mapping[str, Any]) -> bool:
        """Whether the first axis runs along the line's times."""
        value = line[self.column]
        is_named = any(name in self.column for name in (*_IN_TIME, "energies"))
        return is_named and isinstance(value, list) and 0 < len(value) == len(line.get("times", ()))

    def values(self, line: Mapping[str, Any], *, final: bool) -> Any:
        """An observable's further axes are averaged, but for those that `entry` fixes."""
        value = line[self.column]
        if self.entry or self.further_axes(line):
            array = np.array(value, float)
            shape = array.shape[1 : 1 + len(self.further_axes(line))]
            if len(self.entry) > len(shape) or any(k >= n for k, n in zip(self.entry, shape)):
                raise ValueError(
                    f"{self.column} has no entry {list(self.entry)}; "
                    f"after time its shape is {list(shape)}, and entries count from 0"
                )
            rest = range(1, 1 + len(shape) - len(self.entry))
            chosen: Any = (slice(None), *self.entry)
            value = array[chosen].mean(tuple(rest))
        return value[-1] if final else value

    def label(self) -> str:
        name = self.column.removeprefix(_OBSERVABLES) if self.by_name else self.column
        return f"{name}{list(self.entry) or ''}"

    def remark(self, line: Mapping[str, Any], *, final: bool) -> str:
        """What was done to the numbers, for the title."""
        averaged = self.further_axes(line)[len(self.entry) :]
        remarks = ["at the final time"] if final else []
        if averaged:
            remarks.append(f"mean over {'pairs of ' * (len(averaged) > 1)}{averaged[0]}s")
        return "".join(f", {remark}" for remark in remarks)


def series_named(name: str, columns: Sequence[str]) -> Series:
    """A column or an observable, which may be followed by an entry, as in `spin[0]`."""
    observables = [c.removeprefix(_OBSERVABLES) for c in columns if c.startswith(_OBSERVABLES)]
    known, entry = [*columns, *observables], ()
    if name not in known and (match := re.fullmatch(r"(.+)\[(\d+(?:, ?\d+)*)\]", name)):
        name, entry = match[1], tuple(map(int, match[2].split(",")))  # type: ignore[assignment]
    name = lookup("column", name, known)
    series = Series(name, entry) if name in columns else Series(_OBSERVABLES + name, entry, True)
    if entry and _OBSERVABLES not in series.column:
        raise ValueError(f"only an observable takes an entry; plot {name}, which gets panels")
    return series

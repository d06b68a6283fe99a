"""One column of a sweep against another, with a curve for each setting of the rest."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.studies.sweep.series import series_named
from fermiloom.studies.sweep.tables import MAIN_RESULTS
from fermimap.naming import lookup

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.sweep.result import Sweep


_MOST_PANELS, _MOST_LABELS = 6, 12


def draw(figure: Figure, sweep: Sweep, x: str | None = None, y: str | None = None) -> None:
    """An array along a study's times or frequencies is a curve; other arrays get panels.

    Against anything but time, an array in time stands for its final value.
    """
    lines = sweep.lines()
    if not lines:
        raise ValueError("no point has finished, so there is nothing to plot")
    main, *inner = MAIN_RESULTS[sweep.command]
    columns = list({key: None for line in lines for key in line})
    series = series_named(y or main, columns)
    y, name = series.column, series.label()
    lines = [line for line in lines if line.get(y) is not None]
    keys = [k for k in dict.fromkeys([*sweep.varied, *inner]) if _differs(lines, k)]
    if not lines:
        raise ValueError(f"no point has a value for {y}; plot another column")
    along = None if series.by_name and sweep.varied else _own_axis(lines[0], y)
    x = x or along or _first_number(lines[0], keys or [*sweep.varied, *columns])
    x = lookup("column", x, columns)
    is_axis = x not in sweep.varied and isinstance(lines[0].get(x), list)
    final = not is_axis and series.is_in_time(lines[0])

    panels: dict[int, dict[str, list]] = defaultdict(lambda: defaultdict(list))
    for line in lines:
        label = ", ".join(f"{key} = {_short(line.get(key))}" for key in keys if key != x)
        places = line.get(x, []) if is_axis else [line.get(x)]
        numbers = series.values(line, final=final and series.is_in_time(line))
        try:
            values = np.array(numbers, float).reshape(len(places), -1)
        except (TypeError, ValueError):
            raise ValueError(f"{y} is not numbers along {x}; plot another column") from None
        places = [place if isinstance(place, int | float) else str(place) for place in places]
        for index, column in enumerate(values.T):
            panels[index][label] += zip(places, column)
    if not panels:
        raise ValueError(f"no point has a value for {y}; plot another column")

    shown = min(len(panels), _MOST_PANELS)
    figure.set_size_inches(7, max(4, 1.6 * shown))
    for index, axes in enumerate(figure.subplots(shown, sharex=True, squeeze=False)[:, 0]):
        for label, pairs in panels[index].items():
            if not any(isinstance(place, str) for place, _ in pairs):
                pairs.sort()
            axes.plot(*zip(*pairs), marker="o" if len(pairs) < 40 else "", ms=3, label=label)
        if len(panels) == 2 and series.further_axes(lines[0]):
            axes.set_ylabel(f"{('Re', 'Im')[index]} {name}")
        else:
            axes.set_ylabel(f"{name}[{index}]" if len(panels) > 1 else name)
    axes.set_xlabel(x)
    if 1 < len(panels[0]) <= _MOST_LABELS:
        figure.legend(handles=figure.axes[0].lines, loc="outside right center")
    part = f" (the first {shown} of {len(panels)})" if shown < len(panels) else ""
    simulated = ", on a simulated device" if any(line.get("simulated") for line in lines) else ""
    remark = series.remark(lines[0], final=final)
    figure.suptitle(f"{sweep.command}: {name}{part}{remark}{simulated}")


def _own_axis(line: dict[str, Any], y: str) -> str | None:
    for axis in ("times", "frequencies"):
        if isinstance(line[y], list) and len(line.get(axis, ())) == len(line[y]):
            return axis
    return None


def _first_number(line: dict[str, Any], keys: list[str]) -> str:
    return next((key for key in keys if type(line.get(key)) in (int, float)), keys[0])


def _differs(lines: list[dict[str, Any]], key: str) -> bool:
    return any(line.get(key) != lines[0].get(key) for line in lines)


def _short(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)

"""A response as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.results.jobs import plan_cost, plan_table, where_run
from fermiloom.results.tables import Column, Table, counted, joined

if TYPE_CHECKING:
    from fermiloom.studies.response.result import Response

_NAMES = {"particle": "spectral function", "spin": "spin structure factor"}
_MOST_ROWS = 36
_NO_WEIGHT = 1e-3


def title(result: Response) -> str:
    name = _NAMES.get(result.kind, "charge structure factor")
    return f"{result.model}: {correlation_name(result) if result.pair else name}"


def correlation_name(result: Response) -> str:
    p, q = result.pair or (0, 0)
    return f"<{{a{p}(t), a{q}+}}>" if result.kind == "particle" else f"<Z{p}(t) Z{q}>"


def source(result: Response) -> str:
    return where_run(result.backend, result.simulated)


def table(result: Response) -> Table:
    """A line for each row and frequency; for a pair, for each time."""
    if result.plan is not None:
        return plan_table(result.plan)
    if result.pair:
        return _in_time(result)
    count, keys = len(result.frequencies), ("spectral", "addition", "removal")
    return [
        *(
            Column(c.heading, np.repeat(c.values, count).tolist(), c.style)
            for c in _rows(result, 1)
        ),
        Column("frequency", np.tile(result.frequencies, len(result.spectral)).tolist(), ".4g"),
        *(
            Column(key, values.ravel().tolist(), ".4g")
            for key in keys
            if (values := getattr(result, key)) is not None
        ),
    ]


def report(result: Response) -> Iterator[str | Table]:
    formula = f"order {result.order}" if result.order else None
    lines = [
        title(result),
        f"Ground state: {result.sector}, energy {result.energy:.8g}"
        + f"; the mean over its {result.degeneracy} copies" * (result.degeneracy > 1),
        joined(
            source(result),
            result.encoding,
            f"{counted(result.steps, 'step')} to time {result.times[-1]:.4g}",
            formula,
            None if result.pair else f"broadening {result.broadening:.3g}",
            counted(result.shots, "shot") + " a circuit" if result.shots else None,
        ),
    ]
    yield "\n".join(lines)
    if result.plan is not None:
        yield from (plan_table(result.plan), plan_cost(result.plan))
    else:
        rows = _in_time(result) if result.pair else _summary(result)
        stride = -(-len(rows[0].values) // _MOST_ROWS)
        yield [Column(column.heading, column.values[::stride], column.style) for column in rows]
        if stride > 1:
            yield f"One row in {stride} is shown; -o FILE.csv has them all."
    yield from _notes(result)


def _notes(result: Response) -> Iterator[str]:
    if result.sites and len(result.sites) < result.n_sites:
        yield (
            f"Only the sites {', '.join(map(str, result.sites))} were excited, and stand for all "
            f"{result.n_sites}; --sites all takes every one."
        )
    if result.truncation_error is not None:
        largest = abs(result.correlations if result.pair else result.spectral).max()
        error = result.truncation_error
        yield f"Truncation error: about {error:.2g}, in values up to {largest:.3g}."
    if result.two_qubit_gates is not None:
        yield f"The circuit for the last time has {counted(result.two_qubit_gates, 'CNOT')}."
    if result.noise_model:
        yield f"Noise model: {result.noise_model}."


def _rows(result: Response, unit: float) -> Table:
    if result.momenta is None:
        return [Column("site", list(result.sites or ()))]
    letter, suffix = "k" if result.kind == "particle" else "q", "" if unit == 1 else "/π"
    axes = (result.momenta.reshape(len(result.momenta), -1) / unit).T.tolist()
    return [
        Column(f"{letter}{n + 1 if len(axes) > 1 else ''}{suffix}", values, ".3f")
        for n, values in enumerate(axes)
    ]


def _summary(result: Response) -> Table:
    """Each row's weight over all frequencies, and its highest point in the window."""
    weights = result.correlations[:, 0].real
    parts = {"": (weights, result.spectral)}
    if not (result.occupations is None or result.removal is None or result.addition is None):
        parts = {
            "removal ": (result.occupations, result.removal),
            "addition ": (weights - result.occupations, result.addition),
        }
    columns = _rows(result, np.pi)
    for name, (own, spectra) in parts.items():
        peaks = result.frequencies[spectra.argmax(axis=1)].tolist()
        shown = [peak if weight > _NO_WEIGHT else None for peak, weight in zip(peaks, own)]
        columns += [Column(f"{name}weight", own.tolist(), "z.4f"), Column("peak at", shown, "z.3f")]
    return columns


def _in_time(result: Response) -> Table:
    columns = [Column("time", result.times.tolist(), ".4g")]
    for name, part in ("real", np.real), ("imaginary", np.imag):
        series = {
            name: result.correlations,
            f"{name} error": result.correlation_errors,
            f"{name} noiseless": result.reference,
        }
        columns += [
            Column(heading, part(values[0]).tolist(), "z.4f")
            for heading, values in series.items()
            if values is not None
        ]
    return columns

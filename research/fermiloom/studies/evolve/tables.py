"""An evolution as text and as a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.results.jobs import plan_cost, plan_table, where_run
from fermiloom.results.tables import (
    Column,
    Table,
    abridged,
    counted,
    joined,
    qdrift_words,
    start_energy,
)
from fermiloom.studies.evolve.lattice_view import (
    observable_fields,
    places,
    population_fields,
    shown_times,
)

if TYPE_CHECKING:
    from fermiloom.studies.evolve.result import Evolution

_OUTCOMES_SHOWN = 10
_MOST_COLUMNS = 16
_SITES_IN_A_ROW = 12


def title(result: Evolution) -> str:
    facts = [
        result.encoding,
        f"{counted(result.qubits, 'qubit')} on {where_run(result.backend, result.simulated)}",
    ]
    if result.shots:
        facts.append(counted(result.shots, "shot"))
    lines = [f"{result.model}, from {abridged(result.initial)}", joined(*facts)]
    if result.low_rank:
        lines[-1] += f", low rank {result.low_rank.rank}"
    if words := qdrift_words(result.qdrift, result.mixture):
        lines.append(f"{words}; mean of {counted(result.draws or 1, 'draw')}")
    return "\n".join(lines)


def table(result: Evolution) -> Table:
    if result.plan is not None:
        columns = plan_table(result.plan)
    else:
        columns = _series(result) + (
            _series(result, "raw_") if result.raw_populations is not None else []
        )
    if result.noiseless_populations is not None:
        columns += _series(result, "noiseless_")
    columns += _truncation(result)
    if result.simulated is not None:
        columns.append(
            Column(
                "back end", [where_run(result.backend, result.simulated)] * len(columns[0].values)
            )
        )
    return [column for k, column in enumerate(columns) if k == 0 or column.heading != "time"]


def report(result: Evolution) -> Iterator[str | Table]:
    yield title(result)
    if result.initial_energy is not None:
        yield start_energy(result.initial_energy, result.initial_sector)
    if result.low_rank:
        yield str(result.low_rank)
    if result.trotter_error is not None:
        steps = counted(result.steps or 0, "step")
        yield f"{steps}: estimated Trotter error {result.trotter_error:.1e}"
    if result.scheme:
        yield _scheme(result)
    if result.truncation_error is not None:
        yield f"Approximate: estimated truncation error up to {result.truncation_error.max():.1e}"
    if result.stabilizer_gates:
        yield (
            f"Reading the stabilizers takes {result.stabilizer_gates} of the last circuit's "
            f"{result.two_qubit_gates} two-qubit gates, before routing."
        )
    if result.plan is not None:
        yield plan_table(result.plan)
        if result.circuits:
            counts = "; ".join(f"{count} for {use}" for use, count in result.circuits.items())
            yield f"Circuits, besides those that calibrate the readout: {counts}."
        yield plan_cost(result.plan)
        return
    if result.noise_model:
        yield f"Noise model: {result.noise_model}."
    if result.mitigation:
        yield "Raw:"
        yield from _summary(_with_fields(result, "raw_"), "raw ")
        yield f"Mitigated ({', '.join(result.mitigation)}):"
    yield from _summary(result)
    if any(result.wrong_particles or ()):
        most = ", ".join(map(str, result.wrong_particles or ()))
        yield f"Wrong particles that post-selection allowed at each time: {most}."
    if result.noiseless_populations is not None:
        yield "The same circuits without noise:"
        yield from _summary(_with_fields(result, "noiseless_"), "noiseless ")
        yield "Root-mean-square distance from those, over all times:"
        yield _distances(result)
    if result.probabilities is not None:
        yield from _final_time(result, result.probabilities)


def _scheme(result: Evolution) -> str:
    if result.simulated is None:
        return f"The formula is that for {result.device} ({result.scheme}), with no noise."
    line = f"Scheme: {result.scheme}{', with RZZ gates' * bool(result.fractional)}."
    if result.routed_two_qubit_gates is None:
        return line
    gates = counted(result.routed_two_qubit_gates, "two-qubit gate")
    return f"{line} The last circuit has {gates}, at depth {result.routed_two_qubit_depth}."


def _series(result: Evolution, prefix: str = "") -> Table:
    columns = [Column("time", result.times.tolist(), "z.6g")]
    for name, style in (("populations", "z.4f"), ("observables", "z.6f")):
        columns += _columns(result.curves(prefix + name), style, prefix.replace("_", " "))
    return columns


def _columns(curves: Iterable[tuple[str, Any, Any]], style: str, prefix: str = "") -> Table:
    columns = []
    for label, values, errors in curves:
        if np.iscomplexobj(values):
            columns.append(Column(f"Re {prefix}{label}", values.real.tolist(), style))
            columns.append(Column(f"Im {prefix}{label}", values.imag.tolist(), style))
            continue
        columns.append(Column(prefix + label, values.tolist(), style))
        if errors is not None:
            columns.append(Column(f"± {prefix}{label}", errors.tolist(), style))
    return columns


def _truncation(result: Evolution) -> Table:
    errors = result.truncation_error
    return [] if errors is None else [Column("truncation error", errors.tolist(), ".1e")]


def _with_fields(result: Evolution, prefix: str) -> Evolution:
    """With the raw or the noiseless values in the place of the mitigated ones."""
    errors = result.errors or {}
    return replace(
        result,
        populations=getattr(result, f"{prefix}populations"),
        observables=getattr(result, f"{prefix}observables") or {},
        errors={name: errors.get(prefix + name) for name in ("populations", "observables")},
    )


def _distances(result: Evolution) -> Table:
    def values(prefix: str) -> dict[str, np.ndarray]:
        own = _with_fields(result, prefix)
        return {"populations": own.populations, **own.observables}

    exact = values("noiseless_")
    kinds = {"raw": values("raw_")} | ({"mitigated": values("")} if result.mitigation else {})
    return [Column("", list(exact))] + [
        Column(kind, [np.sqrt(np.mean(abs(own[k] - exact[k]) ** 2)) for k in exact], ".4f")
        for kind, own in kinds.items()
    ]


def _summary(result: Evolution, prefix: str = "") -> Iterator[str | Table]:
    """A column for what has few enough, and the lattice at a few times for the rest."""
    axes, fields = result.axes or {}, observable_fields(result)
    scalars = {name: values for name, values in result.observables.items() if name not in axes}
    curves = replace(result, observables=scalars).curves("observables")
    curves += [(f"mean {f.name}", f.values.mean(axis=1), None) for f in fields if f.name in axes]
    columns = _columns(curves, "z.6f", prefix)
    if len(result.labels) <= _MOST_COLUMNS:
        columns = _columns(result.curves("populations"), "z.4f", prefix) + columns
    else:
        fields = [f for f in population_fields(result) if f.name not in axes] + fields
    if columns := columns + _truncation(result):
        yield [Column("time", result.times.tolist(), "z.6g"), *columns]
    for name, values, _ in fields:
        points = places(result, values.shape[1])
        for k in shown_times(result, 3)[1:]:
            yield f"{prefix}{name} at time {result.times[k]:z.6g}:\n{_grid(values[k], points)}"
    if (fields or axes) and not prefix:
        yield "Every value at every time is in --json, -o FILE.csv and to_pandas()."


def _grid(values: np.ndarray, points: np.ndarray | None) -> str:
    """The values in the shape of their lattice, or else in rows."""
    rows, columns = np.divmod(np.arange(len(values)), _SITES_IN_A_ROW)
    if points is not None:
        x, y = (np.unique(axis.round(6), return_inverse=True)[1] for axis in points.T)
        if (x.max() + 1) * (y.max() + 1) <= 4 * len(values):
            rows, columns = y, x
    cells = np.full((rows.max() + 1, columns.max() + 1), " " * 7, object)
    cells[rows, columns] = [f"{value:z7.3f}" for value in values]
    return "\n".join("".join(row).rstrip() for row in cells)


def _final_time(result: Evolution, shares: dict[str, float]) -> Iterator[str | Table]:
    likeliest = sorted(shares, key=lambda bits: (-shares[bits], bits))[:_OUTCOMES_SHOWN]
    yield f"At the final time, the likeliest {len(likeliest)} of {counted(len(shares), 'outcome')}:"
    errors = result.errors or {}
    tables = {"share": shares}
    if errors:
        tables |= {"± share": errors["probabilities"], "raw": result.raw_probabilities or {}}
        tables |= {"± raw": errors["raw_probabilities"]}
    yield [
        Column("outcome", likeliest),
        *(Column(name, [t[bits] for bits in likeliest], ".4f") for name, t in tables.items()),
    ]
    names = ["fidelity", "raw_fidelity", "kept"]
    names += [name for name in ("state_fidelity", "raw_state_fidelity") if name in errors]
    summary = [Column("", ["value", "±"])] if errors else []
    for name in names:
        cells = [getattr(result, name), *([errors.get(name)] if errors else [])]
        summary.append(Column(name.replace("_", " "), cells, ".4f"))
    yield summary

"""An evolution as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    joined,
)

if TYPE_CHECKING:
    from fermiloom.hardware.plan import PlannedJob
    from fermiloom.studies.evolve.result import Evolution

_OUTCOMES_SHOWN = 10


def title(result: Evolution) -> str:
    facts = [result.encoding, f"{counted(result.qubits, 'qubit')} on {_source(result)}"]
    if result.shots:
        facts.append(counted(result.shots, "shot"))
    return f"{result.model}, from {result.initial}\n{joined(*facts)}"


def table(result: Evolution) -> Table:
    if result.plan is not None:
        columns = _plan(result)
    else:
        columns = _series(result) + (_series(result, "raw_") if result.errors else [])
    if result.simulated is not None:
        columns.append(Column("back end", [_source(result)] * len(columns[0].values)))
    return [column for k, column in enumerate(columns) if k == 0 or column.heading != "time"]


def report(result: Evolution) -> Iterator[str | Table]:
    yield title(result)
    if result.trotter_error is not None:
        steps = counted(result.steps or 0, "step")
        yield f"{steps}: estimated Trotter error {result.trotter_error:.1e}"
    if result.stabilizer_gates:
        yield (
            f"Reading the stabilizers takes {result.stabilizer_gates} of the last circuit's "
            f"{result.two_qubit_gates} two-qubit gates, before routing."
        )
    if result.plan is not None:
        yield _plan(result)
        yield _cost(result.plan)
        return
    if result.mitigation:
        yield "Raw:"
        yield _series(result, "raw_")
        yield f"Mitigated ({', '.join(result.mitigation)}):"
    yield _series(result)
    if result.probabilities is not None:
        yield from _final_time(result, result.probabilities)


def _source(result: Evolution) -> str:
    return f"{result.backend} (simulated)" if result.simulated else result.backend


def _series(result: Evolution, prefix: str = "") -> Table:
    columns = [Column("time", result.times.tolist(), "z.6g")]
    for name, style in (("populations", "z.4f"), ("observables", "z.6f")):
        for label, values, errors in result.curves(prefix + name):
            heading = prefix.replace("_", " ") + label
            columns.append(Column(heading, values.tolist(), style))
            if errors is not None:
                columns.append(Column(f"± {heading}", errors.tolist(), style))
    return columns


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


def _plan(result: Evolution) -> Table:
    jobs = [asdict(job) for job in result.plan or ()]
    return [Column("job", range(1, len(jobs) + 1))] + [
        Column(
            name.replace("two_", "two-").replace("_", " "),
            [job[name] for job in jobs],
            ".1f" if name == "seconds" else "",
        )
        for name in jobs[0]
    ]


def _cost(plan: Sequence[PlannedJob]) -> str:
    new = [job for job in plan if job.status == "new"]
    shots = sum(job.circuits * job.shots for job in new)
    cost = f"Dry run: nothing was submitted. To run: {counted(len(new), 'job')}, {shots:,} shots"
    if any(job.seconds is None for job in new):
        return f"{cost}."
    return f"{cost}, about {sum(job.seconds or 0 for job in new):.1f} s of device time."

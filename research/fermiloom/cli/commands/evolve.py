"""`fermiloom evolve`: populations and observables in time."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import repeat
from typing import TYPE_CHECKING, Any

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.hardware.plan import PlannedJob
    from fermiloom.studies.evolution.result import Evolution

_OUTCOMES_SHOWN = 10
_MOST_CURVES = 14


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_taper_option(parser)
    options.add_mode_order_option(parser)
    parser.add_argument(
        "--observe",
        action=options.CommaSeparated,
        metavar="energy,FILE",
        help="also follow the energy, and the operators in these files",
    )
    options.add_evolution_options(parser)
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="E",
        help="choose the steps so that the final state's estimated Trotter error is below E",
    )
    options.add_backend_options(parser)
    options.add_device_options(parser)


def title(result: Evolution) -> str:
    facts = [result.encoding, f"{counted(result.qubits, 'qubit')} on {_source(result)}"]
    if result.shots:
        facts.append(counted(result.shots, "shot"))
    return f"{result.model}, from {result.initial}\n{', '.join(filter(None, facts))}"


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


def draw(figure: Figure, result: Evolution) -> None:
    """The populations as a map and, when few enough to follow, as curves; then the observables."""
    if result.plan is not None:
        raise ValueError("a dry run has nothing to plot; save it as .json or .csv")
    has_curves = len(result.labels) <= _MOST_CURVES
    heights = [3.0] * (1 + has_curves) + [2.0] * bool(result.observables)
    figure.set_size_inches(8, 0.8 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    _draw_map(panels[0], result)
    if has_curves:
        _draw_curves(panels[1], result, "populations")
        panels[1].set(ylabel="population", ylim=(-0.03, 1.03))
    if result.observables:
        _draw_curves(panels[-1], result, "observables")
        panels[-1].set(ylabel="expectation value")
    panels[-1].set(xlabel="time")
    key = (
        "\nstrong lines: mitigated; faint lines: raw"
        if result.mitigation and len(panels) > 1
        else ""
    )
    figure.suptitle(title(result) + key)


def _source(result: Evolution) -> str:
    return f"{result.backend} (simulated)" if result.simulated else result.backend


def _curves(result: Evolution, name: str) -> list[tuple[str, Any, Any]]:
    """The label, values and errors (or None) of each curve in the field `name`."""
    values, errors = getattr(result, name), (result.errors or {}).get(name)
    if name.endswith("populations"):
        return list(zip(result.labels, values.T, repeat(None) if errors is None else errors.T))
    return [(label, curve, errors and errors[label]) for label, curve in (values or {}).items()]


def _series(result: Evolution, prefix: str = "") -> Table:
    columns = [Column("time", result.times.tolist(), "z.6g")]
    for name, style in (("populations", "z.4f"), ("observables", "z.6f")):
        for label, values, errors in _curves(result, prefix + name):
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


def _draw_map(axes: Axes, result: Evolution) -> None:
    modes = range(len(result.labels))
    mesh = axes.pcolormesh(
        result.times, modes, result.populations.T, vmin=0, vmax=1, rasterized=True
    )
    stride = 1 + len(modes) // 19
    axes.set_yticks(modes[::stride], result.labels[::stride])
    axes.invert_yaxis()
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="population")


def _draw_curves(axes: Axes, result: Evolution, name: str) -> None:
    curves = _curves(result, name)
    lines = [axes.errorbar(result.times, values, errors)[0] for _, values, errors in curves]
    if result.mitigation:
        for line, (_, values, errors) in zip(lines, _curves(result, f"raw_{name}")):
            style: dict[str, Any] = {
                "color": line.get_color(),
                "linestyle": line.get_linestyle(),
                "alpha": 0.3,
            }
            axes.errorbar(result.times, values, errors, **style)
    labels = [label for label, *_ in curves]
    axes.legend(lines, labels, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.2)


COMMAND = Command(
    name="evolve",
    summary="Evolve a state in time, and follow its populations",
    example="hubbard --lattice 3x2 --encoding aux --time 2 --steps 40 -o quench.png",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

"""`fermiloom evolve`: populations and observables in time."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from fermiloom.studies.evolve import Evolution

_OUTCOMES_SHOWN = 10
_MOST_CURVES = 14


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encoding_option(parser)
    options.add_mode_order_option(parser)
    parser.add_argument(
        "--observe",
        action=options.CommaSeparated,
        metavar="energy,FILE",
        help="also follow the energy, and the operators in these files",
    )
    options.add_evolution_options(parser)
    options.add_backend_options(parser)


def title(result: Evolution) -> str:
    facts = [result.encoding, f"{counted(result.qubits, 'qubit')} on {result.backend}"]
    if result.shots:
        facts.append(counted(result.shots, "shot"))
    return f"{result.model}, from {result.initial}\n{', '.join(filter(None, facts))}"


def table(result: Evolution) -> Table:
    return [
        Column("time", result.times.tolist(), "z.6g"),
        *_populations(result),
        *_observables(result),
    ]


def report(result: Evolution) -> Iterator[str | Table]:
    yield title(result)
    yield table(result)
    if result.probabilities is None:
        return
    shares = result.probabilities
    likeliest = sorted(shares, key=lambda bits: (-shares[bits], bits))[:_OUTCOMES_SHOWN]
    yield f"At the final time, the likeliest {len(likeliest)} of {counted(len(shares), 'outcome')}:"
    yield [Column("outcome", likeliest), Column("share", [shares[b] for b in likeliest], ".4f")]
    yield [
        Column("fidelity", [result.fidelity], ".4f"),
        Column("raw fidelity", [result.raw_fidelity], ".4f"),
        Column("kept", [result.kept], ".4f"),
    ]


def draw(figure: Figure, result: Evolution) -> None:
    """The populations as a map and, when few enough to follow, as curves; then the observables."""
    has_curves = len(result.labels) <= _MOST_CURVES
    observables = _observables(result)
    heights = [3.0] * (1 + has_curves) + [2.0] * bool(observables)
    figure.set_size_inches(8, 0.8 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    _draw_map(panels[0], result)
    if has_curves:
        _draw_curves(panels[1], result, _populations(result))
        panels[1].set(ylabel="population", ylim=(-0.03, 1.03))
    if observables:
        _draw_curves(panels[-1], result, observables)
        panels[-1].set(ylabel="expectation value")
    panels[-1].set(xlabel="time")
    figure.suptitle(title(result))


def _populations(result: Evolution) -> Table:
    series = result.populations.T.tolist()
    return [Column(label, values, "z.4f") for label, values in zip(result.labels, series)]


def _observables(result: Evolution) -> Table:
    columns = []
    for name, values in result.observables.items():
        parts = {name: values}
        if values.dtype.kind == "c":
            parts = {f"Re {name}": values.real, f"Im {name}": values.imag}
        columns += [Column(heading, part.tolist(), "z.6f") for heading, part in parts.items()]
    return columns


def _draw_map(axes: Axes, result: Evolution) -> None:
    modes = range(len(result.labels))
    mesh = axes.pcolormesh(
        result.times, modes, result.populations.T, vmin=0, vmax=1, rasterized=True
    )
    stride = 1 + len(modes) // 19
    axes.set_yticks(modes[::stride], result.labels[::stride])
    axes.invert_yaxis()
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.025, 1)), label="population")


def _draw_curves(axes: Axes, result: Evolution, columns: Table) -> None:
    lines = [axes.plot(result.times, column.values)[0] for column in columns]
    headings = [column.heading for column in columns]
    axes.legend(lines, headings, loc="center left", bbox_to_anchor=(1, 0.5), labelspacing=0.2)


COMMAND = Command(
    name="evolve",
    summary="Evolve a state in time, and follow its populations",
    example="hubbard --lattice 3x2 --encoding aux --time 2 --steps 40 -o quench.png",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

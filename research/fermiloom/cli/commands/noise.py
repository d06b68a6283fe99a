"""`fermiloom noise`: what depolarising noise does to an evolution in each encoding."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.noise.study import NoiseErrors

_SHOWN = (
    ("encoding", "encoding", ""),
    ("qubits", "qubits", ""),
    ("CNOTs", "two_qubit_gates", ""),
    ("rate", "error_rate", "g"),
    ("error", "error", ".5f"),
    ("+-", "standard_error", ".5f"),
    ("selected", "postselected_error", ".5f"),
    ("+-", "postselected_standard_error", ".5f"),
    ("kept", "kept", ".3f"),
)


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser)
    options.add_encodings_option(parser)
    options.add_taper_option(parser)
    options.add_mode_order_option(parser)
    options.add_evolution_options(parser)
    group = parser.add_argument_group("noise")
    group.add_argument(
        "--error-rates",
        action=options.CommaSeparated,
        metavar="P,...",
        help="total chance of a Pauli error after each CNOT (default: 0.0001,0.0003,0.001)",
    )
    for flag, meaning in (
        ("--one-qubit-error", "of a Pauli error after each one-qubit gate"),
        ("--idle-error", "of a Pauli error for each layer of CNOTs that a qubit waits through"),
        ("--readout-error", "that each qubit is misread"),
    ):
        group.add_argument(flag, type=float, metavar="P", help=f"chance {meaning} (default: 0.0)")
    group.add_argument(
        "--noisy-checks", action="store_true", help="count the gates that measure the stabilizers"
    )
    group.add_argument(
        "--trajectories", type=int, metavar="N", help="faulty runs for each row (default: 2000)"
    )
    group.add_argument("--seed", type=int, metavar="N", help="for the errors (default: 0)")
    group.add_argument("--threads", type=int, metavar="N", help="(default: every core)")
    options.add_cluster_options(parser)


def title(result: NoiseErrors) -> str:
    steps = counted(result.steps, "step")
    return f"{result.model}, from {result.initial} to time {result.time:g} in {steps}"


def table(result: NoiseErrors) -> Table:
    keys = [field.name for field in fields(result.rows[0])]
    return [Column(key, [getattr(row, key) for row in result.rows]) for key in keys]


def report(result: NoiseErrors) -> Iterator[str | Table]:
    from fermiloom.studies.noise.plots import FEW_SURVIVORS

    yield title(result)
    yield [Column(name, [getattr(r, key) for r in result.rows], s) for name, key, s in _SHOWN]
    for skipped in result.skipped:
        yield f"{skipped.encoding} does not apply: {skipped.reason}"
    checks = "counted" if result.noisy_checks else "left out; --noisy-checks counts it"
    yield (
        "The error is the mean absolute error of the final populations, +- one standard error.\n"
        "Selected shots are those that pass every stabilizer and symmetry.\n"
        f"The noise of the gates that measure stabilizers is {checks}."
    )
    if rough := sum(r.kept < 1 and r.survivors < FEW_SURVIVORS for r in result.rows):
        yield (
            f"In {counted(rough, 'row')}, fewer than {FEW_SURVIVORS} faulty trajectories pass: "
            "too few to trust the selected error. Raise --trajectories."
        )


def draw(figure: Figure, result: NoiseErrors) -> None:
    from fermiloom.studies.noise.plots import draw_rows

    figure.set_size_inches(10, 4.2)
    draw_rows(figure, {"": [asdict(row) for row in result.rows]})
    figure.suptitle(title(result))


COMMAND = Command(
    name="noise",
    summary="Measure what gate noise does to an evolution in each encoding",
    example="hubbard --lattice 2x2 --encodings jw,aux --error-rates 0.0001,0.001 -o noise.png",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

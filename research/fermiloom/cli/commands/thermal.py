"""`fermiloom thermal`: thermal states from the variational quantum thermalizer."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted, field_column

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.thermal.result import Thermal


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, default="xyz")
    parser.epilog = f"MODEL must be of spins.\n\n{parser.epilog or ''}"
    group = parser.add_argument_group("training")
    group.add_argument(
        "--beta",
        action=options.CommaSeparated,
        metavar="BETA,...",
        help="inverse temperatures; each starts from the result of the last (default: 1.0)",
    )
    group.add_argument(
        "--distribution", metavar="NAME", help="correlated or product (default: correlated)"
    )
    for flag, meaning in (
        ("--layers", "of Heisenberg evolution; two for each spin unless given"),
        ("--iterations", "the most for each beta; 1000 unless given, or 100 with --shots"),
        ("--shots", "train by parameter shift, from N measurements of each circuit"),
        ("--seed", "for the first angles and the sampling (default: 0)"),
    ):
        group.add_argument(flag, type=int, metavar="N", help=meaning)
    group = parser.add_argument_group("the trained circuit")
    group.add_argument(
        "--backend", metavar="NAME", help="sample its energy on qsim, or on one such as fake_manila"
    )
    group.add_argument(
        "--samples", type=int, metavar="N", help="shots of each circuit there; 1024 unless given"
    )
    options.add_qasm_version_option(group)


def title(result: Thermal) -> str:
    training = f", trained on {counted(result.shots, 'shot')} a circuit" if result.shots else ""
    return (
        f"{result.model}: {result.distribution} distribution, {counted(result.layers, 'layer')}, "
        f"{counted(result.two_qubit_gates, 'CNOT')}{training}"
    )


def columns(result: Thermal, *keys: str) -> Table:
    return [
        field_column(result.rows, key, "g" if key == "beta" else "z.4f", key.replace("_", " "))
        for key in keys
    ]


def summary(result: Thermal) -> Table:
    keys = ("beta", "fidelity", "energy", "entropy", "free_energy", "exact_free_energy")
    table = columns(result, *keys)
    if result.backend:
        energy, error = columns(result, "sampled_energy", "sampled_energy_error")
        table.append(Column(f"energy on {result.backend} (simulated)", energy.values, energy.style))
        table.append(Column("standard error", error.values, error.style))
    return table


def table(result: Thermal) -> Table:
    averages = [
        Column(f"{prefix}{axis * weight}", [getattr(row, key)[k] for row in result.rows])
        for name, weight in (("magnetisation", 1), ("correlations", 2))
        for prefix, key in (("", name), ("exact ", f"exact_{name}"))
        for k, axis in enumerate("XYZ")
    ]
    return [*summary(result), *columns(result, "exact_energy", "exact_entropy"), *averages]


def report(result: Thermal) -> Iterator[str | Table]:
    yield title(result)
    yield summary(result)


def draw(figure: Figure, result: Thermal) -> None:
    from fermiloom.studies.thermal.plots import QUANTITIES, draw_quantity

    figure.set_size_inches(8, 6)
    for axes, key in zip(figure.subplots(2, 2).flat, QUANTITIES):
        draw_quantity(axes, [vars(row) for row in result.rows], key)
    figure.suptitle(title(result))


COMMAND = Command(
    name="thermal",
    summary="Train a circuit to prepare a spin model's thermal state",
    example="xyz --lattice triangular:2x2 --set jy=0.7,jz=0.4,hz=0.3 --beta 0.5,1,2",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
    own_format="OpenQASM",
)

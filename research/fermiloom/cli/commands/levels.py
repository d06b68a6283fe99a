"""`fermiloom levels`: the lowest energies of a model."""

from __future__ import annotations

from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from fermiloom.cli import options
from fermiloom.cli.command import Command
from fermiloom.cli.tables import Column, Table, counted, joined

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fermiloom.studies.levels.study import Levels


def add_options(parser: ArgumentParser) -> None:
    options.add_model_options(parser, any_sector=True)
    parser.add_argument("--count", type=int, metavar="N", help="levels to find (default: 4)")
    options.add_encoding_option(parser)
    options.add_taper_option(parser)


def title(result: Levels) -> str:
    sector = []
    if result.electrons is not None:
        sector.append(counted(result.electrons, "electron"))
    if result.spin is not None:
        sector.append(f"2 Sz = {result.spin}")
    return f"{joined(result.model, result.encoding)}: {joined(*sector) or 'all sectors'}"


def table(result: Levels) -> Table:
    energies = result.energies.tolist()
    return [
        Column("level", range(len(energies))),
        Column("energy", energies, "z.10f"),
        Column("excitation", [energy - energies[0] for energy in energies], "z.10f"),
    ]


def report(result: Levels) -> Iterator[str | Table]:
    yield title(result)
    yield table(result)


def draw(figure: Figure, result: Levels) -> None:
    axes = figure.subplots()
    places = range(len(result.energies))
    axes.hlines(result.energies, [k - 0.4 for k in places], [k + 0.4 for k in places], linewidth=2)
    if len(places) <= 12:
        for label, group in groupby(places, key=lambda k: f"{result.energies[k]:z.6g}"):
            equal = list(group)
            middle = ((equal[0] + equal[-1]) / 2, result.energies[equal[0]])
            axes.annotate(
                label, middle, (0, 4), textcoords="offset points", ha="center", fontsize="small"
            )
    axes.set(xlabel="level", ylabel="energy", xlim=(-0.6, len(places) - 0.4), ymargin=0.1)
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    figure.suptitle(title(result))


COMMAND = Command(
    name="levels",
    summary="Find the lowest energies by exact diagonalisation",
    example="hubbard --lattice 2x2 --electrons 4 --spin 0",
    add_options=add_options,
    report=report,
    table=table,
    draw=draw,
)

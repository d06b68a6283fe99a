"""Energy levels as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    joined,
)

if TYPE_CHECKING:
    from fermiloom.studies.levels.result import Levels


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

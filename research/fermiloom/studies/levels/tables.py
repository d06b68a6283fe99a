"""Energy levels as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    joined,
)
from fermiloom.states.sectors import sector_name

if TYPE_CHECKING:
    from fermiloom.studies.levels.result import Levels


def title(result: Levels) -> str:
    return f"{joined(result.model, result.encoding)}: {sector_name(result.electrons, result.spin)}"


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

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


def sector_name(electrons: int | None, spin: int | None, particle: str = "electron") -> str:
    """A sector in words."""
    number = None if electrons is None else counted(electrons, particle)
    return joined(number, None if spin is None else f"2 Sz = {spin}") or "all sectors"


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

"""The errors under noise as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    counted,
)

if TYPE_CHECKING:
    from fermiloom.studies.noise.result import NoiseErrors

FEW_SURVIVORS = 20
"""A post-selected error that rests on fewer faulty trajectories has no reliable error bar."""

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


def title(result: NoiseErrors) -> str:
    steps = counted(result.steps, "step")
    return f"{result.model}, from {result.initial} to time {result.time:g} in {steps}"


def table(result: NoiseErrors) -> Table:
    keys = [field.name for field in fields(result.rows[0])]
    return [Column(key, [getattr(row, key) for row in result.rows]) for key in keys]


def report(result: NoiseErrors) -> Iterator[str | Table]:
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

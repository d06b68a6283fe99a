"""The errors under noise as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from typing import TYPE_CHECKING

from fermiloom.results.tables import (
    Column,
    Table,
    abridged,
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
    ("rate", "error_rate", ".3g"),
    ("error", "error", ".5f"),
    ("+-", "standard_error", ".5f"),
    ("selected", "postselected_error", ".5f"),
    ("+-", "postselected_standard_error", ".5f"),
    ("kept", "kept", ".3f"),
)


def title(result: NoiseErrors) -> str:
    steps = counted(result.steps, "step")
    model = result.model if result.device is None else f"{result.model} on {result.device}"
    return f"{model}, from {abridged(result.initial)} to time {result.time:g} in {steps}"


def table(result: NoiseErrors) -> Table:
    keys = [field.name for field in fields(result.rows[0])]
    return [Column(key, [getattr(row, key) for row in result.rows]) for key in keys]


def report(result: NoiseErrors) -> Iterator[str | Table]:
    yield title(result)
    yield [Column(name, [getattr(r, key) for r in result.rows], s) for name, key, s in _SHOWN]
    if schemes := {row.encoding or "spins": row.scheme for row in result.rows if row.scheme}:
        yield "\n".join(f"{name}: {scheme}" for name, scheme in schemes.items())
    for skipped in result.skipped:
        yield f"{skipped.encoding} does not apply: {skipped.reason}"
    checks = "counted" if result.noisy_checks else "left out; --noisy-checks counts it"
    yield (
        "The error is the mean absolute error of the final populations, +- one standard error.\n"
        "Selected shots are those that pass every stabilizer and symmetry.\n"
        f"The noise of the gates that measure stabilizers is {checks}."
    )
    yield "\n".join(_method(result))
    if rough := sum(r.kept < 1 and r.survivors < FEW_SURVIVORS for r in result.rows):
        yield (
            f"In {counted(rough, 'row')}, fewer than {FEW_SURVIVORS} faulty trajectories pass: "
            "too few to trust the selected error. Raise --trajectories."
        )


def _method(result: NoiseErrors) -> Iterator[str]:
    yield f"Simulated on the {result.engine} engine."
    if result.interaction_at_zero:
        yield "The interaction is off, but its gates are kept, at angle zero."
    if result.calibrated:
        yield (
            "Gates, waiting qubits and readout err as the device's calibration says.\n"
            "The rate is the mean over the circuit's two-qubit gates."
        )
    elif result.device is not None:
        yield "Every coupler of the device has the same error rate."

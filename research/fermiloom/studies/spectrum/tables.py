"""A scan as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.jobs import plan_cost, plan_table, where_run
from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    start_energy,
)

if TYPE_CHECKING:
    from fermiloom.studies.spectrum.result import Spectrum


def title(result: Spectrum) -> str:
    facts = [
        result.encoding,
        f"{counted(result.qubits, 'qubit')} on {where_run(result.backend, result.simulated)}",
        f"coupling {result.coupling:g}, time {result.time:g}",
        counted(result.steps, "step") if result.steps else None,
        counted(result.shots, "shot") if result.shots else None,
    ]
    return f"{result.model}: {result.mode} from {result.initial}\n{', '.join(filter(None, facts))}"


def table(result: Spectrum) -> Table:
    if result.plan is not None:
        return plan_table(result.plan)
    columns = [
        Column("frequency", result.frequencies.tolist(), ".6f"),
        Column("probability", result.probabilities.tolist(), ".4f"),
    ]
    if result.simulated is not None:
        columns.append(
            Column(
                "back end", [where_run(result.backend, result.simulated)] * len(result.frequencies)
            )
        )
    return columns


def report(result: Spectrum) -> Iterator[str | Table]:
    yield title(result)
    if result.plan is not None:
        yield plan_table(result.plan)
        yield plan_cost(result.plan)
        if result.most_points and any(job.status != "stored" for job in result.plan):
            yield (
                "An adaptive scan chooses its later frequencies from these results, so more jobs "
                f"may follow, up to {result.most_points} frequencies in all."
            )
        return
    if result.noise_model:
        yield f"Noise model: {result.noise_model}."
    if result.initial_energy is not None:
        yield start_energy(result.initial_energy, result.initial_sector)
    if len(result.frequencies) == 1:
        yield f"Chance of a flip at {result.frequencies[0]:g}: {result.probabilities[0]:.4f}"
        return
    low, high = result.window
    yield (
        f"{counted(len(result.peaks), 'peak')} in {len(result.frequencies)} frequencies "
        f"from {low:g} to {high:g} {result.unit or ''}".rstrip()
    )
    if result.peaks:
        yield _peaks(result)
        yield (
            f"Matrix elements assume that the start has weight {result.overlap:g} in each line's "
            "initial level\n(--overlap), and that coupling * element * time is at most pi/2."
        )


def _peaks(result: Spectrum) -> Table:
    columns = []
    for name, style in (("frequency", ".5f"), ("height", ".4f"), ("matrix_element", ".4f")):
        heading = name.replace("_", " ")
        columns.append(Column(heading, [getattr(peak, name) for peak in result.peaks], style))
        errors = [getattr(peak, f"{name}_error", None) for peak in result.peaks]
        if result.shots and any(error is not None for error in errors):
            columns.append(Column(f"± {heading}", errors, style))
    return columns

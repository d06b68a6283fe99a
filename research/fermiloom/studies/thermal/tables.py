"""Thermal states as text and as a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from fermiloom.results.jobs import plan_cost, plan_table, where_run
from fermiloom.results.tables import (
    Column,
    Table,
    counted,
    field_column,
)

if TYPE_CHECKING:
    from fermiloom.studies.thermal.result import Thermal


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
    if result.backend and result.plan is None:
        source = where_run(result.backend, result.simulated)
        energy, error = columns(result, "sampled_energy", "sampled_energy_error")
        table.append(Column(f"energy on {source}", energy.values, energy.style))
        table.append(Column("standard error", error.values, error.style))
    return table


def table(result: Thermal) -> Table:
    if result.plan is not None:
        return plan_table(result.plan)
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
    if result.plan is not None:
        yield plan_table(result.plan)
        yield plan_cost(result.plan)
    if result.noise_model:
        yield f"Noise model: {result.noise_model}."

"""The plan of a dry run, and the name of a device, as every study prints them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

from fermiloom.hardware.plan import PlannedJob
from fermiloom.results.tables import Column, Table, counted


def plan_table(plan: Sequence[PlannedJob]) -> Table:
    """A row for each job."""
    return [Column("job", range(1, len(plan) + 1))] + [
        Column(
            field.name.replace("two_", "two-").replace("_", " "),
            [getattr(job, field.name) for job in plan],
            ".1f" if field.name == "seconds" else "",
        )
        for field in fields(PlannedJob)
    ]


def plan_cost(plan: Sequence[PlannedJob]) -> str:
    """What is still to be paid for."""
    new = [job for job in plan if job.status == "new"]
    shots = sum(job.circuits * job.shots for job in new)
    cost = f"Dry run: nothing was submitted. To run: {counted(len(new), 'job')}, {shots:,} shots"
    if any(job.seconds is None for job in new):
        return f"{cost}."
    return f"{cost}, about {sum(job.seconds or 0 for job in new):.1f} s of device time."


def where_run(backend: str, simulated: bool | None) -> str:
    """A back end's name, which for a fake device says so."""
    return f"{backend} (simulated)" if simulated else backend

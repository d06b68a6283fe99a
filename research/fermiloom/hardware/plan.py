"""What a run would cost, without running it."""

from collections.abc import Sequence
from dataclasses import dataclass

from fermiloom.hardware.backend import Backend
from fermiloom.hardware.limits import Size, size_of, warn_if_costly
from fermiloom.hardware.standing import Job, Runnable, Standing, standings


@dataclass(frozen=True)
class PlannedJob:
    """A job's `Size`, and whether it is `new`, `submitted` or `stored`."""

    primitive: str
    status: str
    circuits: int
    shots: int
    two_qubit_gates: int
    two_qubit_depth: int
    depth: int
    seconds: float | None


def plan(jobs: Sequence[Job], backend: Backend) -> tuple[PlannedJob, ...]:
    """A row for each job that the service has run, or would be given."""
    groups = standings(jobs, backend).values()
    rows = [(piece, _size(piece, backend)) for group in groups for piece in group]
    if not backend.simulated:
        warn_if_costly(size for piece, size in rows if piece.status == "new")
    return tuple(
        PlannedJob(piece.job.definition["primitive"], piece.status, **vars(size))
        for piece, size in rows
    )


def _size(piece: Standing, backend: Backend) -> Size:
    """As it was sent, if that is known: the device may have changed since, or be gone."""
    if piece.trouble:
        raise piece.trouble
    job, facts = piece.job, piece.submitted.facts if piece.submitted else piece.result or {}
    if "size" in facts:
        return Size(**facts["size"])
    if isinstance(job, Runnable):
        return job.size()
    return size_of(job.circuits(), job.share.shots, backend.device)

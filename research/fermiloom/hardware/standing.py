"""What a job is, and where it stands: stored, with the service, or still to be paid for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, runtime_checkable

from fermiloom.hardware.backend import Backend, Program
from fermiloom.hardware.limits import MOST_SECONDS, Size
from fermiloom.hardware.tickets import Submitted, Ticket, attempts, overrun
from fermiloom.store import key_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


class Share(NamedTuple):
    """One job's part of the work: some of the circuits, and the `part`-th batch of their shots."""

    indices: tuple[int, ...]
    shots: int
    part: int


class Job(Protocol):
    """One call of a primitive, as far as is needed to find and read its result."""

    @property
    def programs(self) -> Sequence[Program]:
        """The circuits that it was asked for, before transpiling."""

    @property
    def share(self) -> Share:
        """Its part of the work."""

    @property
    def definition(self) -> dict[str, Any]:
        """What it runs, before transpiling, since that changes with each calibration."""

    def circuits(self) -> "list[QuantumCircuit]":
        """Each circuit that takes `share.shots` executions."""

    def read(self, result: Any) -> dict[str, Any]:
        """The runtime's result as JSON data."""


@runtime_checkable
class Runnable(Protocol):
    """What a job has besides, unless it is of a kind that only an earlier release submitted."""

    def size(self) -> Size:
        """What it would take on today's chip."""

    def facts(self) -> dict[str, Any]:
        """The JSON data that its result cannot be decoded without."""

    def send(self, tag: str) -> Any:
        """Hand it to the service, and return the runtime's job."""

    def rehearsed(self) -> dict[str, Any]:
        """Its result on a fake device."""

    def halves(self) -> Sequence[Job]:
        """Two jobs that share its shots, or none if it has only one."""


@dataclass(eq=False)
class Standing:
    """A job with its `result`, or else its `submitted` twin, or else the `ticket` to send it by.

    Attributes:
        trouble: Why the service could not be asked about it, or why it cannot run today.
        halved: The jobs of which it is a half, a quarter, and so on.
    """

    job: Job
    result: dict[str, Any] | None = None
    submitted: Submitted | None = None
    ticket: Ticket | None = None
    trouble: ValueError | None = None
    halved: tuple[Job, ...] = ()

    @property
    def status(self) -> str:
        """`stored`, `submitted` or `new`."""
        if self.result is not None:
            return "stored"
        return "submitted" if self.submitted else "new"


def standings(jobs: Iterable[Job], backend: Backend) -> dict[str, list[Standing]]:
    """By each job's key: its standing, or those of its pieces if it is too long. It only reads."""
    distinct = {key_of(job.definition): job for job in jobs}
    return {key: _pieces(job, backend, ()) for key, job in distinct.items()}


def _pieces(job: Job, backend: Backend, halved: tuple[Job, ...]) -> list[Standing]:
    store = backend.store
    if store and (record := store.load(job.definition)):
        return [Standing(job, record.value, halved=halved)]
    found = Standing(job, halved=halved)
    halves = job.halves() if isinstance(job, Runnable) and not backend.simulated else ()
    too_long = bool(halves and store and store.load(overrun(job.definition)))
    try:
        for found.ticket in () if too_long else attempts(job.definition, backend):
            if (earlier := found.ticket.find()) is None:
                too_long = bool(halves) and _outlasts_the_limit(job)
                break
            if not earlier.has_failed:
                found.submitted = earlier
                break
            if too_long := bool(halves) and earlier.ran_too_long:
                break
    except ValueError as error:
        found.trouble = error
    if not too_long:
        return [found]
    return [piece for half in halves for piece in _pieces(half, backend, (*halved, job))]


def _outlasts_the_limit(job: Job) -> bool:
    """With a margin of two, since the estimate leaves out the service's overhead."""
    return isinstance(job, Runnable) and 2 * (job.size().seconds or 0) > MOST_SECONDS

"""Jobs that are paid for once: split to the service's limit, saved, and resumed."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from fermiloom.hardware.backend import Backend, Program
from fermiloom.progress import track
from fermiloom.store import Store, key_of

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

MOST_EXECUTIONS = 10_000_000
"""IBM's limit on circuits times shots in one job."""
_FAILED = ("ERROR", "CANCELLED")
_AGAIN = "run the same command again: it collects what exists and submits only the rest"

_logger = logging.getLogger("fermiloom")


class Share(NamedTuple):
    """One job's part of the work: some of the circuits, and the `part`-th batch of their shots."""

    indices: tuple[int, ...]
    shots: int
    part: int


class Job(Protocol):
    """One call of a primitive."""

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

    def submit(self) -> tuple[Any, dict[str, Any]]:
        """The runtime's job, and the JSON data that its result cannot be decoded without."""

    def read(self, result: Any) -> dict[str, Any]:
        """The runtime's result as JSON data."""


@dataclass(frozen=True)
class _Submitted:
    handle: Any
    facts: dict[str, Any]


def split(costs: Sequence[int], shots: int) -> Iterator[Share]:
    """Share out circuits, of which the `k`-th takes at most `costs[k]` executions a shot."""
    most = max(1, MOST_EXECUTIONS // max(costs, default=1))
    for part, start in enumerate(range(0, shots, most)):
        batch = min(most, shots - start)
        indices: list[int] = []
        used = 0
        for index, cost in enumerate(costs):
            if indices and used + cost * batch > MOST_EXECUTIONS:
                yield Share(tuple(indices), batch, part)
                indices, used = [], 0
            indices.append(index)
            used += cost * batch
        if indices:
            yield Share(tuple(indices), batch, part)


def stored_result(job: Job, backend: Backend) -> dict[str, Any] | None:
    """The job's result, if it has already arrived."""
    record = backend.store.load(job.definition) if backend.store else None
    return record.value if record else None


def earlier_facts(job: Job, backend: Backend) -> dict[str, Any] | None:
    """What the store holds of the job's result or first submission. This needs no network."""
    ticket = backend.store.load(_ticket(job, backend, 0)) if backend.store else None
    return stored_result(job, backend) or (ticket.value if ticket else None)


def was_submitted(job: Job, backend: Backend) -> bool:
    """Whether the job is with the service, and has not failed."""
    return bool(backend.store and not backend.simulated and _resume(job, backend, backend.store)[1])


def collect(jobs: Sequence[Job], backend: Backend) -> list[dict[str, Any]]:
    """Each job's result: from the store, from an earlier submission, or from a new one."""
    from qiskit.exceptions import QiskitError

    results = [stored_result(job, backend) for job in jobs]
    missing = [k for k, result in enumerate(results) if result is None]
    store = backend.store
    if store and len(missing) < len(jobs):
        _logger.info(
            "Read %d of %d jobs from %s", len(jobs) - len(missing), len(jobs), store.folder
        )
    for k in missing:
        if not was_submitted(jobs[k], backend):  # One that is paid for need not fit today's chip.
            jobs[k].circuits()
    if store and missing:
        store.require_writable()

    failures = []
    queued = {}
    try:
        if store and not backend.simulated:
            queued = {k: _submit_once(jobs[k], backend, store) for k in missing}
    except (QiskitError, OSError) as error:
        raise ValueError(f"{backend.name} did not take a job: {error}; {_AGAIN}") from error
    for k in missing if backend.simulated else track(missing, "jobs"):
        try:
            if backend.simulated and (rehearsed := getattr(jobs[k], "rehearsed", None)):
                result = rehearsed()
            else:
                submitted = queued.get(k) or _Submitted(*jobs[k].submit())
                result = submitted.facts | jobs[k].read(submitted.handle.result())
        except (QiskitError, OSError) as error:
            failures.append(error)
            continue
        results[k] = store.save(jobs[k].definition, result).value if store else result
    if failures:
        raise ValueError(
            f"{len(failures)} of {len(jobs)} jobs on {backend.name} gave no result: {failures[0]}"
            + ("" if backend.simulated else f"; {_AGAIN}")
        ) from failures[0]
    return [result for result in results if result is not None]


def _submit_once(job: Job, backend: Backend, store: Store) -> _Submitted:
    ticket, earlier = _resume(job, backend, store)
    if earlier:
        _logger.info("Waiting for job %s, submitted earlier", earlier.facts["job_id"])
        return earlier
    handle, facts = job.submit()
    facts |= {"job_id": handle.job_id(), "instance": handle.instance}
    _logger.info("Submitted job %s to %s, kept in %s", handle.job_id(), backend.name, store.folder)
    saved = store.save(ticket, facts).value
    if saved["job_id"] == handle.job_id():
        return _Submitted(handle, facts)
    handle.cancel()  # Another process submitted the same work first.
    return _Submitted(backend.device.service.job(saved["job_id"]), saved)


def _ticket(job: Job, backend: Backend, attempt: int) -> dict[str, Any]:
    return {"submission": key_of(job.definition), "attempt": attempt, "seed": backend.seed}


def _resume(job: Job, backend: Backend, store: Store) -> tuple[dict[str, Any], _Submitted | None]:
    """The definition of the first attempt that has not failed, and its job if it was made."""
    from qiskit.exceptions import QiskitError

    for attempt in count():
        ticket = _ticket(job, backend, attempt)
        if (record := store.load(ticket)) is None:
            break
        try:
            handle = backend.device.service.job(record.value["job_id"])
            status = handle.status()
        except QiskitError as error:
            raise ValueError(
                f"cannot fetch job {record.value['job_id']}: {error}; try again with the account "
                f"that submitted it, or delete {store.path(ticket)} to pay for a new job"
            ) from error
        if status not in _FAILED:
            return ticket, _Submitted(handle, record.value)
    return ticket, None

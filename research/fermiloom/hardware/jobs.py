"""Jobs that are paid for once: split to the service's limit, saved, and resumed."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fermiloom.hardware.backend import Backend
from fermiloom.hardware.limits import warn_if_costly
from fermiloom.hardware.standing import Job, Runnable, Share, Standing, standings
from fermiloom.hardware.tickets import Submitted, attempts, overrun
from fermiloom.progress import track
from fermiloom.store import key_of

MOST_EXECUTIONS = 10_000_000
"""IBM's limit on circuits times shots in one job."""
_AGAIN = "run the same command again: it collects what exists and submits only the rest"

_logger = logging.getLogger("fermiloom")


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
    ticket = next(attempts(job.definition, backend), None)
    return stored_result(job, backend) or (ticket.facts() if ticket else None)


def collect(jobs: Sequence[Job], backend: Backend) -> list[dict[str, Any]]:
    """Each job's result: from the store, from an earlier submission, or from a new one.

    A job that ran in pieces has the first one's result, with all of them under `"pieces"`.
    """
    groups = standings(jobs, backend)
    pieces = [piece for group in groups.values() for piece in group]
    missing, store = [piece for piece in pieces if piece.result is None], backend.store
    if store and (stored := len(pieces) - len(missing)):
        _logger.info("Read %d of %d jobs from %s", stored, len(pieces), store.folder)
    if backend.simulated:
        _rehearse(missing, backend)
    else:
        _buy(missing, len(pieces), backend)
    results = ([piece.result or {} for piece in groups[key_of(j.definition)]] for j in jobs)
    return [each[0] | ({"pieces": each} if len(each) > 1 else {}) for each in results]


def pieces_of(result: dict[str, Any]) -> list[dict[str, Any]]:
    """The result of each job that the service ran for this one."""
    return result.get("pieces", [result])


def job_ids(results: Iterable[dict[str, Any]]) -> tuple[str, ...] | None:
    """The service's names for the jobs, unless they ran on a fake device."""
    names = (piece.get("job_id") for result in results for piece in pieces_of(result))
    return tuple(dict.fromkeys(filter(None, names))) or None


def noise_model(results: Iterable[dict[str, Any]]) -> str | None:
    """What simulated the jobs, if they ran on a fake device."""
    names = {name for r in results for name in r.get("noise_model", "").split(" and ") if name}
    return " and ".join(sorted(names, key=str.lower)) or None


def _prepared(pieces: Sequence[Standing], backend: Backend) -> list[Runnable]:
    """A circuit that does not fit, or a folder that is closed, must stop a run before it costs."""
    jobs: list[Runnable] = []
    for piece in pieces:
        piece.job.circuits()
        if not isinstance(piece.job, Runnable):
            raise ValueError(
                "this run was begun with the Estimator, whose jobs are still read but no longer "
                "submitted; choose another folder or seed to run it afresh"
            )
        jobs.append(piece.job)
    if backend.store and pieces:
        backend.store.require_writable()
    return jobs


def _rehearse(pieces: Sequence[Standing], backend: Backend) -> None:
    for piece, job in zip(pieces, _prepared(pieces, backend)):
        _keep(piece, job.rehearsed(), backend)


def _buy(pieces: Sequence[Standing], total: int, backend: Backend) -> None:
    """Submit what is new, and wait. Whatever goes wrong, keep every result that is ready."""
    obstacle = next((piece.trouble for piece in pieces if piece.trouble), None)
    try:
        if obstacle is None:
            _submit(pieces, backend)
    except ValueError as error:
        obstacle = error
    waiting = [(piece, job) for piece in pieces if (job := piece.submitted)]
    failures = []
    for piece, job in track(waiting, "jobs"):
        if not obstacle or job.status == "DONE":
            try:
                _keep(piece, _fetched(piece.job, job), backend)
            except ValueError as error:
                failures.append(error)
    if obstacle:
        raise obstacle
    if failures:
        reasons = "\n".join(dict.fromkeys(map(str, failures)))
        message = f"{len(failures)} of {total} jobs on {backend.name} gave no result: {reasons}"
        raise ValueError(message) from failures[0]


def _submit(pieces: Sequence[Standing], backend: Backend) -> None:
    from qiskit.exceptions import QiskitError

    for piece in pieces:
        if earlier := piece.submitted:
            _logger.info("Waiting for job %s, submitted earlier", earlier.facts["job_id"])
            piece.submitted = earlier.ticket.confirm(earlier)
    new = [piece for piece in pieces if piece.submitted is None]
    jobs = _prepared(new, backend)
    warn_if_costly(job.size() for job in jobs)
    for piece, job in zip(new, jobs):
        assert piece.ticket  # A real device always has a store.
        for whole in piece.halved:
            piece.ticket.store.add(overrun(whole.definition), None)
        try:
            piece.submitted = piece.ticket.send(job.facts() | {"size": vars(job.size())}, job.send)
        except (QiskitError, OSError) as error:
            raise ValueError(f"{backend.name} did not confirm a job: {error}; {_AGAIN}") from error


def _fetched(job: Job, submitted: Submitted) -> dict[str, Any]:
    from qiskit.exceptions import QiskitError
    from qiskit_ibm_runtime.exceptions import RuntimeJobMaxTimeoutError

    name, ticket = submitted.facts["job_id"], submitted.ticket
    way_on = (
        "run the same command again to ask once more, "
        f"or first delete {ticket.store.path(ticket.definition)} to pay for a new job"
    )
    try:
        if (result := submitted.handle.result()) is not None:
            return submitted.facts | job.read(result)
    except RuntimeJobMaxTimeoutError as error:
        remedy = "take fewer circuits, or shorter ones"
        if isinstance(job, Runnable) and job.halves():
            remedy = "run the same command again to submit it as two jobs of half the shots"
        raise ValueError(f"job {name} ran too long (error 1305); {remedy}") from error
    except (QiskitError, OSError) as error:
        raise ValueError(f"job {name}: {error}; {_AGAIN}") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise ValueError(f"the reply to job {name} cannot be read; {way_on}") from error
    raise ValueError(f"job {name} is done, but IBM sent nothing for it; {way_on}")


def _keep(piece: Standing, result: dict[str, Any], backend: Backend) -> None:
    store = backend.store
    piece.result = store.save(piece.job.definition, result).value if store else result

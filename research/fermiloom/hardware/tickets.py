"""The store's records of what was handed to IBM, by which no job is bought twice.

An *intent* is written before a job is sent, and holds a tag that the job carries. It gives way to
a *ticket*, with the job's id, once the service answers. So an intent alone means that the answer
was lost, and the tag tells whether the job was. Both hold what the result cannot be read without.
"""

import logging
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import Any

from fermiloom.hardware.backend import Backend
from fermiloom.store import Store, key_of

_logger = logging.getLogger("fermiloom")


@dataclass(frozen=True)
class Ticket:
    """One attempt at a job."""

    backend: Backend
    store: Store
    job_key: str
    attempt: int = 0

    @property
    def definition(self) -> dict[str, Any]:
        """What the store knows it by."""
        return {"submission": self.job_key, "attempt": self.attempt, "seed": self.backend.seed}

    def facts(self) -> dict[str, Any] | None:
        """What was noted when it was sent, or about to be. This needs no network."""
        record = self.store.load(self.definition)
        return record.value if record else next(self._intents(), None)

    def find(self) -> "Submitted | None":
        """The job, if the service took it."""
        from qiskit.exceptions import QiskitError

        record = self.store.load(self.definition)
        try:
            if record:
                handle = self.backend.service.job(record.value["job_id"])
                return Submitted(self, handle, handle.status(), record.value)
            for facts in self._intents():
                where = {"job_tags": [facts["tag"]], "instance": facts["instance"]}
                for handle in self.backend.service.jobs(limit=1, descending=False, **where):
                    facts |= {"job_id": handle.job_id()}
                    return Submitted(self, handle, handle.status(), facts)
        except (QiskitError, OSError) as error:
            name = f"job {record.value['job_id']}" if record else "a job whose reply was lost"
            path = self.store.path(self.definition if record else self._intent(0))
            raise ValueError(
                f"cannot fetch {name}: {error}; try again with the account that submitted it, "
                f"or delete {path} to pay for a new job"
            ) from error
        return None

    def send(self, facts: dict[str, Any], submit: Callable[[str], Any]) -> "Submitted":
        """Have `submit` make the job, with the tag that it is given."""
        # The tag is random, so that the same work in another folder is another experiment.
        tag = f"fermiloom-{uuid.uuid4().hex}"
        facts = facts | {"tag": tag, "instance": self.backend.device._instance}
        for number in count():
            if self.store.add(self._intent(number), facts):
                break
        handle, where = submit(tag), (self.backend.name, self.store.folder)
        _logger.info("Submitted job %s to %s, kept in %s", handle.job_id(), *where)
        return self.confirm(Submitted(self, handle, "QUEUED", facts | {"job_id": handle.job_id()}))

    def confirm(self, job: "Submitted") -> "Submitted":
        """Write the ticket. If another process sent the same work first, that job stands."""
        from qiskit.exceptions import QiskitError

        saved = self.store.save(self.definition, job.facts).value
        for number in reversed(range(len(list(self._intents())))):
            self.store.discard(self._intent(number))
        if saved["job_id"] == job.facts["job_id"]:
            return job
        with suppress(QiskitError):  # It may have ended already.
            job.handle.cancel()
        return self.find() or job

    def _intent(self, number: int) -> dict[str, Any]:
        return self.definition | {"intent": number}

    def _intents(self) -> Iterator[dict[str, Any]]:
        for number in count():
            if (record := self.store.load(self._intent(number))) is None:
                return
            yield record.value


@dataclass(frozen=True)
class Submitted:
    """A job that the service has, with the `status` last seen."""

    ticket: Ticket
    handle: Any
    status: str
    facts: dict[str, Any]

    @property
    def has_failed(self) -> bool:
        """Whether it will give no result."""
        return self.status in ("ERROR", "CANCELLED")

    @property
    def ran_too_long(self) -> bool:
        """Whether it ended in IBM's error 1305, as the same job would again."""
        from qiskit.exceptions import QiskitError
        from qiskit_ibm_runtime.exceptions import RuntimeJobMaxTimeoutError

        try:
            if self.status == "ERROR":
                self.handle.result()
        except QiskitError as error:
            return isinstance(error, RuntimeJobMaxTimeoutError)
        return False


def attempts(definition: dict[str, Any], backend: Backend) -> Iterator[Ticket]:
    """The first attempt at a job, the second, and so on; none on a simulated device."""
    if backend.store and not backend.simulated:
        key = key_of(definition)
        yield from (Ticket(backend, backend.store, key, attempt) for attempt in count())


def overrun(definition: dict[str, Any]) -> dict[str, Any]:
    """The definition of the note that a job is too long, and is to run as two halves."""
    return {"too_long": key_of(definition), "seed": definition["seed"]}

"""A scan on an IBM device, real or fake: a circuit for each frequency."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fermiloom.hardware.backend import Backend
from fermiloom.hardware.jobs import collect, job_ids, noise_model
from fermiloom.hardware.plan import PlannedJob, plan
from fermiloom.hardware.provenance import as_first_found
from fermiloom.hardware.sampling import SamplerJob, measurements, sampler_jobs
from fermiloom.progress import track
from fermiloom.store import key_of
from fermiloom.studies.spectrum.circuit import measured, probe_circuits
from fermiloom.studies.spectrum.formula import Formula

_SAME = 1e-2
"""In units of 1 / time. A line is over five of them wide."""


class Unmeasured(Exception):  # noqa: N818
    """Ends a dry run, at the first batch of frequencies that the store lacks."""


@dataclass(eq=False)
class DeviceScan:
    """Called with a batch of frequencies, it gives the shares of flips, with no mitigation."""

    formula: Formula
    backend: Backend
    shots: int
    dry_run: bool
    _jobs: list[SamplerJob] = field(default_factory=list)
    _results: list[dict[str, Any]] = field(default_factory=list)
    _plan: list[PlannedJob] = field(default_factory=list)

    def __call__(self, frequencies: np.ndarray) -> np.ndarray:
        frequencies = self._as_first_chosen(frequencies)
        circuits = track(probe_circuits(self.formula, frequencies), "circuits", len(frequencies))
        jobs = sampler_jobs(list(map(measured, circuits)), self.backend, self.shots)
        if self.dry_run:
            self._plan += plan(jobs, self.backend)
            if any(job.status != "stored" for job in self._plan):
                raise Unmeasured
        results = collect(jobs, self.backend)
        self._jobs += jobs
        self._results += results
        flipped = str(1 - self.formula.probe.bit)
        counts = (reading.counts for reading in measurements(jobs, results))
        return np.array([table.get(flipped, 0) / sum(table.values()) for table in counts])

    @property
    def facts(self) -> dict[str, Any]:
        """The result's fields that say what ran, or would."""
        if self.dry_run:
            return {"plan": tuple(self._plan)}
        return {"job_ids": job_ids(self._results), "noise_model": noise_model(self._results)}

    def _as_first_chosen(self, frequencies: np.ndarray) -> np.ndarray:
        """An adaptive scan's later batches follow a fit, whose last digits are the processor's."""
        if not self._jobs:
            return frequencies
        earlier = [key_of(job.definition) for job in self._jobs]
        question = {"frequencies after": earlier, "count": len(frequencies)}
        first = as_first_found(question, frequencies.tolist, self.backend, keep=not self.dry_run)
        is_same = abs(first - frequencies).max() * self.formula.probe.time < _SAME
        return np.array(first) if is_same else frequencies

"""The Estimator jobs of the first release. They are collected and read, but never submitted."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.hardware.backend import Backend, Program
from fermiloom.hardware.jobs import split
from fermiloom.hardware.standing import Share, standings
from fermimap.algebra.paulis import PauliSum

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


@dataclass(frozen=True, eq=False)
class EstimatorJob:
    """Every observable after each of some circuits. At resilience 1, readout is mitigated."""

    programs: Sequence[Program]
    observables: Sequence[PauliSum]
    resilience_level: int
    backend: Backend
    share: Share

    @cached_property
    def definition(self) -> dict[str, Any]:
        """See `Job`."""
        return {
            "primitive": "estimator",
            "resilience_level": self.resilience_level,
            "circuits": [program.qasm for program in self.programs],
            "observables": [[(s, c.real) for s, c in o.items()] for o in self.observables],
            **self.backend.definition,
            **self.share._asdict(),
        }

    def circuits(self) -> "list[QuantumCircuit]":
        """See `Job`. The Estimator added basis changes and calibrations of its own."""
        return list(map(self.backend.fitted, self.programs))

    def read(self, result: Any) -> dict[str, Any]:
        """See `Job`."""
        return {
            "values": [pub.data.evs.tolist() for pub in result],
            "errors": [pub.data.stds.tolist() for pub in result],
        }


def earlier_estimates(
    programs: Sequence[Program],
    observables: Sequence[PauliSum],
    backend: Backend,
    shots: int,
    corrected: bool,
) -> list[list[EstimatorJob]]:
    """The raw jobs, and the `corrected` ones; but only if every one is stored or submitted."""
    from qiskit.quantum_info import SparsePauliOp

    strings = SparsePauliOp.sum([observable.to_qiskit() for observable in observables]).paulis
    bases = len(strings.unique().group_qubit_wise_commuting())
    levels = [
        [
            EstimatorJob([programs[k] for k in share.indices], observables, level, backend, share)
            for share in split([2 * bases + 1] * len(programs), shots)
        ]
        for level in range(1 + corrected)
    ]
    jobs = [job for level in levels for job in level]
    paid = [
        own.status != "new" or bool(own.trouble) for (own,) in standings(jobs, backend).values()
    ]
    if any(paid) and not all(paid):
        message = f"only {sum(paid)} of this run's {len(paid)} Estimator jobs were made"
        warnings.warn(f"{message}, so its observables are taken from new counts", stacklevel=2)
    return levels if all(paid) else []


def estimates(
    jobs: Sequence[EstimatorJob], results: Sequence[dict[str, Any]]
) -> tuple[np.ndarray, np.ndarray]:
    """Values and standard errors, each of shape `(observables, circuits)`."""
    shape = 1 + max(max(job.share.indices) for job in jobs), len(jobs[0].observables)
    shots, sums, variances = np.zeros((3, *shape))
    for job, result in zip(jobs, results, strict=True):
        rows, weight = list(job.share.indices), job.share.shots
        shots[rows] += weight
        sums[rows] += weight * np.array(result["values"])
        variances[rows] += (weight * np.array(result["errors"])) ** 2
    return (sums / shots).T, (np.sqrt(variances) / shots).T

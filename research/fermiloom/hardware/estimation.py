"""Expectation values through the runtime's Estimator, raw and with its readout mitigation."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.hardware.backend import Backend, Program, notes_of
from fermiloom.hardware.jobs import Share, split
from fermimap.algebra.paulis import PauliSum

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit

RAW, READOUT_MITIGATED = 0, 1
"""The Estimator's resilience levels."""


@dataclass(frozen=True, eq=False)
class EstimatorJob:
    """Every observable after each of some unmeasured circuits, in `bases` measurement bases."""

    programs: Sequence[Program]
    observables: Sequence[PauliSum]
    bases: int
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
        """See `Job`. The Estimator adds basis changes and calibrations of its own."""
        return [self.backend.fitted(p) for p in self.programs for _ in range(self.bases)]

    def submit(self) -> tuple[Any, dict[str, Any]]:
        """See `Job`."""
        from qiskit_ibm_runtime import Estimator

        pubs = list(map(self._pub, self.programs))
        options = self.backend.options(self.definition)
        options |= {"resilience_level": self.resilience_level, "default_shots": self.share.shots}
        return Estimator(mode=self.backend.device, options=options).run(pubs), notes_of(
            self.programs
        )

    def _pub(self, program: Program) -> "tuple[QuantumCircuit, list[Any]]":
        circuit, placed = self.backend.fitted(program), program.placed
        layout = list(placed.qubits) if placed else circuit.layout
        operators = (each.to_qiskit() for each in (placed or self).observables)
        return circuit, [each.apply_layout(layout, circuit.num_qubits) for each in operators]

    def read(self, result: Any) -> dict[str, Any]:
        """See `Job`."""
        return {
            "values": [pub.data.evs.tolist() for pub in result],
            "errors": [pub.data.stds.tolist() for pub in result],
        }


def estimator_jobs(
    circuits: "Sequence[cirq.Circuit | Program]",
    observables: Sequence[PauliSum],
    backend: Backend,
    shots: int,
    resilience_level: int,
) -> list[EstimatorJob]:
    """Jobs that take `shots` in each basis that the observables need, after each circuit."""
    from qiskit.quantum_info import SparsePauliOp

    strings = SparsePauliOp.sum([observable.to_qiskit() for observable in observables]).paulis
    bases = len(strings.unique().group_qubit_wise_commuting())
    n_qubits = observables[0].n_qubits
    programs = [c if isinstance(c, Program) else Program(c, n_qubits) for c in circuits]
    return [
        EstimatorJob(
            [programs[k] for k in s.indices], observables, bases, resilience_level, backend, s
        )
        # The Estimator may group the strings less well, and adds a calibration.
        for s in split([2 * bases + 1] * len(programs), shots)
    ]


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

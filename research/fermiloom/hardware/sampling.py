"""Measured Cirq circuits in, counts out, through the runtime's Sampler."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.hardware.backend import Backend, Program, notes_of
from fermiloom.hardware.counts import Batch, Measurement, bit_rows
from fermiloom.hardware.jobs import Share, collect, split
from fermiloom.store import key_of

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit


def sample(circuits: "Sequence[cirq.Circuit]", backend: Backend, shots: int) -> list[Measurement]:
    """Run circuits on `LineQubit`s, each ending in one `cirq.measure`; resume a stored run."""
    jobs = sampler_jobs(circuits, backend, shots)
    return measurements(jobs, collect(jobs, backend))


@dataclass(frozen=True, eq=False)
class SamplerJob:
    """Some circuits, then all zeros and all ones on each set of qubits that they measure."""

    programs: Sequence[Program]
    backend: Backend
    share: Share

    @cached_property
    def definition(self) -> dict[str, Any]:
        """See `Job`."""
        work = {"circuits": [program.qasm for program in self.programs], **self.share._asdict()}
        if any(labels := [program.label for program in self.programs]):
            work["labels"] = labels
        return {"primitive": "sampler", **self.backend.definition, **work}

    def circuits(self) -> "list[QuantumCircuit]":
        """See `Job`."""
        width = self.backend.device.num_qubits
        calibrations = [
            _calibration(qubits, bit, width)
            for qubits in _distinct_sets(self._measured())
            for bit in (0, 1)
        ]
        return [*map(self.backend.fitted, self.programs), *calibrations]

    def submit(self) -> tuple[Any, dict[str, Any]]:
        """See `Job`."""
        from qiskit_ibm_runtime import Sampler

        sampler = Sampler(mode=self.backend.device, options=self.backend.options(self.definition))
        return sampler.run(self.circuits(), shots=self.share.shots), self.facts()

    def facts(self) -> dict[str, Any]:
        """The JSON data that the result cannot be decoded without."""
        return {"qubits": self._measured(), **notes_of(self.programs)}

    def rehearsed(self) -> dict[str, Any]:
        """The result on a fake device. Each job has noise of its own."""
        from fermiloom.hardware.rehearsal import rehearse

        backend = self.backend
        run = rehearse(
            self.circuits(),
            backend.device,
            self.share.shots,
            int(key_of(self.definition), 16),
            twirling=backend.twirling,
            dynamical_decoupling=backend.dynamical_decoupling,
        )
        return self.facts() | {"counts": run.counts, "noise_model": run.noise_model}

    def read(self, result: Any) -> dict[str, Any]:
        """Qiskit puts bit 0 on the right; this is the one place that turns its strings round."""
        tables = (pub.join_data().get_counts() for pub in result)
        return {"counts": [dict(sorted((s[::-1], n) for s, n in t.items())) for t in tables]}

    def _measured(self) -> list[list[int]]:
        return [_measured_qubits(self.backend.fitted(program)) for program in self.programs]


def sampler_jobs(
    circuits: "Sequence[cirq.Circuit | Program]", backend: Backend, shots: int
) -> list[SamplerJob]:
    """The jobs that `sample` runs, for `plan` or `collect`."""
    if shots < 1:
        raise ValueError(f"the number of shots must be at least 1, not {shots}")
    programs = [each if isinstance(each, Program) else _program(each) for each in circuits]
    # At worst, each circuit lands on qubits of its own and brings two calibrations.
    shares = split([3] * len(programs), shots)
    return [SamplerJob([programs[k] for k in share.indices], backend, share) for share in shares]


def measurements(
    jobs: Sequence[SamplerJob], results: Sequence[dict[str, Any]]
) -> list[Measurement]:
    """Each circuit's counts, gathered from the jobs that ran it."""
    batches: dict[int, list[Batch]] = {}
    for job, result in zip(jobs, results, strict=True):
        sets, calibrations = _distinct_sets(result["qubits"]), result["counts"][len(job.programs) :]
        runs = zip(result["qubits"], result["counts"], result.get("placed") or repeat(None))
        for index, (qubits, counts, notes) in zip(job.share.indices, runs):
            k = sets.index(sorted(set(qubits)))
            zeros, ones = map(_share_of_ones, calibrations[2 * k : 2 * k + 2])
            flips = np.array([zeros, 1 - ones])[:, [sets[k].index(qubit) for qubit in qubits]]
            batches.setdefault(index, []).append(Batch(counts, flips, notes))
    return [Measurement(batches[k], (jobs[0].backend.seed, k)) for k in sorted(batches)]


def _program(circuit: "cirq.Circuit") -> Program:
    if not circuit.has_measurements():
        raise ValueError("a circuit measures nothing; end it with cirq.measure")
    return Program(circuit, 1 + max(qubit.x for qubit in circuit.all_qubits()))


def _measured_qubits(circuit: "QuantumCircuit") -> list[int]:
    """The physical qubit behind each classical bit."""
    qubits = {
        circuit.find_bit(gate.clbits[0]).index: circuit.find_bit(gate.qubits[0]).index
        for gate in circuit.get_instructions("measure")
    }
    return [qubits[bit] for bit in sorted(qubits)]


def _distinct_sets(measured: Sequence[Sequence[int]]) -> list[list[int]]:
    return sorted(map(sorted, set(map(frozenset, measured))))


def _calibration(qubits: list[int], bit: int, width: int) -> "QuantumCircuit":
    from qiskit import QuantumCircuit

    circuit = QuantumCircuit(width, len(qubits))
    if bit:
        circuit.x(qubits)
    circuit.measure(qubits, range(len(qubits)))
    return circuit


def _share_of_ones(counts: dict[str, int]) -> np.ndarray:
    return np.average(bit_rows(counts), axis=0, weights=list(counts.values()))

"""Measured Cirq circuits in, counts out, through the runtime's Sampler."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.hardware import jobs as job_layer
from fermiloom.hardware.backend import Backend, Program, notes_of
from fermiloom.hardware.counts import Batch, Measurement, bit_rows
from fermiloom.hardware.jobs import collect, pieces_of, split
from fermiloom.hardware.limits import Size, allowed_seconds, size_of, twirls
from fermiloom.hardware.standing import Share
from fermiloom.hardware.tallies import counts_from, stored_counts
from fermiloom.progress import track
from fermiloom.store import key_of

if TYPE_CHECKING:
    import cirq
    from qiskit import QuantumCircuit

_WORST_COST = 3
"""Executions a shot, if each circuit lands on qubits of its own and brings two calibrations."""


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
    half: tuple[int, ...] = ()
    """Which half it is of a job that was too long, which half of that, and so on."""

    @cached_property
    def definition(self) -> dict[str, Any]:
        """See `Job`."""
        work = {"circuits": [program.qasm for program in self.programs], **self.share._asdict()}
        if any(labels := [program.label for program in self.programs]):
            work["labels"] = labels
        if self.half:
            work["half"] = list(self.half)
        return {"primitive": "sampler", **self.backend.definition, **work}

    @property
    def shots(self) -> int:
        """Those that each circuit truly gets."""
        is_twirled = self.backend.twirling and not self.backend.simulated
        return math.prod(self._twirls) if is_twirled else self.share.shots

    def circuits(self) -> "list[QuantumCircuit]":
        """See `Job`."""
        width = self.backend.device.num_qubits
        programs = track(self.programs, f"circuits fitted to {self.backend.name}")
        fitted = list(map(self.backend.fitted, programs))
        calibrations = [
            _calibration(qubits, bit, width)
            for qubits in _distinct_sets(self._measured())
            for bit in (0, 1)
        ]
        return [*fitted, *calibrations]

    def size(self) -> Size:
        """See `Runnable`."""
        return self._size

    def send(self, tag: str) -> Any:
        """See `Runnable`."""
        from qiskit_ibm_runtime import Sampler

        allowed = allowed_seconds(self._size.seconds, len(self.half))
        options: dict[str, Any] = {"max_execution_time": allowed}
        options["environment"] = {"job_tags": [tag]}
        if self.backend.dynamical_decoupling:
            options["dynamical_decoupling"] = {"enable": True, "sequence_type": "XY4"}
        if self.backend.twirling:
            options["twirling"] = {"enable_gates": True, "enable_measure": True}
            names = ("num_randomizations", "shots_per_randomization")
            options["twirling"].update(zip(names, self._twirls))
        sampler = Sampler(mode=self.backend.device, options=options)
        return sampler.run(self.circuits(), shots=self.shots)

    def facts(self) -> dict[str, Any]:
        """See `Runnable`."""
        return {"qubits": self._measured(), **notes_of(self.programs)}

    def rehearsed(self) -> dict[str, Any]:
        """See `Runnable`. Each job has noise of its own."""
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
        counts = list(map(stored_counts, run.counts))
        return self.facts() | {"counts": counts, "noise_model": run.noise_model}

    def halves(self) -> "list[SamplerJob]":
        """See `Runnable`."""
        shots = self.share.shots
        return [
            replace(self, share=self.share._replace(shots=(shots + k) // 2), half=(*self.half, k))
            for k in (range(2) if shots > 1 else ())
        ]

    def read(self, result: Any) -> dict[str, Any]:
        """Qiskit puts bit 0 on the right; this is the one place that turns its strings round."""
        tables = (pub.join_data().get_counts() for pub in result)
        return {"counts": [stored_counts({s[::-1]: n for s, n in t.items()}) for t in tables]}

    @cached_property
    def _size(self) -> Size:
        return size_of(self.circuits(), self.shots, self.backend.device)

    @property
    def _twirls(self) -> tuple[int, int]:
        most = job_layer.MOST_EXECUTIONS // (_WORST_COST * len(self.programs))
        return twirls(self.share.shots, most)

    def _measured(self) -> list[list[int]]:
        return [_measured_qubits(self.backend.fitted(program)) for program in self.programs]


def sampler_jobs(
    circuits: "Sequence[cirq.Circuit | Program]", backend: Backend, shots: int
) -> list[SamplerJob]:
    """The jobs that `sample` runs, for `plan` or `collect`."""
    if shots < 1:
        raise ValueError(f"the number of shots must be at least 1, not {shots}")
    programs = [each if isinstance(each, Program) else _program(each) for each in circuits]
    shares = split([_WORST_COST] * len(programs), shots)
    return [SamplerJob([programs[k] for k in share.indices], backend, share) for share in shares]


def measurements(
    jobs: Sequence[SamplerJob], results: Sequence[dict[str, Any]]
) -> list[Measurement]:
    """Each circuit's counts, gathered from the jobs that ran it."""
    batches: dict[int, list[Batch]] = {}
    pairs = zip(jobs, results, strict=True)
    for job, result in ((job, piece) for job, whole in pairs for piece in pieces_of(whole)):
        tables = list(map(counts_from, result["counts"]))
        sets, calibrations = _distinct_sets(result["qubits"]), tables[len(job.programs) :]
        runs = zip(result["qubits"], tables, result.get("placed") or repeat(None))
        for index, (qubits, counts, notes) in zip(job.share.indices, runs):
            k = sets.index(sorted(set(qubits)))
            zeros, ones = map(_share_of_ones, calibrations[2 * k : 2 * k + 2])
            flips = np.array([zeros, 1 - ones])[:, [sets[k].index(qubit) for qubit in qubits]]
            batches.setdefault(index, []).append(Batch(counts, flips, notes))
    return [Measurement(batches[k], (jobs[0].backend.seed, k)) for k in sorted(batches)]


def shots_taken(jobs: Sequence[SamplerJob], results: Sequence[dict[str, Any]] = ()) -> int:
    """The shots that the first circuit got, or with no results would get. Twirling rounds them."""
    first = [k for k, job in enumerate(jobs) if job.share.indices[0] == jobs[0].share.indices[0]]
    if not results:
        return sum(jobs[k].shots for k in first)
    tables = (piece["counts"][0] for k in first for piece in pieces_of(results[k]))
    return sum(sum(counts_from(table).values()) for table in tables)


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

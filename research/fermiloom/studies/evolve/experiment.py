"""The jobs of an evolution on a device.

A job is known by its circuits for all-to-all qubits, which no calibration changes. What runs is
built for the day's chip, and how to decode that is stored with the job.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.hardware.backend import Backend, Placed, Program
from fermiloom.hardware.estimation import RAW, READOUT_MITIGATED, EstimatorJob, estimator_jobs
from fermiloom.hardware.jobs import Job, earlier_facts
from fermiloom.hardware.sampling import SamplerJob, sampler_jobs
from fermiloom.hardware.symmetries import Decoder, decoder
from fermiloom.hardware.tomography import basis_changes
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.studies.evolve.placing import Placer, estimated
from fermimap.algebra.paulis import PauliSum


@dataclass(frozen=True, eq=False)
class Experiment:
    """A circuit for each time, then those of tomography; and the Estimator's, at each level."""

    quench: Quench
    meter: Meter
    backend: Backend
    shots: int
    mitigation: tuple[str, ...]
    tomography: bool

    @cached_property
    def observables(self) -> dict[str, PauliSum]:
        """Those that the Estimator measures."""
        return estimated(self.quench.system, self.meter)

    @cached_property
    def reader(self) -> Decoder:
        """Of the all-to-all circuits. Stabilizers that take no gates to read are always read."""
        encoding = self.quench.system.encoding
        whole = decoder(encoding.parities, encoding.checks)
        if "symmetry" in self.mitigation or not whole.gates:
            return whole
        return decoder(encoding.parities, encoding.checks.take([]))

    @cached_property
    def evolutions(self) -> list[list[Gate]]:
        """The all-to-all gates up to each time."""
        system, formula = self.quench.system, self.quench.formula
        opening = list(preparation(system, self.quench.start).gates)
        steps = track(range(1, formula.steps + 1), "circuits")
        return [opening, *([*opening, *formula.circuit(system, k).gates] for k in steps)]

    @cached_property
    def jobs(self) -> tuple[list[SamplerJob], list[list[EstimatorJob]]]:
        """The Sampler's, and the Estimator's raw and then mitigated."""
        if self.is_left_to_qiskit:
            samplers, estimators = self._built
            return _unplaced(samplers), list(map(_unplaced, estimators))
        return self._built

    @cached_property
    def is_left_to_qiskit(self) -> bool:
        """Whether the run was begun with its all-to-all circuits, as the first release ran them.

        It then ends so too, lest it mix two formulas.
        """
        earlier = (earlier_facts(job, self.backend) for job in every_job(*self._built))
        return any(facts is not None and "placed" not in facts for facts in earlier)

    @cached_property
    def _built(self) -> tuple[list[SamplerJob], list[list[EstimatorJob]]]:
        placer, reader = Placer(self.quench, self.backend), self.reader
        bases = basis_changes(self.quench.system.n_qubits) if self.tomography else []
        operators, times = list(self.observables.values()), list(enumerate(self.evolutions))
        sampled = partial(placer.sampled, with_checks=len(reader.checks) > 0)
        measured = [self._program([*g, *reader.gates], partial(sampled, k)) for k, g in times]
        last = self.evolutions[-1]
        measured += [self._program([*last, *turn], partial(placer.turned, turn)) for turn in bases]
        samplers = sampler_jobs(measured, self.backend, self.shots)
        if not operators:
            return samplers, []
        unmeasured = [
            self._program(gates, partial(placer.unmeasured, k, self.meter), measure=False)
            for k, gates in times
        ]
        levels = [RAW, READOUT_MITIGATED] if "readout" in self.mitigation else [RAW]
        jobs_at = partial(estimator_jobs, unmeasured, operators, self.backend, self.shots)
        return samplers, list(map(jobs_at, levels))

    def _program(
        self, gates: Sequence[Gate], place: Callable[[], Placed], *, measure: bool = True
    ) -> Program:
        import cirq

        n_qubits = self.quench.system.n_qubits
        circuit = Circuit(n_qubits, gates).to_cirq()
        if measure:
            circuit += cirq.Moment(cirq.measure(*cirq.LineQubit.range(n_qubits), key="m"))
        return Program(circuit, n_qubits, place)


def every_job(samplers: list[SamplerJob], estimators: list[list[EstimatorJob]]) -> list[Job]:
    """In the order in which they are submitted."""
    return [*samplers, *(job for group in estimators for job in group)]


def _unplaced(jobs: list[Any]) -> list[Any]:
    return [replace(job, programs=[replace(p, place=None) for p in job.programs]) for job in jobs]

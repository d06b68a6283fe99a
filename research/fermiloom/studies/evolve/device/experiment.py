"""The jobs of an evolution on a device.

A job is known by circuits for all-to-all qubits, which no calibration changes. What runs is built
for the day's chip, and how to decode that is stored with the job. Each purpose has jobs of its
own, so that one can be added to a finished run.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.system import System
from fermiloom.hardware.backend import Backend, Placed, Program
from fermiloom.hardware.estimation import EstimatorJob, earlier_estimates
from fermiloom.hardware.extrapolation import SCALES
from fermiloom.hardware.jobs import earlier_facts
from fermiloom.hardware.sampling import SamplerJob, sampler_jobs
from fermiloom.hardware.symmetries import Decoder, decoder
from fermiloom.hardware.tomography import basis_changes
from fermiloom.models.model import Model
from fermiloom.observables.measuring import Meter
from fermiloom.observables.strings import Strings, strings_of
from fermiloom.progress import track
from fermiloom.simulation.gaussian.free_limit import FAINT, faint_factors, faintly_interacting
from fermiloom.simulation.quench import Quench
from fermiloom.store import key_of
from fermiloom.studies.evolve.device.placing import Placer
from fermimap.errors import NotApplicable


class Purpose(NamedTuple):
    """A circuit for each time that reads the `modes`, or for each time and each of the `terms`'
    groups; or the bases of `tomography`. `training` turns the interaction off."""

    reads: str
    training: bool = False
    folds: int = 1

    def __str__(self) -> str:
        read = {"modes": "populations", "terms": "observables"}.get(self.reads, self.reads)
        return read + ", training" * self.training + f", noise x{self.folds}" * (self.folds > 1)


MODES, TOMOGRAPHY = Purpose("modes"), Purpose("tomography")


@dataclass(frozen=True, eq=False)
class Experiment:
    """What is asked of the device."""

    quench: Quench
    meter: Meter
    backend: Backend
    shots: int
    mitigation: tuple[str, ...]
    tomography: bool

    @cached_property
    def jobs(self) -> dict[Purpose, list[SamplerJob]]:
        """In the order in which they are submitted."""
        if self._first_release:
            jobs = {MODES: [_unplaced(job) for job in self._first_release]}
        else:
            jobs = {MODES: self._jobs_of(self._programs)}
        for variant in self.variants:
            if variant != MODES:
                jobs[variant] = self._jobs_of(self._further(variant))
            if self.strings.groups:
                purpose = variant._replace(reads="terms")
                jobs[purpose] = self._jobs_of(self._further(purpose))
        if self.tomography and max(jobs[MODES][-1].share.indices) < len(self._programs):
            jobs[TOMOGRAPHY] = self._jobs_of(self._tomography)
        return jobs

    @cached_property
    def variants(self) -> list[Purpose]:
        """The run itself, and its twins that the mitigation needs."""
        if "training" in self.mitigation:
            return [MODES, MODES._replace(training=True)]
        return [MODES._replace(folds=k) for k in (SCALES if "zne" in self.mitigation else [1])]

    @cached_property
    def strings(self) -> Strings:
        """What the shots must give."""
        estimated = self.operators if self.estimator_jobs else {}
        wanted = {k: each for k, each in self.meter.observables.items() if k not in estimated}
        system = self.quench.system
        parities = [c.modes for c in system.sector(self.quench.start) if c.modulus]
        return strings_of(Meter(self.meter.size, wanted), system.model, parities)

    @cached_property
    def faint(self) -> Quench:
        """The quench that training runs."""
        system = self.quench.system
        if isinstance(system, LowRank):
            return replace(self.quench, system=replace(system, strength=FAINT))
        try:
            model = faintly_interacting(system.model)
        except NotApplicable as error:
            raise NotApplicable(f"{error}; use the mitigation zne in place of training") from None
        formula = self.quench.formula
        if formula.drive:
            formula = replace(formula, drive=formula.drive.scaled(faint_factors(system.model)))
        return replace(self.quench, system=System(model, system.encoding), formula=formula)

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

    @property
    def is_left_to_qiskit(self) -> bool:
        """Whether the run was begun with its all-to-all circuits, as the first release ran them.

        It then ends so too, lest it mix two formulas.
        """
        return bool(self._first_release)

    @cached_property
    def estimator_jobs(self) -> list[list[EstimatorJob]]:
        """Those of such a run, raw and then mitigated, if they were all paid for."""
        if not (self.is_left_to_qiskit and self.operators) or len(self.variants) > 1:
            return []
        system = self.quench.system
        operators = [system.observable(each, name) for name, each in self.operators.items()]
        programs = [self._program(gates, None, measure=False) for gates in self.evolutions]
        corrected = "readout" in self.mitigation
        return earlier_estimates(programs, operators, self.backend, self.shots, corrected)

    @cached_property
    def operators(self) -> dict[str, Model]:
        """The observables that such jobs measured."""
        return {k: o.operator for k, o in self.meter.observables.items() if o.operator is not None}

    @cached_property
    def _first_release(self) -> list[SamplerJob]:
        """That release put the circuits of tomography in the same jobs."""
        if self.backend.store:
            tried = [self._programs + self._tomography] if self.tomography else []
            for jobs in map(self._jobs_of, [*tried, self._programs]):
                earlier = (earlier_facts(job, self.backend) for job in jobs)
                if any(facts is not None and "placed" not in facts for facts in earlier):
                    return jobs
        return []

    @cached_property
    def placers(self) -> dict[bool, Placer]:
        """By whether they train. Training needs a compiler that treats all angles alike."""
        trains = "training" in self.mitigation
        placer = Placer(self.quench, self.backend, 1 if trains else 3, self.is_left_to_qiskit)
        return {False: placer} | ({True: replace(placer, quench=self.faint)} if trains else {})

    @cached_property
    def _programs(self) -> list[Program]:
        return [
            self._program([*gates, *self.reader.gates], partial(self._place, MODES, k))
            for k, gates in enumerate(self.evolutions)
        ]

    @cached_property
    def _tomography(self) -> list[Program]:
        def place(turn: Sequence[Gate]) -> Placed:
            return self.placers[False].turned(turn)

        turns = basis_changes(self.quench.system.n_qubits)
        return [self._program([*self.evolutions[-1], *t], partial(place, t)) for t in turns]

    def _further(self, purpose: Purpose) -> list[Program]:
        """Known by a label on an empty circuit, which spares building each for all to all."""
        empty, groups = self._program([], None), self.strings.groups
        names = [(k, g.monomials.lists()) for k, g in enumerate(groups)]
        checks = "symmetry" in self.mitigation
        return [
            replace(
                empty,
                place=partial(self._place, purpose, steps, group),
                label=key_of({"after": key, "for": purpose, "terms": terms, "checks": checks}),
            )
            for steps, key in enumerate(key_of({"qasm": p.qasm}) for p in self._programs)
            for group, terms in (names if purpose.reads == "terms" else [(0, [])])
        ]

    def _place(self, purpose: Purpose, steps: int, group: int = 0) -> Placed:
        placer = self.placers[purpose.training]
        if purpose.reads == "modes":
            return placer.sampled(steps, len(self.reader.checks) > 0, purpose.folds)
        checks = "symmetry" in self.mitigation
        return placer.grouped(steps, self.strings.groups[group], checks, purpose.folds)

    def _jobs_of(self, programs: Sequence[Program]) -> list[SamplerJob]:
        return sampler_jobs(programs, self.backend, self.shots)

    def _program(
        self, gates: Sequence[Gate], place: Callable[[], Placed] | None, *, measure: bool = True
    ) -> Program:
        import cirq

        n_qubits = self.quench.system.n_qubits
        circuit = Circuit(n_qubits, gates).to_cirq()
        if measure:
            circuit += cirq.Moment(cirq.measure(*cirq.LineQubit.range(n_qubits), key="m"))
        return Program(circuit, n_qubits, place)


def _unplaced(job: SamplerJob) -> SamplerJob:
    return replace(job, programs=[replace(program, place=None) for program in job.programs])

"""From counts to the means of strings, by each method of mitigation in turn.

An array of means has the bootstrap replica, the time and the string as its axes.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fermiloom.circuits.system import Charge
from fermiloom.hardware.counts import Measurement
from fermiloom.hardware.extrapolation import extrapolated
from fermiloom.hardware.scrambling import scrambled_means
from fermiloom.hardware.selection import Outcomes
from fermiloom.hardware.training import trained
from fermiloom.observables.strings import Strings, widened
from fermiloom.progress import track
from fermiloom.simulation.averaging import symmetric_average
from fermiloom.simulation.quench import Quench
from fermiloom.studies.evolve.device.experiment import MODES, Experiment, Purpose
from fermiloom.studies.evolve.device.reference import as_run, free_means

_ALIKE = 0.05


@dataclass(frozen=True, eq=False)
class Analysis:
    """An experiment's counts. Without `wrong_particles`, each time has the fewest that will do."""

    run: Experiment
    counts: dict[Purpose, list[Measurement]]
    wrong_particles: int | None

    @cached_property
    def quench(self) -> Quench:
        """In the order of blocks that ran."""
        return as_run(self.run.quench, self.last_notes(MODES))

    @cached_property
    def strings(self) -> Strings:
        """The experiment's, and their images under the symmetries that are averaged over."""
        own = self.run.strings
        return widened(own, self._average[0]) if "averaging" in self.run.mitigation else own

    def last_notes(self, variant: Purpose) -> dict:
        """Those of its circuit for the final time."""
        return self.counts[variant][self.run.quench.formula.steps].batches[0].notes or {}

    def outcomes(self, variant: Purpose, time: int, group: int | None = None) -> Outcomes:
        """Of the circuit that reads the modes, or a group of terms."""
        if group is None:
            return self._outcomes[variant][time]
        return self._outcomes[variant._replace(reads="terms")][
            time * len(self.strings.groups) + group
        ]

    def tolerated(self, time: int, group: int | None = None) -> float:
        """The faults that a shot may have: alike in a circuit and its twins."""
        if "symmetry" not in self.run.mitigation:
            return np.inf
        if self.wrong_particles is not None:
            return self.wrong_particles
        return max(self.outcomes(v, time, group).fewest_tolerated for v in self.run.variants)

    def raw(self) -> np.ndarray:
        """From every shot as it was read."""
        return self._measured(MODES, raw=True)

    def mitigated(self) -> np.ndarray:
        """By all the methods chosen."""
        methods, variants = self.run.mitigation, self.run.variants
        rng = np.random.default_rng([self.run.backend.seed, len(methods)])
        if len(variants) == 1:
            means = self._measured(MODES)
        else:
            # Noise shrinks each mean towards its scrambled value.
            signals = [self._measured(variant) - self._floor(variant) for variant in variants]
            anchor = np.array([self.quench.start.anchor])
            floor = self._padded(
                scrambled_means(self.strings.sets, self._sector, anchor, np.ones(1))
            )
            if "training" in methods:
                self._warn_if_unlike(variants[1])
                faint = as_run(self.run.faint, self.last_notes(variants[1]))
                exact = free_means(faint, self.strings) - floor
                means = floor + trained(signals[0], signals[1], exact, self.strings.kinds, rng)
            else:
                means = floor + extrapolated(signals, self.strings.kinds, rng)
        if "averaging" in methods:
            matrix = self._average[1]
            for table in means:
                table[:, : matrix.shape[0]] = (matrix @ table[:, : matrix.shape[1]].T).T
        return means

    @cached_property
    def _average(self) -> tuple:
        quench = self.quench
        return symmetric_average(quench.system, quench.start, self.run.strings.sets, quench.formula)

    @cached_property
    def _sector(self) -> list[Charge]:
        return self.quench.system.sector(self.quench.start)

    @cached_property
    def _outcomes(self) -> dict[Purpose, list[Outcomes]]:
        return {
            purpose: [
                Outcomes(each, self.run.reader, self._sector if purpose.reads == "modes" else [])
                for each in measurements
            ]
            for purpose, measurements in self.counts.items()
        }

    def _measured(self, variant: Purpose, *, raw: bool = False) -> np.ndarray:
        strings, corrected = self.strings, not raw and "readout" in self.run.mitigation
        wholes = [each.of_shots for each in strings.wholes if each.of_shots]
        singles = [tuple((k,) for k in range(group.monomials.size)) for group in strings.groups]
        rows = []
        for time in track(range(self.quench.formula.steps + 1), "error bars"):
            row = [
                self.outcomes(variant, time, group).means(
                    sets,
                    wholes if group is None else [],
                    np.inf if raw else self.tolerated(time, group),
                    corrected,
                )
                for group, sets in [(None, strings.sets), *enumerate(singles)]
            ]
            rows.append(np.hstack(row))
        return np.stack(rows, axis=1)

    def _floor(self, variant: Purpose) -> np.ndarray:
        corrected, rows = "readout" in self.run.mitigation, []
        for time in range(self.quench.formula.steps + 1):
            kept = self.outcomes(variant, time).weights(self.tolerated(time), corrected)
            rows.append(scrambled_means(self.strings.sets, self._sector, *kept))
        return self._padded(np.stack(rows, axis=1))

    def _padded(self, floor: np.ndarray) -> np.ndarray:
        """Strings that are not diagonal scramble to 0."""
        rest = np.zeros((*floor.shape[:-1], len(self.strings.kinds) - floor.shape[-1]))
        return np.concatenate([floor, rest], axis=-1)

    def _warn_if_unlike(self, training: Purpose) -> None:
        own, twin = (self.last_notes(variant).get("gates") for variant in (MODES, training))
        if own is None or abs(own - twin) > _ALIKE * own:
            warnings.warn(
                "the stored circuits were compiled otherwise than those of training, which may "
                "therefore misjudge their noise; use a new seed to run both alike",
                stacklevel=2,
            )

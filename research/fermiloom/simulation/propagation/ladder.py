"""One operator's means at every time, at a ladder of ever finer thresholds."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from fermiloom.simulation.propagation.propagator import FINER, MOST_MODES, Propagator
from fermiloom.simulation.propagation.schedule import LightCone, Rotations, Schedule
from fermiloom.simulation.propagation.starts import Product, Start
from fermiloom.simulation.propagation.terms import RealTerms
from fermiloom.simulation.simulator import OutOfRoom
from fermimap.memory import available_bytes

RUNGS = 3
"""The thresholds that a value and its error come from."""
RATIO = 4.0

_SHARE_OF_MEMORY = 0.25  # A table that grows is copied, and so is an operator that meets singlets.
_TERMS_FOR_THREADS = 100_000


@dataclass(frozen=True, eq=False)
class Task:
    """An operator, and the starts in which its mean is wanted."""

    operator: RealTerms
    starts: list[Start]


@dataclass(frozen=True, eq=False)
class Ladder:
    """How every task is run.

    Attributes:
        truncations: Falling. A branch is dropped below this times the angle of a step.
        most_terms: A rung stops at the time at which it passes this, and leaves the later times
            to the rungs before it. The first `RUNGS` never do.
        sharers: The processes that share a machine's memory.
    """

    schedule: Schedule
    truncations: tuple[float, ...]
    most_terms: float = math.inf
    threads: int = 1
    sharers: int = 1

    def climb(self, task: Task) -> tuple[np.ndarray, np.ndarray]:
        """`means[rung, time, start]` of the finest rungs, finest first, and each time's truncation.

        Only the times that fitted in memory are given.
        """
        steps, size = self.schedule.steps, 0
        means = np.zeros((RUNGS, steps + 1, len(task.starts)))
        finest, counts = np.zeros(steps + 1), np.zeros(steps + 1, int)
        for rung, truncation in enumerate(self.truncations):
            threads = self.threads if size > _TERMS_FOR_THREADS else 1
            most = self.most_terms if rung >= RUNGS else math.inf
            values, size = self._run(task, truncation, steps, most, threads)
            steps = len(values) - 1
            means[1:, : steps + 1] = means[:-1, : steps + 1] if rung else values
            means[0, : steps + 1], finest[: steps + 1] = values, truncation
            counts[: steps + 1] += 1
        enough = counts >= min(RUNGS, len(self.truncations))
        return means[:, enough], finest[enough]

    def _run(
        self, task: Task, truncation: float, steps: int, most_terms: float, threads: int
    ) -> tuple[np.ndarray, int]:
        """The means up to `steps`, or as far as there is room; and the number of terms."""
        threshold, size = truncation * self.schedule.angle, 0
        means = np.zeros((steps + 1, len(task.starts)))
        for times in self.schedule.passes():
            modes, stretches = self._within_cone(
                task, [t for t in times if t[0] <= steps], threshold
            )
            propagator = Propagator(
                task.operator,
                modes,
                fermionic=self.schedule.fermionic,
                threshold=threshold,
                threads=threads,
                most_bytes=_SHARE_OF_MEMORY * available_bytes() / self.sharers,
            )
            means[0], done = [propagator.mean(start) for start in task.starts], 0
            with suppress(OutOfRoom):
                for (time, _), layers in zip(times, stretches):
                    if propagator.size > most_terms:
                        break
                    for layer in layers:
                        propagator.conjugate(layer)
                    means[time] = [propagator.mean(start) for start in task.starts]
                    done += 1
            if done < len(times):
                steps = min(steps, times[done][0] - 1)
            size = max(size, propagator.size)
        return means[: steps + 1], size

    def _within_cone(
        self, task: Task, times: list[tuple[int, list[Rotations]]], threshold: float
    ) -> tuple[np.ndarray, list[list[Rotations]]]:
        """The modes that matter, and each time's layers, for as long as monoprop can hold them."""
        cone, stretches = LightCone(task.operator, self.schedule, FINER * threshold), []
        products = (start for start in task.starts if isinstance(start, Product))
        pairs = {monomial for start in products for monomial, _ in start.rotations}
        modes = _with_partners({i >> 1 for monomial in task.operator for i in monomial}, pairs)
        reached = set(modes)
        for _, layers in times:
            stretch = [cone.through(layer) for layer in layers]
            reached.update(*((layer.monomials.values >> 1).tolist() for layer in stretch))
            if len(wider := _with_partners(reached, pairs)) > MOST_MODES:
                break
            modes = wider
            stretches.append(stretch)
        return np.array(sorted(modes)), stretches


def _with_partners(modes: set[int], pairs: set[tuple[int, ...]]) -> set[int]:
    return modes.union(*(own for m in pairs if (own := {i >> 1 for i in m}) & modes))

"""The product formula in the Heisenberg picture, for any lattice at short times."""

from collections import Counter
from collections.abc import Iterator
from importlib.util import find_spec
from typing import Any

import numpy as np

from fermiloom.executor import open_executor
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.propagation.ladder import RATIO, RUNGS, Ladder, Task
from fermiloom.simulation.propagation.propagator import MOST_MODES, NO_ROOM
from fermiloom.simulation.propagation.schedule import Schedule, schedule_of
from fermiloom.simulation.propagation.starts import start_of
from fermiloom.simulation.propagation.symmetry import orbits
from fermiloom.simulation.propagation.targets import Targets, is_linear, targets_of
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import OutOfRoom, Reading, Shots, Simulator
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.slater import Slater

TRUNCATION = 2e-4
"""The default. A branch is dropped below this times the angle of a step."""
MOST_TERMS = 2_000_000
"""By default, a time at which an operator has more terms is run at a coarser threshold."""

_SPARE_RUNGS = 2


def _require(quench: Quench, meter: Meter, shots: Shots | None) -> None:
    if find_spec("monoprop") is None:
        raise ValueError(
            "the propagation back end needs monoprop, which has wheels for Linux and Apple "
            "silicon and none for Windows; where there is one, pip install monoprop"
        )
    if shots:
        raise ValueError("propagation evolves observables and holds no state, so it has no shots")
    if not isinstance(quench.start, FockState | Singlets | Slater):
        raise ValueError(
            "propagation starts from bits, singlets or a Slater determinant, "
            f"not from {quench.start.label}"
        )
    for name, each in meter.observables.items():
        if not is_linear(each):
            raise ValueError(f"propagation holds no state, so it cannot give {name}")
        if (
            each.operator
            and len(np.unique(each.operator.monomials.monomials.values >> 1)) > MOST_MODES
        ):
            raise ValueError(
                f"propagation takes operators on up to {MOST_MODES:,} modes, and {name} has more"
            )


def _readings(quench: Quench, meter: Meter, _: Shots | None) -> Iterator[Reading]:
    """Each operator goes through all the times at once, so the work is done before any reading."""
    system, settings = quench.system, quench.settings
    conserved = [charge.modes for charge in system.sector(quench.start) if not charge.modulus]
    schedule = schedule_of(quench, conserved)
    targets = targets_of(meter, schedule.fermionic, conserved)
    start, tasks, members = start_of(quench.start), [], []
    for orbit in orbits(targets.operators, schedule):
        seen = [start.seen_from(image.modes, schedule.fermionic) for image in orbit]
        columns = {each: k for k, each in enumerate(dict.fromkeys(seen))}
        tasks.append(Task(targets.operators[orbit[0].place], list(columns)))
        members.append([(i.place, i.sign, columns[each]) for i, each in zip(orbit, seen)])
    with open_executor(settings.workers, settings.scheduler) as executor:
        ladder = _ladder(quench, schedule, executor.client)
        results = executor.map(ladder.climb, tasks, "operators")
    times = min(len(finest) for _, finest in results)
    means = np.empty((RUNGS, times, len(targets.operators)))
    for (values, _finest), own in zip(results, members):
        for place, sign, column in own:
            means[:, :, place] = sign * values[:, :times, column]
    coarsest = np.max([finest[:times] for _, finest in results], axis=0)
    return _assembled(targets, means, coarsest, schedule)


def _ladder(quench: Quench, schedule: Schedule, client: Any) -> Ladder:
    truncation, most_terms, rungs = quench.settings.truncation, np.inf, RUNGS
    if truncation is None:
        truncation, most_terms, rungs = TRUNCATION, MOST_TERMS, RUNGS + _SPARE_RUNGS
    ladder = tuple(truncation * RATIO**k for k in reversed(range(rungs if truncation else 1)))
    if client is None:
        return Ladder(schedule, ladder, most_terms, quench.threads)
    tasks_by_host: Counter[str] = Counter()
    for address, threads in client.nthreads().items():
        tasks_by_host[address.rpartition(":")[0]] += threads
    return Ladder(schedule, ladder, most_terms, sharers=max(tasks_by_host.values(), default=1))


def _assembled(
    targets: Targets, means: np.ndarray, truncations: np.ndarray, schedule: Schedule
) -> Iterator[Reading]:
    error = 0.0
    for time, truncation in enumerate(truncations):
        populations = targets.populations(means[:, time])
        observables = {name: each(means[:, time]) for name, each in targets.observables.items()}
        rungs = np.hstack(
            [each.reshape(RUNGS, -1) for each in (populations, *observables.values())]
        )
        turned = schedule.angle * time
        error = max(error, _estimate(rungs, truncation * (1 + turned) if turned else 0.0))
        finest = {name: values[0] for name, values in observables.items()}
        yield Reading(np.clip(populations[0], 0, 1), finest, truncation_error=error)
    if len(truncations) <= schedule.steps:
        raise OutOfRoom(NO_ROOM)


def _estimate(rungs: np.ndarray, floor: float) -> float:
    """From each result at the three thresholds, finest first.

    Errors fall about as the root of the threshold, so the last change is about the error that is
    left. It may be small by chance, and then the change before it, scaled down, stands in. All
    three may also drop the same terms, which the floor allows for.
    """
    near, far = abs(np.diff(rungs, axis=0)).max(axis=1)
    return float(max(near, far / RATIO**0.5) + floor)


SIMULATOR = Simulator(
    name="propagation",
    readings=_readings,
    require=_require,
    cost=lambda _: 1e12,
    approximate=True,
    has_amplitudes=False,
    options=("truncation", "workers", "scheduler"),
)

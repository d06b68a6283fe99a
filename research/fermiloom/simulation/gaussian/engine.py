"""The product formula on free fermions, whose state is a matrix of the modes' size."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fermiloom.models.model import Model
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench, Settings
from fermiloom.simulation.simulator import Reading, Shots, Simulator, reading_of
from fermiloom.states.state import State
from fermimap.memory import require_memory

_LEAST_COST = 1 << 24  # Below this, a back end that holds the amplitudes is as good.


def _require(quench: Quench, _: Meter, shots: Shots | None) -> None:
    from fermiloom.simulation.gaussian.evolution import prepared

    prepared(quench)
    if shots:
        record = shots.count * (12 * quench.start.size + 32)
        require_memory(record, f"a record of {shots.count:,} shots", "take fewer")


def _states(quench: Quench) -> Iterator[State]:
    from fermiloom.simulation.gaussian.evolution import states

    return states(quench)


def _readings(quench: Quench, meter: Meter, shots: Shots | None) -> Iterator[Reading]:
    from threadpoolctl import ThreadpoolController

    from fermiloom.simulation.gaussian.chains import without_phase

    rng, pools = np.random.default_rng(shots.seed if shots else 0), ThreadpoolController()
    for state in _states(quench):
        with pools.limit(limits=quench.threads, user_api="blas"):
            reading = reading_of(without_phase(state), meter, shots, rng)
        yield replace(reading, state=state)


def _ground(model: Model, _: Settings) -> State:
    from fermiloom.simulation.gaussian.ground import ground

    return ground(model)


SIMULATOR = Simulator(
    name="gaussian",
    require=_require,
    states=_states,
    readings=_readings,
    cost=lambda quench: max(_LEAST_COST, quench.start.size**2),
    ground=_ground,
    has_amplitudes=False,
)

"""The product formula on the reachable states alone, in double precision."""

from collections.abc import Iterator
from itertools import count

from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import require_subspace
from fermiloom.simulation.subspace.operator import threaded
from fermiloom.simulation.subspace.state import SubspaceState, started

# qsim passes over its amplitudes about this many times as fast, with tables and fusion counted.
_QSIM_ADVANTAGE = 12
_ALWAYS_CHEAPEST = 1 << 12


def require_room(quench: Quench, _: str) -> None:
    """Refuse a quench for which the bound from its symmetries would not fit."""
    require_subspace(quench.most_states, quench.system.n_qubits)


def _states(quench: Quench) -> Iterator[SubspaceState]:
    cycle = quench.formula.cycle(quench.system)
    layers = dict.fromkeys(stage.layer for stage in cycle[0])
    space, amplitudes = started(quench, [layer.blocks for layer in layers])
    operators = {layer: space.tables(*layer.blocks) for layer in layers}
    for steps in count():
        yield SubspaceState(quench, amplitudes, quench.phase(steps), space)
        with threaded(quench.threads, len(amplitudes)):
            for layer, duration in cycle[steps % len(cycle)]:
                operators[layer].rotate(amplitudes, duration)


def _cost(quench: Quench) -> int:
    return 0 if quench.most_states <= _ALWAYS_CHEAPEST else _QSIM_ADVANTAGE * quench.most_states


SIMULATOR = Simulator(
    name="subspace", states=_states, require=require_room, cost=_cost, optimistic=True
)

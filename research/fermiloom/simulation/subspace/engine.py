"""The product formula on the reachable states alone, in double precision."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import Stage, stages_of
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import moving_couplings, require_subspace
from fermiloom.simulation.subspace.operator import Allowance, threaded
from fermiloom.simulation.subspace.product_operator import ProductOperator, stepper
from fermiloom.simulation.subspace.state import SubspaceState, started

# qsim passes over its amplitudes about this many times as fast, with tables and fusion counted.
_QSIM_ADVANTAGE = 12
_ALWAYS_CHEAPEST = 1 << 12


def require_room(quench: Quench, *_: Any, vectors: int = 1) -> None:
    """Refuse a quench for which the bound from its symmetries would not fit."""
    system = quench.system
    require_subspace(quench.most_states, system.n_qubits, vectors=vectors, listed=False)
    couplings = moving_couplings(system.encoding, [[system.hamiltonian]])[0]
    listed = len(couplings.independent_parts()) < 2
    require_subspace(
        quench.most_states, system.n_qubits, vectors=vectors * (not listed), listed=listed
    )


def _states(quench: Quench) -> Iterator[SubspaceState]:
    layered, _ = quench.formula.plain(quench.system)
    layers = (stage.layer for layer in layered.layers for stage in stages_of(layer, 1))
    space, amplitudes = started(quench, [layer.blocks for layer in dict.fromkeys(layers)])

    def prepare(step: list[Stage]) -> Callable[[np.ndarray], None]:
        # A layer that a drive has changed serves in this step alone.
        passing = replace(space, allowance=Allowance()) if quench.formula.drive else space
        tables = ((passing if s.layer.like else space).tables(*s.layer.blocks) for s in step)
        return _stepper([(own, stage.duration) for own, stage in zip(tables, step)])

    advances = quench.formula.prepared(quench.system, prepare)
    for steps in count():
        yield SubspaceState(quench, amplitudes, quench.phase(steps), space)
        advance = next(advances)
        with threaded(quench.threads, len(amplitudes)):
            advance(amplitudes)


def _stepper(stages: list[tuple[Any, float]]) -> Callable[[np.ndarray], None]:
    if stages and isinstance(stages[0][0], ProductOperator):
        return stepper(stages)

    def advance(amplitudes: np.ndarray) -> None:
        for operator, duration in stages:
            operator.rotate(amplitudes, duration)

    return advance


def _cost(quench: Quench) -> int:
    return 0 if quench.most_states <= _ALWAYS_CHEAPEST else _QSIM_ADVANTAGE * quench.most_states


SIMULATOR = Simulator(
    name="subspace", states=_states, require=require_room, cost=_cost, optimistic=True
)

"""The product formula on the reachable states alone, in double precision."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count, repeat
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import Stage, stages_of
from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.circuits.system import System
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import moving_couplings, require_subspace
from fermiloom.simulation.subspace.low_rank import is_by_spin, low_rank_stepper
from fermiloom.simulation.subspace.operator import Allowance, threaded
from fermiloom.simulation.subspace.product_operator import ProductOperator, stepper
from fermiloom.simulation.subspace.state import SubspaceState, started
from fermimap.algebra.paulis import PauliSum

# qsim passes over its amplitudes about this many times as fast, with tables and fusion counted.
_QSIM_ADVANTAGE = 12
_ALWAYS_CHEAPEST = 1 << 12


def require_room(quench: Quench, *_: Any, vectors: int = 1) -> None:
    """Refuse a quench for which the bound from its symmetries would not fit."""
    system = quench.system
    require_subspace(quench.most_states, system.n_qubits, vectors=vectors, listed=False)
    couplings = moving_couplings(system.encoding, [[system.connections]])[0]
    listed = len(couplings.independent_parts()) < 2
    require_subspace(
        quench.most_states, system.n_qubits, vectors=vectors * (not listed), listed=listed
    )


def _states(quench: Quench) -> Iterator[SubspaceState]:
    system, formula = quench.system, quench.formula
    space, amplitudes = started(quench, _operators(formula.plain(system)[0]))

    def prepare(step: list[Stage]) -> Callable[[np.ndarray], None]:
        # A layer that a drive has changed serves in this step alone.
        passing = replace(space, allowance=Allowance()) if quench.formula.drive else space
        tables = ((passing if s.layer.like else space).tables(*s.layer.blocks) for s in step)
        return _stepper([(own, stage.duration) for own, stage in zip(tables, step)])

    advances: Iterator[Callable[[np.ndarray], None]]
    if isinstance(system, LowRank) and is_by_spin(space.basis, system.model.n_sites):
        advances = repeat(low_rank_stepper(system, space.basis, formula.duration, formula.order))
    else:
        advances = formula.prepared(system, prepare)
    for steps in count():
        yield SubspaceState(quench, amplitudes, quench.phase(steps), space)
        advance = next(advances)
        with threaded(quench.threads, len(amplitudes)):
            advance(amplitudes)


def _operators(system: System) -> list[Iterable[PauliSum]]:
    """Those under which the basis must be closed."""
    if isinstance(system, LowRank):
        return [[system.connections]]
    layers = (stage.layer for layer in system.layers for stage in stages_of(layer, 1))
    return [layer.blocks for layer in dict.fromkeys(layers)]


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
    name="subspace",
    states=_states,
    require=require_room,
    cost=_cost,
    optimistic=True,
    low_rank=True,
)

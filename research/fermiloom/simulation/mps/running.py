"""A quench on a matrix product state, beside a coarser one that tells its error."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, cycle
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from fermiloom.observables.measuring import Meter
from fermiloom.simulation.mps.chain import Chain
from fermiloom.simulation.mps.gates import Gate, fused, layer_of, routed, split_last
from fermiloom.simulation.mps.layout import layout_of
from fermiloom.simulation.mps.limits import Limits
from fermiloom.simulation.mps.starts import charges_of, continued, prepared
from fermiloom.simulation.mps.state import MatrixProductState
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Reading, Shots, reading_of

# Chosen from comparisons with exact results.
_SAFETY, _SHARE_IN_POPULATIONS = 1.5, 0.03


def readings(quench: Quench, meter: Meter, shots: Shots | None) -> Iterator[Reading]:
    """At the start and after each step, without end."""
    rng, pools = np.random.default_rng(shots.seed if shots else 0), ThreadpoolController()
    limits = Limits.of(quench.settings, quench.formula.steps)
    error = quench.start.error if isinstance(quench.start, MatrixProductState) else 0.0
    pairs = _pairs(quench, limits)
    while True:
        with pools.limit(limits=1, user_api="blas"):  # The blocks are too small to share.
            fine, rough = next(pairs)
            reading, other = reading_of(fine, meter, None, rng), meter.on_state(rough)
            gap = abs(_flat(reading.populations, reading.observables) - _flat(*other)).max()
            if shots:
                reading = reading_of(fine, meter, shots, rng)
        error = max(error, float(_SAFETY * gap + _unseen(fine.chain, limits, meter)))
        state = replace(fine, rough=rough, error=error)
        yield replace(reading, state=state, truncation_error=error)


def _unseen(chain: Chain, limits: Limits, meter: Meter) -> float:
    """What both runs may lack alike: the weight dropped at a bond, and the first small cuts.

    Those move an observable such as the entropy in proportion, and a population much less.
    """
    dropped, share = chain.dropped.max(), 1 if meter.observables else _SHARE_IN_POPULATIONS
    return dropped**2 + share * min(dropped, 2 * limits.truncation)


def _pairs(quench: Quench, fine: Limits) -> Iterator[tuple[MatrixProductState, ...]]:
    """The run, and the coarser one."""
    layout, _ = layout_of(quench.system.model)
    limits = fine, fine.coarser()
    lowered = cycle(
        routed([layer_of(blocks, duration, layout) for blocks, duration in step], layout)
        for step in quench.formula.block_cycle(quench.system)
    )
    chains = starts = _starts(quench, *limits)
    pending: list[Gate] = []
    for steps in count():
        yield tuple(
            MatrixProductState(
                replace(chain, phase=chain.phase * quench.phase(steps)),
                tuple(pending),
                origin=(quench.start, start),
            )
            for chain, start in zip(chains, starts)
        )
        gates, pending = split_last(fused([*pending, *next(lowered)]))
        chains = [chain.after(gates, own) for chain, own in zip(chains, limits)]


def _starts(quench: Quench, fine: Limits, rough: Limits) -> list[Chain]:
    system, start, (layout, _) = quench.system, quench.start, layout_of(quench.system.model)
    if isinstance(start, MatrixProductState) and start.chain.layout.width == layout.width:
        both = (start, fine), (start.rough or start, rough)
        return [continued(state.settled(own), system, layout, own) for state, own in both]
    charges = charges_of(system, start)
    return [prepared(start, layout, charges, own) for own in (fine, rough)]


def _flat(populations: np.ndarray, observables: dict[str, Any]) -> np.ndarray:
    return np.concatenate([populations, *observables.values()], axis=None)

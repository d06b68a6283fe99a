"""Product formulas, and the schedules that they make of a Hamiltonian's layers.

S_1(t) = exp(-i H_n t) ... exp(-i H_1 t)
S_2(t) = S_1(t/2) reversed, after S_1(t/2)
S_2k(t) = S_2k-2(p t)^2 S_2k-2((1 - 4p) t) S_2k-2(p t)^2,    p = 1 / (4 - 4^(1/(2k-1)))
"""

import math
from collections.abc import Sequence
from itertools import groupby
from numbers import Integral, Real
from typing import Any, NamedTuple

from fermiloom.circuits.system import Layer

HIGHEST_ORDER = 16


class Sweep(NamedTuple):
    """One pass through all layers, for a share of the step."""

    forward: bool
    share: float


class Stage(NamedTuple):
    """`exp(-i duration (sum of the layer's blocks))`; the duration may be a SymPy expression."""

    layer: Layer
    duration: Any


def check_formula(time: Any, steps: int, order: int, *, symbols: bool = False) -> None:
    """Refuse a time, a number of steps or an order that no product formula has."""
    symbolic = symbols and getattr(time, "free_symbols", None)
    if not symbolic and not (isinstance(time, Real) and math.isfinite(time)):
        raise ValueError(f"the time must be a finite real number, not {time}")
    if not isinstance(steps, Integral) or steps < 1:
        raise ValueError(f"the number of steps must be a whole number from 1 up, not {steps}")
    if not isinstance(order, Integral) or order not in (1, *range(2, HIGHEST_ORDER + 1, 2)):
        raise ValueError(
            f"there is no product formula of order {order} here; "
            f"use 1 or an even order up to {HIGHEST_ORDER}"
        )


def sweeps(order: int) -> list[Sweep]:
    """One step of the Lie-Trotter, Strang or Suzuki formula of this order."""
    if order == 1:
        return [Sweep(True, 1.0)]
    if order == 2:
        return [Sweep(True, 0.5), Sweep(False, 0.5)]
    p, inner = 1 / (4 - 4 ** (1 / (order - 1))), sweeps(order - 2)
    return [Sweep(s.forward, s.share * scale) for scale in (p, p, 1 - 4 * p, p, p) for s in inner]


def schedule(layers: Sequence[Layer], time: Any, steps: int, order: int) -> list[Stage]:
    """The stages of `exp(-i time (sum of layers))`, with neighbours of one layer merged."""
    visited = visits(len(layers), time, steps, order)
    return [stage for k, duration in visited for stage in stages_of(layers[k], duration)]


def visits(n_layers: int, time: Any, steps: int, order: int) -> list[tuple[int, Any]]:
    """The same as each layer's number, with its duration."""
    shares = [
        (k, sweep.share)
        for sweep in sweeps(order) * steps
        for k in (range(n_layers) if sweep.forward else reversed(range(n_layers)))
    ]
    return [
        (k, math.fsum(share for _, share in same) * time / steps)
        for k, same in groupby(shares, key=lambda visit: visit[0])
    ]


def stages_of(layer: Layer, duration: Any) -> list[Stage]:
    """A layer's evolution, between its gauge rotation and the inverse if it has one."""
    if layer.gauge is None:
        return [Stage(layer, duration)]
    return [Stage(layer.gauge, -1.0), Stage(layer, duration), Stage(layer.gauge, 1.0)]

"""Choosing the number of Trotter steps from a measurement of their error."""

import math
from dataclasses import replace
from functools import cache
from itertools import islice
from numbers import Real

from fermiloom.circuits.formulas import sweeps
from fermiloom.circuits.step_size import safe_steps
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import AUTO, SIMULATORS, choose
from fermiloom.simulation.simulator import Simulator

MOST_STEPS = 100_000
_FEWEST_STEPS = 4
_MOST_TRIALS = 24
_SAFETY = 1.15
_LEAST_SHARE_OF_ORDER = 0.8


def steps_for(quench: Quench, tolerance: float, backend: str) -> tuple[int, float]:
    """Enough steps to bring the Trotter error under `tolerance`, and the error estimated there.

    The error is the largest distance `|psi - psi_exact|` after any step, which also bounds the
    error of every population. With `d(n)` the distance between runs of `n` and `2n` steps, a
    formula of order `p` errs by at most `d(n) + d(2n) / (1 - 2^-p)`, once `d` falls as `n^-p`.
    Coarse runs can agree by accident, so the search starts from steps that resolve every
    frequency, and accepts none at which `d` does not yet fall so.
    """
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise ValueError(f"the tolerance must lie between 0 and 1, not {tolerance}")
    engine = choose(quench, backend if backend in SIMULATORS else AUTO)
    if not engine.trotterised:
        raise ValueError(
            f"the {engine.name} back end has no Trotter error; leave out the tolerance"
        )
    time, order = quench.formula.time, quench.formula.order
    distance = cache(lambda steps: _distance_to_halved(quench, steps, engine))
    steps, best = max(_FEWEST_STEPS, safe_steps(quench.system, time)), math.inf
    for _ in track(range(_MOST_TRIALS), "trials of the step count", total=None):
        if steps > MOST_STEPS:
            break
        error, is_settled = distance(steps) / (1 - 2.0**-order), True
        if error <= tolerance:
            coarse, fine = distance(steps), distance(2 * steps)
            falls = fine <= coarse / 2 ** (_LEAST_SHARE_OF_ORDER * order)
            is_settled = falls or fine <= _rounding(quench, 4 * steps, engine)
            error = coarse + fine / (1 - 2.0**-order)
            if is_settled and error <= tolerance:
                return steps, error
        if best < error <= _rounding(quench, 2 * steps, engine):
            break  # More steps now add more rounding than they remove Trotter error.
        best = min(best, error)
        # An error that is not yet on the power law says little about the steps needed.
        on_law = is_settled and error < 0.5
        steps = math.ceil(steps * ((_SAFETY * error / tolerance) ** (1 / order) if on_law else 2))
    precision = ", --backend subspace for double precision," * (engine.rounding > 1e-10)
    raise ValueError(
        f"a tolerance of {tolerance:g} is out of reach at order {order} on {engine.name}, within "
        f"its rounding and {MOST_STEPS:,} steps; use a higher order{precision} a shorter time "
        "or a larger tolerance"
    )


def _distance_to_halved(quench: Quench, steps: int, engine: Simulator) -> float:
    """The largest distance, after any step, from a run whose steps are half as long."""
    coarse, fine = (
        engine.states(replace(quench, formula=replace(quench.formula, steps=count)))
        for count in (steps, 2 * steps)
    )
    pairs = zip(islice(coarse, steps + 1), islice(fine, None, None, 2))
    return max(one.distance(other) for one, other in pairs)


def _rounding(quench: Quench, steps: int, engine: Simulator) -> float:
    """What rounding alone may add up to. Each step repeats the same errors."""
    blocks = sum(len(layer.blocks) for layer in quench.system.layers)
    return engine.rounding * steps * math.sqrt(1 + blocks * len(sweeps(quench.formula.order)))

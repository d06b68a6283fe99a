"""Choosing the number of Trotter steps from a measurement of their error."""

import math
from dataclasses import replace
from itertools import islice
from numbers import Real

import numpy as np

from fermiloom.progress import track
from fermiloom.simulation.engines import choose_engine, evolving_states
from fermiloom.studies.evolution.quench import Quench

MOST_STEPS = 100_000
_FIRST_TRIAL = 4
_MOST_TRIALS = 16
_SAFETY = 1.1


def steps_for(quench: Quench, tolerance: float, backend: str) -> tuple[int, float]:
    """Enough steps to bring the Trotter error under `tolerance`, and the error estimated there.

    The error is the distance `|psi - psi_exact|` at the final time, which also bounds the error of
    every population. A formula of order `p` errs as `steps^-p`, so Richardson's estimate is the
    distance from a run with twice the steps, divided by `1 - 2^-p`.
    """
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise ValueError(f"the tolerance must lie between 0 and 1, not {tolerance}")
    if backend == "exact":
        raise ValueError("the exact back end has no Trotter error; leave out the tolerance")
    simulator = backend if backend in ("qsim", "subspace") else "auto"
    engine = choose_engine(quench.system, quench.occupied, simulator)
    steps, best = _FIRST_TRIAL, math.inf
    for _ in track(range(_MOST_TRIALS), "trials of the step count", total=None):
        coarse, fine = (_final(replace(quench, steps=n), engine) for n in (steps, 2 * steps))
        error = _distance(coarse, fine) / (1 - 2.0**-quench.order)
        if error <= tolerance:
            return steps, error
        if best < error < 1e-3:
            break  # More steps now add more rounding than they remove Trotter error.
        best = min(best, error)
        # A large error is not yet on the power law, and says little about the steps needed.
        growth = 2 if error > 0.5 else (_SAFETY * error / tolerance) ** (1 / quench.order)
        steps = math.ceil(steps * growth)
        if steps > MOST_STEPS:
            break
    precision = "" if engine == "subspace" else ", --backend subspace for double precision,"
    raise ValueError(
        f"a tolerance of {tolerance:g} is out of reach at order {quench.order} on {engine}, within "
        f"its rounding and {MOST_STEPS:,} steps; use a higher order{precision} "
        "or a larger tolerance"
    )


def _final(quench: Quench, engine: str) -> np.ndarray:
    states = evolving_states(
        quench.system,
        quench.occupied,
        quench.time / quench.steps,
        order=quench.order,
        engine=engine,
        threads=quench.threads,
    )
    return next(islice(states, quench.steps, None)).amplitudes


def _distance(one: np.ndarray, other: np.ndarray) -> float:
    return float(np.linalg.norm(one / np.linalg.norm(one) - other / np.linalg.norm(other)))

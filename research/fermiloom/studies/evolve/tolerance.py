"""Choosing the number of Trotter steps from a measurement of their error."""

import math
import warnings
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice
from numbers import Real

import numpy as np

from fermiloom.circuits.formulas import sweeps
from fermiloom.circuits.step_size import safe_steps
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import AUTO, choose
from fermiloom.simulation.simulator import Simulator

MOST_STEPS = 100_000
_FEWEST_STEPS = 4
_MOST_TRIALS = 24
_SAFETY = 1.15
_LEAST_SHARE_OF_ORDER = 0.8


def judge_of(quench: Quench, meter: Meter, engine: Simulator | None) -> tuple[Meter, Simulator]:
    """What to measure the error on, and with: for a device, populations on any simulator."""
    if engine:
        return meter, engine
    populations = Meter(meter.size, {})
    return populations, choose(quench, populations, None, AUTO)


def steps_for(
    quench: Quench, meter: Meter, engine: Simulator, tolerance: float
) -> tuple[int, float]:
    """Enough steps to bring the Trotter error under `tolerance`, and the error estimated there.

    The error is the largest distance `|psi - psi_exact|` after any step, which also bounds the
    error of every population. With `d(n)` the distance between runs of `n` and `2n` steps, a
    formula of order `p` errs by at most `d(n) + d(2n) / (1 - 2^-p)`, once `d` falls as `n^-p`.
    Coarse runs can agree by accident, so the search starts from steps that resolve every
    frequency, and accepts none at which `d` does not yet fall so.

    A simulator that holds no amplitudes is judged on the populations and observables instead.
    """
    if not (isinstance(tolerance, Real) and 0 < float(tolerance) < 1):
        raise ValueError(f"the tolerance must lie between 0 and 1, not {tolerance}")
    if not engine.trotterised:
        raise ValueError(
            f"the {engine.name} back end has no Trotter error; leave out the tolerance"
        )
    time, order = quench.formula.time, quench.formula.order
    trials = _Trials(quench, meter, engine)
    distance, noise = cache(trials.distance_to_halved), trials.noise
    steps, best = max(_FEWEST_STEPS, safe_steps(quench.system, time)), math.inf
    for _ in track(range(_MOST_TRIALS), "trials of the step count", total=None):
        if steps > MOST_STEPS:
            break
        error, is_settled = distance(steps) / (1 - 2.0**-order), True
        if error <= tolerance:
            coarse, fine = distance(steps), distance(2 * steps)
            falls = fine <= coarse / 2 ** (_LEAST_SHARE_OF_ORDER * order)
            is_settled = falls or fine <= noise(4 * steps)
            error = coarse + fine / (1 - 2.0**-order)
            if is_settled and error <= tolerance:
                trials.warn_of_truncation(steps, tolerance)
                return steps, error
        if best < error <= noise(2 * steps):
            break  # More steps now add more rounding than they remove Trotter error.
        best = min(best, error)
        # An error that is not yet on the power law says little about the steps needed.
        on_law = is_settled and error < 0.5
        steps = math.ceil(steps * ((_SAFETY * error / tolerance) ** (1 / order) if on_law else 2))
    precision = ", --backend subspace for double precision," * (engine.rounding > 1e-10)
    precision = ", less truncation," if engine.approximate else precision
    raise ValueError(
        f"a tolerance of {tolerance:g} is out of reach at order {order} on {engine.name}, within "
        f"its precision and {MOST_STEPS:,} steps; use a higher order{precision} a shorter time "
        "or a larger tolerance"
    )


@dataclass(frozen=True)
class _Trials:
    """Runs of one quench with different numbers of steps."""

    quench: Quench
    meter: Meter
    engine: Simulator
    _values: dict[int, np.ndarray] = field(default_factory=dict)
    _truncations: dict[int, float] = field(default_factory=dict)

    def distance_to_halved(self, steps: int) -> float:
        """The largest distance, after any step, from a run whose steps are half as long."""
        if not self.engine.has_amplitudes:
            return float(abs(self._series(steps) - self._series(2 * steps)[::2]).max())
        coarse, fine = (self.engine.evolved(self._with(count)) for count in (steps, 2 * steps))
        return max(one.distance(other) for one, other in zip(coarse, islice(fine, None, None, 2)))

    def noise(self, steps: int) -> float:
        """What truncation and rounding alone may add up to. Each step repeats the same rounding."""
        system, order = self.quench.system, self.quench.formula.order
        blocks = sum(map(len, system.blocks)) * len(sweeps(order))
        return self._truncations.get(steps, 0) + self.engine.rounding * steps * math.sqrt(
            1 + blocks
        )

    def warn_of_truncation(self, steps: int, tolerance: float) -> None:
        """Say so if the tolerance is met by the steps, and yet may be passed by truncation."""
        if (error := self._truncations.get(steps, 0)) > tolerance:
            warnings.warn(
                f"the tolerance bounds the Trotter error alone, and {self.engine.name}'s "
                f"truncation error reaches {error:.2g}; lower --truncation to match it",
                stacklevel=4,
            )

    def _with(self, steps: int) -> Quench:
        return replace(self.quench, formula=replace(self.quench.formula, steps=steps))

    def _series(self, steps: int) -> np.ndarray:
        if steps not in self._values:
            rows, errors = [], []
            for each in self.engine.read(self._with(steps), self.meter):
                rows.append(
                    np.concatenate([each.populations, *each.observables.values()], axis=None)
                )
                errors.append(each.truncation_error or 0.0)
            self._values[steps], self._truncations[steps] = np.array(rows), max(errors)
        return self._values[steps]

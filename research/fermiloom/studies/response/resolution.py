"""The time, the step and the broadening, from the energies that a Hamiltonian's terms exchange."""

import math
import warnings
from typing import Any, NamedTuple

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.formulas import check_formula
from fermiloom.models.model import Model
from fermiloom.simulation.simulator import Simulator
from fermiloom.states.sectors import numbers_of
from fermiloom.studies.options import is_finite, require_whole, require_window
from fermiloom.studies.response.kinds import Kind

_WIDTHS_IN_A_SPREAD, _SPREADS_IN_REACH = 12, 5
_LEAST_DECAY = 3
_MOST_STEPS = 10**6


class Accuracy(NamedTuple):
    """The defaults aim at `exp(-decay)` left of a correlation, and lines `shift` widths off."""

    decay: float
    shift: float
    order: int


_EXACT, _APPROXIMATE = Accuracy(8, 1e-3, 4), Accuracy(4.5, 0.05, 2)


class Wishes(NamedTuple):
    """The options that set the grids of times and frequencies. None leaves one to the defaults."""

    broadening: float | None
    time: float | None
    steps: int | None
    order: int | None
    window: tuple[float, float] | None
    points: int | None

    @classmethod
    def checked(
        cls, broadening: Any, time: Any, steps: Any, order: Any, window: Any, points: Any
    ) -> "Wishes":
        """Or refused."""
        for name, value in ("broadening", broadening), ("time", time):
            if value is not None and not (is_finite(value) and 1e-100 < value < 1e100):
                raise ValueError(f"the {name} must be a positive finite number, not {value}")
        check_formula(1, 1 if steps is None else steps, 2 if order is None else order)
        return cls(
            broadening and float(broadening),
            time and float(time),
            steps,
            order,
            None if window is None else require_window(window),
            None if points is None else require_whole("the number of points", points, 2, 10**6),
        )

    def of_pair(self) -> "Wishes":
        """One correlation has the short circuits of `evolve`, unless a broadening asks for more."""
        if self.broadening:
            return self
        usual = Formula()
        time, steps = self.time or usual.time, self.steps or usual.steps
        return self._replace(time=time, steps=steps, order=self.order or usual.order)


class Band(NamedTuple):
    """The lines lie within `reach` of `centre`.

    `spread` is the root mean square of a mode's frequency about its own energy, at infinite
    temperature. `rate` adds the differences between those energies, which a step must follow too.
    """

    centre: float
    reach: float
    spread: float
    rate: float


def band_of(model: Model, kind: Kind) -> Band:
    """From the coefficients alone: each term that anticommutes with a Majorana turns it."""
    rows, coefficients = model.monomials.monomials, model.monomials.coefficients
    firsts = np.append(rows.values, [0, 0])[rows.starts[:-1, None] + np.arange(2)] >> 1
    is_field = (rows.lengths == 2) & (firsts[:, 0] == firsts[:, 1])
    energies = np.zeros(model.size)
    energies[firsts[is_field, 0]] = 2 * coefficients[is_field].imag
    squares = np.bincount(rows.values, (abs(coefficients) ** 2 * ~is_field)[rows.owners], 1)
    # A spin's Z also anticommutes with the terms that hold its X, or its Y, alone.
    spread = 2 * math.sqrt(squares.max() * (1 if model.fermionic else 1.5))
    is_conserved = numbers_of(model, (0,) * model.size)[0] is not None
    if not is_conserved:
        energies = np.append(energies, -energies)
    half = float(np.ptp(energies)) / 2
    spread = spread or half or float(abs(energies).max()) or 1.0
    reach, rate = half + _SPREADS_IN_REACH * spread, math.hypot(spread, half)
    if kind.name == "particle":
        return Band(float(energies.min()) + half, reach, spread, rate)
    return Band(0.6 * reach + 0.4 * half, reach + half / 2, spread, rate)


def resolution(band: Band, wishes: Wishes, engine: Simulator) -> tuple[float, Formula]:
    """The broadening and the formula, with whatever was left out chosen to suit the rest."""
    accuracy = _APPROXIMATE if engine.approximate else _EXACT
    broadening, time, steps, order, window, _ = wishes
    if broadening is None:
        usual = float(f"{band.spread / _WIDTHS_IN_A_SPREAD:.1g}")
        broadening = usual if time is None else accuracy.decay / time
    if time is None:
        time = accuracy.decay / broadening
    elif broadening * time < _LEAST_DECAY:
        warnings.warn(
            f"by the time {time:g} the broadening leaves {math.exp(-broadening * time):.0%} of a "
            "correlation, so the spectra ripple; give more broadening, or a time of "
            f"{accuracy.decay / broadening:.3g}",
            stacklevel=4,
        )
    order = order or accuracy.order
    if steps is None:
        # Sampling repeats every line at intervals of `2 pi / step`, tails and all.
        farthest = max(band.reach, *(abs(end - band.centre) for end in window or (band.centre,)))
        step = 2 * math.pi / (farthest + band.reach + 40 * broadening)
        if engine.trotterised:
            step = min(step, _trotter_step(band, accuracy.shift, broadening, order))
        if not time / step <= _MOST_STEPS:
            raise ValueError(
                f"a broadening of {broadening:.3g} for a time of {time:.3g} takes "
                f"{time / step:.1e} steps; raise the broadening or the order, or give the steps"
            )
        steps = math.ceil(time / step)
    return broadening, Formula(time, steps, order)


def _trotter_step(band: Band, shift: float, broadening: float, order: int) -> float:
    """A line moves by about `c spread (rate dt)^order`, with `c` from Lehmann sums.

    A first-order step is a Strang step in another basis, so its error is rather in the weights.
    """
    if order == 1:
        return min(_trotter_step(band, shift, broadening, 2), 10 * shift / band.rate)
    constant = {2: 0.04, 4: 2e-3}.get(order, 1e-4)
    return (shift * broadening / (constant * band.spread)) ** (1 / min(order, 6)) / band.rate

"""The mean absolute error of the populations, and its uncertainty, from sampled trajectories."""

from typing import NamedTuple

import numpy as np

from fermiloom.simulation.noise.trajectories import Trajectories

_NEGLIGIBLE = 1e-20


class Estimate(NamedTuple):
    """A value and its standard error."""

    value: float
    standard_error: float


def raw_error(runs: Trajectories) -> Estimate:
    """`mean_p |<n_p> - ideal_p|` over all shots."""
    shifts = runs.chance * (runs.populations - runs.ideal)
    return mean_magnitude(shifts.mean(axis=0), shifts)


def kept_share(runs: Trajectories) -> float:
    """The chance that a shot passes every stabilizer and symmetry."""
    return min(1.0, float(1 - runs.chance + runs.chance * runs.kept.mean()))


def survivors(runs: Trajectories) -> int:
    """The number of faulty trajectories of which some part passes."""
    return int((runs.kept > _NEGLIGIBLE).sum()) if runs.chance else 0


def postselected_error(runs: Trajectories) -> Estimate | None:
    """The error of the shots that pass; None if too few trajectories do to give an error bar."""
    if runs.chance and survivors(runs) < 2:
        return None
    scale, weights = runs.chance / kept_share(runs), runs.kept[:, None]
    shifts = scale * (runs.selected - weights * runs.ideal)
    mean = shifts.mean(axis=0)
    return mean_magnitude(mean, shifts - scale * weights * mean)


def mean_magnitude(means: np.ndarray, samples: np.ndarray) -> Estimate:
    """Estimate `mean_p |mu_p|` from `means`, which scatter as the means of the columns do.

    Scatter `s` raises the expected `|mean|` by `2 s phi(mu / s) - 2 |mu| Phi(-|mu| / s)`, which
    matters where `mu` is within a few `s` of zero. That bias is subtracted and, being known only
    roughly there, also added in quadrature to the standard error.
    """
    from scipy.special import ndtr

    root, sizes = np.sqrt(len(samples)), abs(means)
    scatter = samples.std(axis=0, ddof=1) / root
    ratio = sizes / np.maximum(scatter, _NEGLIGIBLE)
    density = np.exp(-(ratio**2) / 2) / np.sqrt(2 * np.pi)
    bias = 2 * np.mean(scatter * density - sizes * ndtr(-ratio))
    spread = (samples * np.sign(means)).mean(axis=1).std(ddof=1) / root
    return Estimate(max(0.0, float(sizes.mean() - bias)), float(np.hypot(spread, bias)))

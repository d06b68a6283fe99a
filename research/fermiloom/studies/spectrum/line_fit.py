"""Fit a spectrum with a constant background and as few Rabi lines as explain it.

Everything here is dimensionless: a frequency w stands at x = w tau / 2, and a line is a row
(centre, log p, log theta), with p its weight and theta = c m tau its Rabi angle.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import leastsq
from scipy.sparse import csr_array
from scipy.spatial import KDTree

Array = NDArray[np.float64]

LEAST_GAIN = 30.0  # the fall in chi-squared that pays for one more line
TRIAL_ANGLES = (0.3, 1.0, 1.6, *np.arange(2.2, 16, 0.5))
REACH = 10.0  # lines closer than this, plus their angle, are refitted together


def line_shape(detuning: Array, angle: Array | float) -> Array:
    """(theta / r)^2 sin^2 r with r^2 = theta^2 + detuning^2: a line of unit weight."""
    return np.asarray((angle * np.sinc(np.hypot(angle, detuning) / np.pi)) ** 2)


def line_sum(x: Array, lines: Array) -> Array:
    """The flip probability that `lines` give at each x."""
    return line_shape(x[:, None] - lines[:, 0], np.exp(lines[:, 2])) @ np.exp(lines[:, 1])


def line_slopes(x: Array, lines: Array) -> Array:
    """Derivatives of `line_sum`, indexed by point, line and parameter."""
    weight, angle = np.exp(lines[:, 1:]).T
    detuning = x[:, None] - lines[:, 0]
    r = np.hypot(angle, detuning)
    sinc = np.sin(r) / r
    value = weight * (angle * sinc) ** 2
    radial = 2 * weight * angle**2 * sinc * (np.cos(r) - sinc) / r**2
    return np.stack([-radial * detuning, value, 2 * value + radial * angle**2], axis=-1)


@dataclass(frozen=True)
class Samples:
    """Probabilities y at x, their tolerances sigma, a line's expected weight and largest angle."""

    x: Array
    y: Array
    sigma: Array
    overlap: float
    largest_angle: float = np.inf

    def prior(self, lines: Array) -> tuple[Array, Array]:
        """Residuals, and their slopes in log p, that hold p near the overlap and below 1.

        A weak line fixes only the product p theta^2, so the data alone cannot place p.
        """
        log_weight = lines[:, 1]
        wall = 100.0 * (log_weight > 0)
        return log_weight - np.log(self.overlap) + wall * log_weight, 1 + wall

    def jacobian(self, lines: Array) -> Array:
        """Derivatives of the scaled misfits, then of the priors; the background comes last."""
        points, count = len(self.x), len(lines)
        matrix = np.zeros((points + count, 3 * count + 1))
        matrix[:points, :-1] = line_slopes(self.x, lines).reshape(points, 3 * count)
        matrix[:points, -1] = 1
        matrix[:points] /= self.sigma[:, None]
        matrix[points + np.arange(count), 3 * np.arange(count) + 1] = self.prior(lines)[1]
        return matrix


@dataclass(frozen=True)
class Fit:
    """Lines, the data less the model at each point, and chi-squared with the priors."""

    lines: Array
    residual: Array
    cost: float

    @property
    def score(self) -> float:
        return self.cost + LEAST_GAIN * len(self.lines)


def fit_lines(samples: Samples) -> Fit:
    """Add lines where the data most exceed the model, for as long as they pay their way."""
    seeds = np.unique(np.round(samples.x))
    pairs = KDTree(seeds[:, None]).sparse_distance_matrix(
        KDTree(samples.x[:, None]), np.pi, output_type="ndarray"
    )
    kernel = csr_array((line_shape(pairs["v"], 1.0), (pairs["i"], pairs["j"])))
    precision = samples.sigma**-2
    norm = kernel.power(2) @ precision
    untried = np.ones(len(seeds), dtype=bool)
    fit = _evaluate(samples, np.empty((0, 3)))
    while 3 * len(fit.lines) + 4 <= len(samples.x):
        excess = kernel @ (precision * fit.residual) / norm
        promising = untried & (excess * np.sqrt(norm) > 3)
        if not promising.any():
            break
        seed = seeds[np.argmax(np.where(promising, excess, 0))]
        trial = _add_line(samples, fit, seed)
        noise = _excess_variance(samples, trial)
        if trial.score < fit.score - LEAST_GAIN * (noise - 1) - 1:
            fit = _prune(samples, trial, seed)
        else:
            untried &= abs(seeds - seed) > 2
    for centre in fit.lines[:, 0]:
        near = _near(fit.lines, centre)
        fit = _prune(samples, _refit(samples, fit.lines[near], fit.lines[~near]), centre)
    return fit


def _excess_variance(samples: Samples, fit: Fit) -> float:
    """How far point-to-point scatter exceeds sigma^2, judged where the spectrum is quiet."""
    if len(samples.x) < 50:
        return 1.0
    scatter = np.diff(fit.residual) / np.hypot(samples.sigma[1:], samples.sigma[:-1])
    lower_quartile_of_normal = 0.3186
    return max(1.0, float(np.quantile(abs(scatter), 0.25) / lower_quartile_of_normal) ** 2)


def _near(lines: Array, centre: float) -> NDArray[np.bool_]:
    return abs(lines[:, 0] - centre) < REACH + np.exp(lines[:, 2])


def _add_line(samples: Samples, fit: Fit, seed: float) -> Fit:
    """The best of: a new line at `seed`, one line in place of its neighbours, a line split."""
    near = _near(fit.lines, seed)
    free, fixed = fit.lines[near], fit.lines[~near]
    starts = [np.vstack([free, line]) for line in _guesses(samples, fit.residual, seed)]
    if samples.largest_angle < np.inf:  # The guesses overlook a line as wide as the scan.
        starts.append(np.vstack([free, (seed, np.log(samples.overlap), -0.7)]))
    if len(free):
        bare = fit.residual + line_sum(samples.x, free)
        starts += [line[None] for line in _guesses(samples, bare, seed)[:1]]
        nearest = np.argmin(abs(free[:, 0] - seed))
        centre, _, log_angle = free[nearest]
        halves = [
            (centre + side, np.log(samples.overlap), min(log_angle - 0.35, 0.0)) for side in (-1, 1)
        ]
        starts.append(np.vstack([np.delete(free, nearest, axis=0), halves]))
    return min((_refit(samples, start, fixed) for start in starts), key=lambda fit: fit.score)


def _guesses(samples: Samples, residual: Array, seed: float) -> list[Array]:
    """The over-driven line and the ordinary line near `seed` that best match `residual`."""
    close = abs(samples.x - seed) < 3 * REACH
    x, residual = samples.x[close], residual[close]
    # Equal weights, since a first guess must follow the summit rather than the quiet tails.
    best: dict[bool, tuple[float, Array]] = {}
    for angle in (a for a in TRIAL_ANGLES if a <= max(samples.largest_angle, 2)):
        centres = seed + np.arange(-2 - angle, 2 + angle, 0.3)
        shapes = line_shape(x - centres[:, None], angle)
        match, norm = shapes @ residual, (shapes**2).sum(axis=1) + 1e-12
        weight = np.clip(match / norm, 1e-6, 1)
        gain = weight * (2 * match - weight * norm)
        k, overdriven = np.argmax(gain), angle > 2
        if overdriven not in best or gain[k] > best[overdriven][0]:
            best[overdriven] = gain[k], np.array([centres[k], np.log(weight[k]), np.log(angle)])
    (ordinary_gain, ordinary), (driven_gain, driven) = best[False], best.get(True, best[False])
    return [driven, ordinary] if driven_gain > ordinary_gain else [ordinary]


def _prune(samples: Samples, fit: Fit, centre: float) -> Fit:
    """Drop the lines near `centre` whose work their neighbours can take over."""
    near = _near(fit.lines, centre)
    free, fixed = fit.lines[near], fit.lines[~near]
    trials = [_refit(samples, np.delete(free, k, axis=0), fixed) for k in range(len(free))]
    best = min([fit, *trials], key=lambda fit: fit.score)
    return fit if best is fit else _prune(samples, best, centre)


def _evaluate(samples: Samples, lines: Array) -> Fit:
    residual = samples.y - line_sum(samples.x, lines)
    residual -= np.average(residual, weights=samples.sigma**-2)
    cost = np.sum((residual / samples.sigma) ** 2) + np.sum(samples.prior(lines)[0] ** 2)
    return Fit(lines, residual, float(cost))


def _refit(samples: Samples, free: Array, fixed: Array) -> Fit:
    """Least squares over the `free` lines and the background."""
    if not len(free):
        return _evaluate(samples, fixed)
    target = samples.y - line_sum(samples.x, fixed)

    highest = 4, min(4, np.log(samples.largest_angle))

    def moved(step: Array) -> Array:
        lines = free + step[:-1].reshape(-1, 3)
        lines[:, 1:] = np.clip(lines[:, 1:], -15, highest)
        return lines

    def misfits(step: Array) -> Array:
        lines = moved(step)
        model = line_sum(samples.x, lines) + step[-1]
        return np.concatenate([(model - target) / samples.sigma, samples.prior(lines)[0]])

    start = np.zeros(free.size + 1)
    step = leastsq(
        misfits,
        start,
        Dfun=lambda step: samples.jacobian(moved(step)),
        full_output=True,
        ftol=1e-4,
        maxfev=40,
        factor=1.0,
        diag=start + 1,
    )[0]
    return _evaluate(samples, np.vstack([fixed, moved(step)]))

"""From a correlation in time to its spectrum."""

import math
import warnings

import numpy as np

from fermiloom.studies.response.resolution import Band
from fermimap.memory import require_memory

_OUTSIDE = 2e-3
_MARGIN = 5
_POINTS_IN_A_WIDTH, _LEAST_POINTS, _MOST_POINTS = 4, 201, 4001


def transformed(
    correlations: np.ndarray, times: np.ndarray, frequencies: np.ndarray, broadening: float
) -> np.ndarray:
    """`Re integral_0^T exp(i w t - broadening t) C(t) dt / pi`, by trapezia along the last axis."""
    from scipy.signal import czt

    rows = correlations.size // len(times)
    what = f"{rows:,} spectra at {len(frequencies):,} frequencies"
    require_memory(64 * rows * (len(times) + len(frequencies)), what, "ask for fewer points")
    weights = np.exp((1j * frequencies[0] - broadening) * times) * times[1] / np.pi
    weights[[0, -1]] /= 2
    turn = np.exp(1j * (frequencies[1] - frequencies[0]) * times[1])
    return czt(correlations * weights, len(frequencies), turn).real


def frequencies_in(
    window: tuple[float, float], points: int | None, broadening: float
) -> np.ndarray:
    """By default in steps that resolve a line."""
    wanted = math.ceil(_POINTS_IN_A_WIDTH * (window[1] - window[0]) / broadening) + 1
    return np.linspace(*window, points or min(max(wanted, _LEAST_POINTS), _MOST_POINTS))


def warn_of_repeats(window: tuple[float, float], step: float, band: Band) -> None:
    """Sampling in time makes a spectrum periodic."""
    period = 2 * math.pi / step
    if max(abs(end - band.centre) for end in window) > period - band.reach / 2:
        warnings.warn(
            f"steps of {step:.3g} repeat every line at intervals of {period:.3g}, which the "
            "window may show; give more steps",
            stacklevel=5,
        )


def occupied_window(
    total: np.ndarray, times: np.ndarray, band: Band, broadening: float
) -> tuple[float, float]:
    """Where the correlation `total` has its weight.

    Under a Gaussian envelope the lines have no long tails, and their quantiles can be read.
    """
    half = math.pi / times[1]
    lowest = max(band.centre - half, min(band.centre - band.reach, band.centre - half / 2))
    grid = np.linspace(lowest, lowest + 2 * half, 4 * len(times))
    density = transformed(total * np.exp(-((3.2 * times / times[-1]) ** 2)), times, grid, 0)
    weight = np.cumsum(np.where(density > _OUTSIDE * density.max() / 2, density, 0))
    if abs(total[0]) < 1e-12 or not weight[-1] > 0:
        return -_MARGIN * broadening, band.spread + _MARGIN * broadening
    low, high = grid[np.searchsorted(weight, np.array([_OUTSIDE, 1 - _OUTSIDE]) * weight[-1])]
    margin = _MARGIN * broadening
    unit = 10.0 ** math.floor(math.log10(margin))
    return unit * math.floor((low - margin) / unit), unit * math.ceil((high + margin) / unit)

"""A scan that surveys its window once and spends the remaining frequencies near peaks."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from fermiloom.studies.options import require_whole
from fermiloom.studies.spectrum.line_fit import Array
from fermiloom.studies.spectrum.peaks import (
    LINE_WIDTH,
    Peak,
    checked_probabilities,
    fit_peaks,
    require_settings,
)

SURVEY_STEP = 0.95 * LINE_WIDTH  # times tau: some point sees over half of any weak line's height
FAINT = 0.02  # lines lower than this get no more points than a line of this height
GOLDEN = (np.sqrt(5) - 1) / 2


def adaptive_scan(
    evaluate: Callable[[Array], ArrayLike],
    window: Sequence[float],
    *,
    coupling: float,
    time: float,
    shots: int | None = None,
    most_points: int,
) -> tuple[Array, Array]:
    """Frequencies in rising order and their probabilities, from at most three calls of `evaluate`.

    The first batch is a uniform survey, about one point a line width. The other two sit on the
    lines fitted so far. If `most_points` cannot pay for that survey, a coarser one takes two
    thirds of them and the rest halve its gaps where the signal is highest; lines can then be
    missed, and `find_peaks` warns of it. An empty spectrum costs the survey alone.
    """
    require_settings(coupling, time, shots)
    require_whole("most_points", most_points)
    if len(window) != 2 or not -np.inf < window[0] < window[1] < np.inf:
        raise ValueError(f"window must be two finite frequencies, the lower first, not {window}")
    low, high = window
    needed = int(np.ceil((high - low) * time / SURVEY_STEP))
    coarse = needed > most_points
    points = (2 * most_points + 2) // 3 if coarse else needed
    grid = low + (np.arange(points) + 0.5) * (high - low) / points
    values = checked_probabilities(evaluate(grid), grid)
    for batches_left in (2, 1):
        count = -((len(grid) - most_points) // batches_left)
        if not count:
            break
        if coarse:
            batch = _in_gaps(grid, values, count)
        else:
            peaks = fit_peaks(grid, values, coupling=coupling, time=time, shots=shots)
            peaks += _suspects(grid, values, peaks, time)
            batch = _on_lines(peaks, count, len(grid), (low, high), coupling, time)
        batch = np.setdiff1d(batch, grid)
        if not batch.size:
            break
        grid = np.concatenate([grid, batch])
        values = np.concatenate([values, checked_probabilities(evaluate(batch), batch)])
        order = np.argsort(grid)
        grid, values = grid[order], values[order]
    return grid, values


def _in_gaps(grid: Array, values: Array, count: int) -> Array:
    """The midpoints of the `count` gaps that promise the most: wide ones with high ends."""
    promise = np.diff(grid) ** 2 * np.sqrt(values[1:] + values[:-1] + 1e-12)
    return ((grid[1:] + grid[:-1]) / 2)[np.argsort(-promise)[:count]]


def _suspects(grid: Array, values: Array, peaks: Sequence[Peak], time: float) -> tuple[Peak, ...]:
    """Maxima away from every fitted line: a faint line seen at one point is not yet a fit."""
    maxima, _ = signal.find_peaks(values, height=np.median(values) + FAINT / 2)
    return tuple(
        Peak(grid[k], values[k], 0.0)
        for k in maxima
        if all(abs(grid[k] - peak.frequency) * time > 3 * LINE_WIDTH for peak in peaks)
    )


def _on_lines(
    peaks: Sequence[Peak],
    count: int,
    spent: int,
    window: tuple[float, float],
    coupling: float,
    time: float,
) -> Array:
    """`count` frequencies on the lines' flanks, where the probability tells most of the centre.

    A centre's variance goes as 1 / (height * points), so their sum is least when each line's
    share of the points goes as height^(-1/2).
    """
    if not peaks:
        return np.empty(0)
    angles = np.array([coupling * peak.matrix_element * time for peak in peaks])
    heights = np.array([peak.height for peak in peaks])
    # A survey can mistake a faint line for a wide, over-driven one, so it is sampled closely.
    widths = np.where(heights > 0.1, np.maximum(1, angles / 2), 1)
    shares = np.cumsum(np.maximum(heights, FAINT) ** -0.5)
    owner = np.searchsorted(shares / shares[-1], (np.arange(count) + 0.5) / count)
    turn = spent + np.arange(count)
    # Sides alternate, and the golden ratio spreads the distances without ever repeating one.
    offsets = (-1.0) ** turn * (2 + 2.5 * (turn * GOLDEN % 1)) * widths[owner]
    centres = np.array([peak.frequency for peak in peaks])[owner]
    batch = centres + offsets / time
    batch = np.where((batch < window[0]) | (batch > window[1]), centres - offsets / time, batch)
    return np.clip(batch, *window)

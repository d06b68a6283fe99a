"""Find the transitions in a probe-qubit spectrum, blind, by fitting Rabi line shapes."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fermiloom.studies.options import require_whole
from fermiloom.studies.spectrum.line_fit import Array, Samples, fit_lines, line_slopes

LINE_WIDTH = 5.566  # full width at half height of a weak line, times tau

# A sum of isolated lines leaves out interference between them. A misfit of this much in the
# flip amplitude sqrt(P), and this much in P, is therefore no evidence of another line.
AMPLITUDE_TOLERANCE = 0.006
PROBABILITY_TOLERANCE = 2e-4


@dataclass(frozen=True)
class Peak:
    """One line, P(w) = p (Q / W)^2 sin^2(W tau / 2) with Q = 2 c m and W^2 = Q^2 + (w - w0)^2.

    `frequency` is w0, `height` is P(w0) and `matrix_element` is m = |<j|A|i>|. The errors are
    standard errors from shot noise alone, and None for a scan without shots.
    """

    frequency: float
    height: float
    matrix_element: float
    frequency_error: float | None = None
    height_error: float | None = None
    matrix_element_error: float | None = None


def find_peaks(
    frequencies: ArrayLike,
    probabilities: ArrayLike,
    *,
    coupling: float,
    time: float,
    shots: int | None = None,
    overlap: float = 1.0,
) -> tuple[Peak, ...]:
    """The lines centred within the scan, by rising frequency. The grid may be uneven.

    The matrix element is m = asin(sqrt(height / overlap)) / (c tau), where `overlap` is the
    assumed share p of the start in the level that the transition leaves. An over-driven line
    (c m tau > pi / 2) takes m from its shape instead. Warns if a line could hide in a gap.
    """
    require_settings(coupling, time, shots)
    if not 0 < overlap <= 1:
        raise ValueError(f"overlap must be above 0 and at most 1, not {overlap}")
    grid, values = _sorted_scan(frequencies, probabilities)
    gap = np.diff(grid).max(initial=0)
    if gap * time > LINE_WIDTH:
        warnings.warn(
            f"the grid is too coarse: a step of {gap:.3g} exceeds the line width of "
            f"{LINE_WIDTH / time:.3g}, so peaks may be missed or misplaced; "
            "use more points, a narrower window or a shorter time",
            stacklevel=2,
        )
    return fit_peaks(grid, values, coupling=coupling, time=time, shots=shots, overlap=overlap)


def fit_peaks(
    grid: Array,
    values: Array,
    *,
    coupling: float,
    time: float,
    shots: int | None,
    overlap: float = 1.0,
    largest_element: float = np.inf,
) -> tuple[Peak, ...]:
    """`find_peaks` for a scan that is already checked and sorted, with no warning."""
    if grid[0] == grid[-1]:
        return ()
    # The added counts keep a point that never flipped, or always did, from seeming exact.
    smoothed = (values * shots + 2) / (shots + 4) if shots else values
    variance = smoothed * (1 - smoothed) / shots if shots else np.zeros_like(values)
    sigma = np.sqrt(variance + 4 * AMPLITUDE_TOLERANCE**2 * values + PROBABILITY_TOLERANCE**2)
    x, largest_angle = (grid - grid[0]) * time / 2, coupling * largest_element * time
    samples = Samples(x, values, sigma, overlap, largest_angle)
    lines = fit_lines(samples).lines
    lines = lines[np.argsort(lines[:, 0])]
    # Row k is how parameter k moves when each point moves by one standard error.
    response = np.linalg.pinv(samples.jacobian(lines))[:-1, : len(grid)] * np.sqrt(variance) / sigma
    margin = min(np.diff(samples.x).max(), LINE_WIDTH / 2) / 2
    peaks = []
    for line, moves in zip(lines, response.reshape(-1, 3, len(grid)), strict=True):
        if -margin <= line[0] <= samples.x[-1] + margin:
            centre, height, angle, *errors = _read_line(line, moves, overlap)
            units = np.array([2 / time, 1, 1 / (coupling * time)])
            numbers = [grid[0] + centre * units[0], height, angle * units[2]]
            peaks.append(Peak(*map(float, [*numbers, *(errors * units if shots else [])])))
    return tuple(peaks)


def require_settings(coupling: float, time: float, shots: int | None) -> None:
    """Refuse a coupling, time or number of shots that no scan can have had."""
    for name, value in (("coupling", coupling), ("time", time)):
        if not 0 < value < np.inf:
            raise ValueError(f"{name} must be positive and finite, not {value}")
    if shots is not None:
        require_whole("shots", shots)


def checked_probabilities(probabilities: ArrayLike, grid: Array) -> Array:
    """One probability for each frequency of `grid`, with rounding errors clipped."""
    values = np.asarray(probabilities, dtype=float)
    if values.shape != grid.shape:
        raise ValueError(
            f"give one probability for each of the {grid.size} frequencies, "
            f"not an array of shape {values.shape}"
        )
    if not np.all(abs(values - 0.5) <= 0.51):
        raise ValueError("probabilities must lie between 0 and 1; divide counts by the shots")
    return np.clip(values, 0, 1)


def _sorted_scan(frequencies: ArrayLike, probabilities: ArrayLike) -> tuple[Array, Array]:
    grid = np.asarray(frequencies, dtype=float)
    if grid.ndim != 1 or not grid.size or not np.isfinite(grid).all():
        raise ValueError("frequencies must be a list of one or more finite numbers")
    order = np.argsort(grid, kind="stable")
    return grid[order], checked_probabilities(probabilities, grid)[order]


def _read_line(line: Array, moves: Array, overlap: float) -> tuple[float, ...]:
    """A line's centre, height and Rabi angle, then their standard errors."""
    slopes = line_slopes(line[:1], line[None])[0, 0]
    height, height_error = slopes[1], float(np.linalg.norm(slopes @ moves))
    angle = np.exp(line[2])
    if angle > np.pi / 2:
        angle_error = angle * np.linalg.norm(moves[2])
    else:
        # An interval rather than a derivative, which diverges as the height nears the overlap.
        heights = min(height, overlap) + height_error * np.array([-1, 0, 1])
        low, angle, high = np.arcsin(np.sqrt(np.clip(heights / overlap, 0, 1)))
        angle_error = (high - low) / 2
    return line[0], height, angle, float(np.linalg.norm(moves[0])), height_error, angle_error

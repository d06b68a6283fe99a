"""A window and a number of steps that suit a problem."""

import math
import warnings
from dataclasses import replace

import numpy as np

from fermiloom.simulation.subspace.lanes import LANES
from fermiloom.studies.spectrum.exact import exact_probabilities, lines
from fermiloom.studies.spectrum.formula import Formula, subspace_probabilities
from fermiloom.studies.spectrum.problem import CHEAPLY_LISTED, MOST_DIAGONALISED, Probe, Problem
from fermimap.memory import TooLarge

MOST_STEPS = 10**8
PROMISED_ERROR = 2e-3
_MOST_CHECKED_EVERYWHERE = 40
_WEAKEST_LINE = 0.01
_LINES_CHECKED = 8
_MOST_COMPARED, _SUSPECTS = 1024, 3
_MOST_CHECKED_AT_SIZE = 256


def suitable_window(problem: Problem, mode: str) -> tuple[float, float]:
    """A window around every line with at least a hundredth of the strongest one's strength."""
    _require_listed(problem, "a window")
    frequencies, strengths = lines(problem, mode)
    seen = strengths > 1e-12 * strengths[0]
    seen &= frequencies > 1e-9 * abs(frequencies).max()
    if not seen.any():
        warnings.warn(
            f"from {problem.start.label}, the coupling operator drives no {mode} above frequency "
            "0; it may commute with the Hamiltonian. Choose another operator, start or mode",
            stacklevel=3,
        )
        return 0.0, float(f"{problem.bandwidth:.3g}") or 1.0
    strong = frequencies[seen][strengths[seen] >= _WEAKEST_LINE * strengths[seen][0]]
    margin = 0.1 * strong.max()
    low, high = max(strong.min() - margin, 0.0), strong.max() + margin
    return float(f"{low:.3g}"), float(f"{high:.3g}")


def suitable_formula(
    problem: Problem,
    probe: Probe,
    frequencies: np.ndarray,
    order: int | None,
    tolerance: float,
    threads: int = 1,
) -> tuple[Formula, float]:
    """A formula that is within `tolerance` of exact at the trial frequencies, and its error.

    Steps of `dt` also drive transitions at `w + 2 pi / dt`, so the search starts where those
    aliases lie beyond the spectrum. A formula that passes is tried again at more frequencies, and
    must keep the promised error there.
    """
    _require_listed(problem, "the number of steps")
    steps = _unaliased_steps(problem, probe, frequencies)
    is_large = len(problem.basis) > MOST_DIAGONALISED
    if is_large:
        # The exact scan is far cheaper than the formula's here, so it can show where to look.
        grid = frequencies[:: math.ceil(len(frequencies) / _MOST_CHECKED_AT_SIZE)]
        grid = np.concatenate([_flanks(problem, probe, frequencies)[: LANES // 2], grid])
        on_grid = exact_probabilities(problem, probe, grid, threads)
        tallest = np.argsort(-on_grid, kind="stable")[:LANES]
        trials, exact = grid[tallest], on_grid[tallest]
    else:
        trials = _trial_frequencies(problem, probe, frequencies)
        exact = exact_probabilities(problem, probe, trials, threads)
    while steps <= MOST_STEPS:
        formula = Formula(problem, probe, steps, order)
        error = float(abs(subspace_probabilities(formula, trials, threads) - exact).max())
        if error <= tolerance:
            if is_large:
                errors = abs(subspace_probabilities(formula, grid, threads) - on_grid)
                worst = np.argsort(-errors, kind="stable")[:LANES]
                trials, exact = grid[worst], on_grid[worst]
            else:
                suspects = _least_converged(formula, frequencies, threads)
                trials = np.concatenate([trials, suspects])
                exact = np.concatenate([exact, exact_probabilities(problem, probe, suspects)])
            error = float(abs(subspace_probabilities(formula, trials, threads) - exact).max())
            if error <= max(tolerance, PROMISED_ERROR):
                return formula, error
        steps = math.ceil(steps * np.clip((error / tolerance) ** (1 / (order or 2)), 1.15, 3))
    raise ValueError(
        f"a time of {probe.time:g} needs over {MOST_STEPS:,} steps; "
        "use a shorter time, or the exact back end"
    )


def warn_if_aliased(formula: Formula, frequencies: np.ndarray) -> None:
    """Warn of given steps so long that they drive transitions which the probe does not."""
    problem = formula.problem
    if problem.reaches_more_than(CHEAPLY_LISTED):
        needed = math.ceil(formula.probe.time * 2 * abs(frequencies).max() / math.tau)
    else:
        needed = _unaliased_steps(problem, formula.probe, frequencies)
    if 1.1 * formula.steps < needed:
        warnings.warn(
            f"{formula.steps:,} steps are too coarse: with under {needed:,}, false lines may "
            "appear; give more, or leave the steps out to have them chosen",
            stacklevel=3,
        )


def _unaliased_steps(problem: Problem, probe: Probe, frequencies: np.ndarray) -> int:
    reach = problem.bandwidth + abs(frequencies).max()
    return 1 + math.ceil(1.08 * probe.time * reach / math.tau)


def _least_converged(formula: Formula, frequencies: np.ndarray, threads: int) -> np.ndarray:
    """Where on the grid twice the steps change most. The trials alone may all miss a false line."""
    grid = frequencies[:: math.ceil(len(frequencies) / _MOST_COMPARED)]
    # With exactly twice the steps, every second alias would fall on the same frequency.
    finer = replace(formula, steps=2 * formula.steps + 1)
    coarse, fine = (subspace_probabilities(each, grid, threads) for each in (formula, finer))
    changes = abs(coarse - fine)
    return grid[np.argsort(-changes, kind="stable")[:_SUSPECTS]]


def _trial_frequencies(problem: Problem, probe: Probe, frequencies: np.ndarray) -> np.ndarray:
    """The flanks of strong lines, and some or all of the grid."""
    most = 256 if len(problem.basis) <= _MOST_CHECKED_EVERYWHERE else 8
    sample = frequencies[:: math.ceil(len(frequencies) / most)]
    return np.concatenate([_flanks(problem, probe, frequencies), sample])


def _flanks(problem: Problem, probe: Probe, frequencies: np.ndarray) -> np.ndarray:
    """Where a shifted level shows most, for the scan's strongest lines."""
    if len(frequencies) == 1:
        return frequencies[:0]
    centres = lines(problem, probe.mode)[0]
    centres = centres[(centres >= frequencies[0]) & (centres <= frequencies[-1])][:_LINES_CHECKED]
    return np.add.outer(centres, np.array([-2.6, 2.6]) / probe.time).ravel()


def _require_listed(problem: Problem, wanted: str) -> None:
    try:
        problem.basis  # noqa: B018
    except TooLarge as error:
        raise TooLarge(error.cause, f"give {wanted} yourself") from None

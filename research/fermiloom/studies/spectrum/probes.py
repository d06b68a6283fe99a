"""Several probes on one system at once, evolved exactly.

    H = H_S + sum_k [(w_k / 2) (|1><1| - |0><0|)_k + c_k A X_k]

Every probe starts in |1>. A positive frequency can then raise the system, and a negative one
lower it: that is emission, with the probe's two states renamed.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.results.result import Result
from fermiloom.results.tables import Column, Table, counted
from fermiloom.states.distributions import Distribution, distribution
from fermiloom.studies.options import real_numbers
from fermiloom.studies.spectrum.exact import probed
from fermiloom.studies.spectrum.problem import ALWAYS_DENSE, Problem, probe_problem
from fermimap.memory import require_memory

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DENSE = 2048


@dataclass(frozen=True)
class Probes(Result):
    """Each probe's chance of flipping, and of each pattern of flips, with probe 0 on the left."""

    frequencies: np.ndarray
    probabilities: np.ndarray
    patterns: Distribution


def probe_together(
    model: Any,
    frequencies: Sequence[float],
    *,
    coupling: float | Sequence[float] = 0.005,
    time: float = 500.0,
    **options: Any,
) -> Probes:
    """Couple one probe for each frequency. They share the system, so one's flip affects the rest.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        frequencies: Positive to raise the system, negative to lower it.
        coupling: One for all probes, or one each.
        time: How long they stay coupled.
        **options: `operator`, `initial`, `encoding` and the model's options, as for `spectrum`.
    """
    tuned = real_numbers("frequencies", frequencies)
    couplings = real_numbers("coupling", coupling, size=len(tuned), positive=True)
    (duration,) = real_numbers("time", time, size=1, positive=True)
    problem = probe_problem(model, **options)
    if len(problem.basis) > ALWAYS_DENSE and len(problem.basis) << len(tuned) > _MOST_DENSE:
        left = sparse_branches(problem, problem.sparse[2], tuned, couplings, duration)
    else:
        energies, operator, start = problem.diagonalised
        left = branches(energies, operator, start, tuned, couplings, duration)
    chances = (abs(left) ** 2).sum(axis=1)
    flips = np.arange(len(chances))[:, None] >> np.arange(len(tuned)) & 1
    return Probes(tuned, chances @ flips, distribution(flips, chances))


def branches(
    energies: np.ndarray,
    operator: np.ndarray,
    start: np.ndarray,
    frequencies: np.ndarray,
    couplings: np.ndarray,
    time: float,
) -> np.ndarray:
    """Row `b` is what is left of the system, over its eigenstates, if the probes in `b` flipped."""
    count, size = len(frequencies), len(energies)
    what = f"{count} probes on {size} states"
    require_memory(64 * size**2 << 2 * count, what, "use fewer probes or a smaller system")
    couple, own = _probes(frequencies, couplings)
    diagonal = np.add.outer(own, energies - energies.mean())
    levels, vectors = np.linalg.eigh(np.diag(diagonal.ravel()) + np.kron(couple, operator))
    weights = np.exp(-1j * time * levels) * (start @ vectors[:size].conj())
    return (vectors @ weights).reshape(len(own), size)


def sparse_branches(
    problem: Problem, start: np.ndarray, frequencies: np.ndarray, couplings: np.ndarray, time: float
) -> np.ndarray:
    """The same over the problem's basis, with no dense matrix of the system."""
    count, size = len(frequencies), len(start)
    entries = problem.sparse[0].nnz + count * problem.sparse[1].nnz
    needed = (150 * entries + 2000 * size << count) + (24 << 2 * count)
    require_memory(needed, f"{count} probes on {size:,} states", "use fewer probes")
    series = probed(problem, *_probes(frequencies, couplings), start)
    return series.states(np.ones(1), time)[:, 0].reshape(-1, size)


def _probes(frequencies: np.ndarray, couplings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Over the patterns of flips: the matrix of `sum_k c_k X_k`, and the probes' own energies."""
    patterns = np.arange(1 << len(frequencies))
    flips = patterns[:, None] >> np.arange(len(frequencies)) & 1
    couple = np.zeros((len(patterns),) * 2)
    for probe, coupling in enumerate(couplings):
        couple[patterns, patterns ^ 1 << probe] = coupling
    return couple, (0.5 - flips) @ frequencies


def table(result: Probes) -> Table:
    return [
        Column("frequency", result.frequencies.tolist(), ".6g"),
        Column("probability", result.probabilities.tolist(), ".4f"),
    ]


def report(result: Probes) -> Iterator[str | Table]:
    yield f"{counted(len(result.frequencies), 'probe')} at once"
    yield table(result)
    patterns = result.patterns
    yield [Column("flips", list(patterns)), Column("probability", list(patterns.values()), ".4f")]


def draw(figure: "Figure", result: Probes) -> None:
    axes, places = figure.subplots(), range(len(result.frequencies))
    axes.bar_label(axes.bar(places, result.probabilities, 0.6), fmt="%.3f", padding=2)
    axes.set_xticks(places, [f"{frequency:.5g}" for frequency in result.frequencies])
    axes.set(xlabel="probe frequency", ylabel="probability that the probe flips")
    figure.suptitle(f"{counted(len(places), 'probe')} at once")

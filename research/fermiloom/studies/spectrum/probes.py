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
from fermiloom.studies.spectrum.problem import probe_problem
from fermimap.memory import require_memory

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    energies, operator, start = probe_problem(model, **options).diagonalised
    chances = (abs(branches(energies, operator, start, tuned, couplings, duration)) ** 2).sum(
        axis=1
    )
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
    patterns = np.arange(1 << count)
    flips = patterns[:, None] >> np.arange(count) & 1
    couple = np.zeros((len(patterns),) * 2)
    for probe, coupling in enumerate(couplings):
        couple[patterns, patterns ^ 1 << probe] = coupling
    diagonal = np.add.outer((0.5 - flips) @ frequencies, energies - energies.mean())
    levels, vectors = np.linalg.eigh(np.diag(diagonal.ravel()) + np.kron(couple, operator))
    weights = np.exp(-1j * time * levels) * (start @ vectors[:size].conj())
    return (vectors @ weights).reshape(len(patterns), size)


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

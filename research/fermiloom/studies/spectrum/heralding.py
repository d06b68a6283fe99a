"""Preparing an eigenstate: a probe that flips on resonance announces the level it has reached."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.results.result import Result
from fermiloom.results.tables import Table, field_column
from fermiloom.studies.options import real_numbers
from fermiloom.studies.spectrum.exact import level_starts
from fermiloom.studies.spectrum.lanczos import ritz_levels
from fermiloom.studies.spectrum.probes import branches, sparse_branches
from fermiloom.studies.spectrum.problem import MOST_DIAGONALISED, Problem, probe_problem

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEVER = 1e-20
_DEPTH, _RESOLVED = 300, 1e-8


@dataclass(frozen=True)
class Flip:
    """One flip: its chance, and the level that then has most weight, with that weight."""

    frequency: float
    probability: float
    energy: float
    fidelity: float


@dataclass(frozen=True)
class Heralded(Result):
    """The chance that every flip happens, and the last level's energy and fidelity."""

    success: float
    energy: float
    fidelity: float
    transitions: tuple[Flip, ...]


def herald(
    model: Any,
    frequencies: float | Sequence[float],
    *,
    coupling: float | Sequence[float] = 0.005,
    time: float | Sequence[float] = 500.0,
    **options: Any,
) -> Heralded:
    """Probe at each frequency in turn, keeping the system only if the probe flips; exactly.

    The fidelity is the state's weight in a level, all of it if the level is degenerate.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        frequencies: Positive to raise the system, negative to lower it.
        coupling: One for all transitions, or one each.
        time: Likewise. A transition is certain at `coupling * |<j|A|i>| * time = pi / 2`.
        **options: `operator`, `initial`, `encoding` and the model's options, as for `spectrum`.
    """
    tuned = real_numbers("frequencies", frequencies)
    couplings = real_numbers("coupling", coupling, size=len(tuned), positive=True)
    times = real_numbers("time", time, size=len(tuned), positive=True)
    problem, transitions = probe_problem(model, **options), []
    if len(problem.basis) > MOST_DIAGONALISED:
        state, evolved = problem.sparse[2], partial(sparse_branches, problem)
        heaviest = partial(_heaviest_by_lanczos, problem)
    else:
        energies, operator, state = problem.diagonalised
        evolved, heaviest = partial(branches, energies, operator), partial(_heaviest, energies)
    for k, frequency in enumerate(tuned.tolist()):
        state = evolved(state, tuned[[k]], couplings[[k]], times[k])[1]
        chance = float(np.vdot(state, state).real)
        if chance < _NEVER:
            raise ValueError(
                f"the probe cannot flip at the frequency {frequency:g}; use a coupling operator "
                "that connects the state to another level"
            )
        state = state / chance**0.5
        transitions.append(Flip(frequency, chance, *heaviest(state)))
    success, last = float(np.prod([t.probability for t in transitions])), transitions[-1]
    return Heralded(success, last.energy, last.fidelity, tuple(transitions))


def _heaviest(energies: np.ndarray, state: np.ndarray) -> tuple[float, float]:
    """The level with the most weight in a state over the eigenstates, and that weight."""
    firsts = level_starts(energies)
    weights = np.add.reduceat(abs(state) ** 2, firsts)
    return float(energies[firsts[weights.argmax()]]), float(weights.max())


def _heaviest_by_lanczos(problem: Problem, state: np.ndarray) -> tuple[float, float]:
    """The same over the problem's basis, if that level can be told from its neighbours."""
    hamiltonian = problem.sparse[0]
    energies, weights, basis, states = ritz_levels(hamiltonian, state, _DEPTH)
    best = weights.argmax()
    level = states[:, best] @ basis
    spread = np.linalg.norm(hamiltonian @ level - energies[best] * level)
    if spread > _RESOLVED * problem.bandwidth:
        raise ValueError(
            f"the levels near {energies[best]:.6g} are too close to tell apart among "
            f"{len(state):,} states; herald a lower level, or use a smaller system"
        )
    return float(energies[best]), float(weights[best])


def table(result: Heralded) -> Table:
    styles = {"frequency": ".6g", "probability": ".4f", "energy": "z.8f", "fidelity": ".6f"}
    return [field_column(result.transitions, key, style) for key, style in styles.items()]


def report(result: Heralded) -> Iterator[str | Table]:
    yield _title(result)
    yield table(result)


def draw(figure: "Figure", result: Heralded) -> None:
    axes, flips = figure.subplots(), result.transitions
    for shift, key in ((-0.2, "probability"), (0.2, "fidelity")):
        bars = axes.bar(np.arange(len(flips)) + shift, [getattr(f, key) for f in flips], 0.4)
        bars.set_label(key)
        axes.bar_label(bars, fmt="%.3f", padding=2)
    axes.set_xticks(range(len(flips)), [f"{flip.frequency:.5g}" for flip in flips])
    axes.set(xlabel="frequency of each flip, in turn", ylim=(0, 1.1))
    figure.legend(loc="outside lower center", ncols=2)
    figure.suptitle(_title(result))


def _title(result: Heralded) -> str:
    return (
        f"The level at {result.energy:z.8g}, with fidelity {result.fidelity:.4f}, "
        f"is heralded with chance {result.success:.4g}"
    )

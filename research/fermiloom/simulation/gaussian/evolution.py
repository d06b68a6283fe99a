"""Running a product formula on a Gaussian state."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, count, cycle, islice
from math import prod

import numpy as np

from fermiloom.simulation.gaussian import phases
from fermiloom.simulation.gaussian.chains import Chain, fermions_of
from fermiloom.simulation.gaussian.fermions import Determinant, Gaussian, Paired
from fermiloom.simulation.gaussian.frames import fits
from fermiloom.simulation.gaussian.quadratic import Fermions, free_frames
from fermiloom.simulation.gaussian.rotations import (
    Rotations,
    majorana_matrix,
    orbital_matrix,
    rotated,
    rotated_covariance,
    vacuum_phase,
)
from fermiloom.simulation.quench import Quench
from fermiloom.states.state import State
from fermimap.memory import require_memory

_LABEL = "an evolved state"


def require_room(size: int, *, paired: bool) -> None:
    """Refuse more modes than a few copies of their matrix would fit for."""
    what = f"the {'covariance' if paired else 'orbitals'} of {size:,} modes"
    require_memory((256 if paired else 96) * size**2, what, "use a smaller system")


def prepared(quench: Quench) -> tuple[Fermions, Gaussian]:
    """The model and the start as free fermions, or a refusal."""
    model, start = quench.system.model, quench.start
    if isinstance(start, Chain) and fits(start.frame, model.monomials.monomials.lists()):
        frames = [start.frame]
    else:
        frames = free_frames(model)  # type: ignore[assignment]
    require_room(model.size, paired=False)
    for frame in frames:
        if (state := fermions_of(start, frame)) is not None:
            fermions = Fermions(model, frame, state.is_odd)
            require_room(model.size, paired=_needs_covariance(fermions, state))
            return fermions, state
    raise ValueError(
        f"gaussian cannot start from {start.label}, which it does not know as a Gaussian state of "
        "these fermions: it takes bits, a Slater determinant, free, ground and its own results"
    )


def states(quench: Quench) -> Iterator[State]:
    """The start, and the state after each further step."""
    (fermions, start), system, formula = prepared(quench), quench.system, quench.formula
    steps = []
    for k, step in enumerate(formula.block_cycle(system)):
        driven = formula.driven(system, range(k, k + 1))
        terms, length = (driven.integral, 1) if driven else (system.monomials, formula.duration)
        phase = np.exp(-1j * length * terms.coefficients[terms.monomials.lengths == 0].sum().real)
        steps.append([*fermions.gates(step), Rotations(np.empty((0, 2), int), np.empty(0), phase)])
    evolve = _covariances if _needs_covariance(fermions, start) else _determinants
    for state in evolve(start, steps):  # type: ignore[arg-type]
        yield Chain(state, fermions.frame, _LABEL) if fermions.frame else state


def _needs_covariance(fermions: Fermions, start: Gaussian) -> bool:
    # The vacuum has no orbital to carry its phase.
    return isinstance(start, Paired) or not len(start.orbitals) or fermions.hamiltonian.has_pairing


def _determinants(start: Determinant, steps: list[list[Rotations]]) -> Iterator[Gaussian]:
    matrices = [[orbital_matrix(g, start.size) for g in step if len(g.pairs)] for step in steps]
    factors = [prod(map(vacuum_phase, step)) for step in steps]
    columns = start.orbitals.T
    for step, factor in cycle(zip(matrices, factors)):
        yield Determinant(columns.T, _LABEL)
        columns = rotated(columns.astype(complex, order="C"), step)
        columns[:, 0] *= factor


def _covariances(start: Gaussian, steps: list[list[Rotations]]) -> Iterator[Gaussian]:
    matrices = [[majorana_matrix(g, start.size) for g in step if len(g.pairs)] for step in steps]
    covariance = start.covariance
    for done in count():
        yield Paired(covariance, start.is_odd, partial(_replayed, start, steps, done), _LABEL)
        covariance = rotated_covariance(covariance, matrices[done % len(steps)])


def _replayed(start: Gaussian, steps: list[list[Rotations]], done: int) -> phases.Product:
    gates = chain.from_iterable(islice(cycle(steps), done))
    return phases.evolved(start.product, start.covariance, gates)

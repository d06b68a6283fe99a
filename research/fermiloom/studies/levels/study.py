"""What are the lowest energies in a sector?"""

import warnings
from os import PathLike
from typing import Any

import numpy as np

from fermiloom.models.load import build_model
from fermiloom.models.model import Model
from fermiloom.results.output import saves_output
from fermiloom.simulation.eigenstates import ground_of, lowest_energies, lowest_states, sector_parts
from fermiloom.states.bits import initial_bits
from fermiloom.states.sectors import sector_name
from fermiloom.states.state import State
from fermiloom.studies.levels.result import Levels
from fermiloom.studies.options import require_whole


@saves_output(Levels)
def levels(
    model: Any,
    *,
    electrons: int | None = None,
    spin: int | None = None,
    count: int = 4,
    encoding: Any = None,
    taper: bool = False,
    vectors: bool = False,
    output: str | PathLike[str] | None = None,
    **model_options: Any,
) -> Levels:
    """Diagonalise the encoded Hamiltonian, exactly, within its code space.

    Args:
        model: A model, its name or file, or an operator of OpenFermion, Qiskit or Cirq.
        electrons: The number of filled modes, or of spins that read 1. By default a molecule's
            own, and otherwise any.
        spin: 2 Sz, with even modes up and odd modes down. For spins alone, the sum of Z.
            A geometry's Hartree-Fock orbitals are found for this spin too.
        count: The number of levels; a degenerate one counts as often as it occurs.
        encoding: A name, a file of Majorana images or an `Encoding`. All give the same energies.
        taper: Remove a qubit for each conserved parity, and take their sectors one by one.
        vectors: Also return each level's State, in `states`.
        output: A file for the result: .json, .csv, or a plot as .png, .pdf or .svg.
        **model_options: As for `load_model`.
    """
    require_whole("the count of levels", count)
    model, electrons, spin = _in_sector(model, electrons, spin, model_options)
    parts = list(sector_parts(model, electrons, spin, encoding, taper))
    states = tuple(lowest_states(parts, count)) if vectors else None
    energies = np.array([s.energy for s in states]) if states else lowest_energies(parts, count)
    return Levels(model.name, parts[0][0].encoding_name, electrons, spin, energies, states)


def ground_state(
    model: Any, *, electrons: int | None = None, spin: int | None = None, **model_options: Any
) -> State:
    """The State of the lowest level that `levels` finds. Its `energy` is that level's.

    A degenerate level gets a warning, and its state nearest to the model's default start.

    Args:
        model: A model, its name or file, or an operator that `load_model` takes.
        electrons: As for `levels`: by default a molecule's own, and otherwise any number.
        spin: 2 Sz; by default a molecule's own, and otherwise any.
        **model_options: As for `load_model`.
    """
    model, electrons, spin = _in_sector(model, electrons, spin, model_options)
    with warnings.catch_warnings(action="ignore"):  # Any pattern serves to break a tie.
        near = initial_bits(model, None)
    return ground_of(sector_parts(model, electrons, spin), near, sector_name(electrons, spin))


def _in_sector(
    model: Any, electrons: int | None, spin: int | None, options: dict[str, Any]
) -> tuple[Model, int | None, int | None]:
    built = build_model(model, electrons=electrons, spin=spin, **options)
    if electrons is None or electrons == built.electrons:
        electrons, spin = built.electrons, built.spin if spin is None else spin
    if electrons is not None:
        require_whole("the number of electrons", electrons, 0, built.size)
    if spin is not None:
        require_whole("the spin, 2 Sz,", spin, -built.size, built.size)
    return built, electrons, spin

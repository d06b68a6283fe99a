"""The states that studies start from, the ground state among them."""

from contextlib import suppress
from typing import Any

import numpy as np

from fermiloom.circuits.register import encode_model
from fermiloom.models.load import load_model
from fermiloom.models.model import Model
from fermiloom.simulation.eigenstates import BEYOND_REACH, ground_of, lowest_energies, sector_parts
from fermiloom.simulation.quench import Settings
from fermiloom.simulation.registry import AUTO, simulator, simulators
from fermiloom.simulation.subspace.state import reached_from
from fermiloom.states.bits import initial_bits
from fermiloom.states.sectors import numbers_of, sector_of, warn_if_lower
from fermiloom.states.starts import is_ground, start_of
from fermiloom.states.state import State
from fermimap.memory import TooLarge

_MOST_MODES_SEARCHED = 16


def initial_state(model: Any, initial: Any = None, *, holes: Any = None, **options: Any) -> State:
    """The State that a study of this model would start from.

    Args:
        model: A model, its name or file, or an operator that `load_model` takes.
        initial: Bits with mode 0 on the left; a letter `u`, `d`, `0` or `2` for each site;
            `"neel"`, `"hf"`, `"domain-wall"`, `"singlets"`, `"singlets:0-3,1-2"`, `"free"` or
            `"ground"`; a vector of `2^size` amplitudes in OpenFermion's order; or a State.
        holes: Sites to empty in a product state.
        **options: As for `load_model`.
    """
    model = load_model(model, **options)
    return start_of(model, _ground(model) if is_ground(initial) else initial, holes)


def simulated_start(
    model: Model, initial: Any, holes: Any, backend: str, settings: Settings
) -> State:
    """As `initial_state`, but a back end that has its own way to the ground state takes it.

    `auto` falls back on those where no exact solver fits.
    """
    if not is_ground(initial):
        return start_of(model, initial, holes)
    if backend != AUTO and (own := simulator(backend).ground):
        return start_of(model, own(model, settings), holes)
    try:
        return start_of(model, _ground(model), holes)
    except TooLarge as error:
        others = [each for each in simulators() if each.ground]
        for other in sorted(others, key=lambda each: each.approximate) if backend == AUTO else ():
            with suppress(ValueError):
                return start_of(model, other.ground(model, settings), holes)  # type: ignore[misc]
        raise TooLarge(error.cause, BEYOND_REACH) from None


def start_facts(start: State) -> dict[str, Any]:
    """The fields by which a result describes its start."""
    return {"initial": start.label, "initial_energy": start.energy, "initial_sector": start.sector}


def _ground(model: Model) -> State:
    """The lowest state with the model's electrons; with none, that its default start reaches."""
    bits = initial_bits(model, None)
    (number, spin), sector = numbers_of(model, bits), sector_of(model, bits)
    if model.electrons is not None and number is not None:
        return ground_of(sector_parts(model, number, spin), bits, sector)
    system = encode_model(model, None, "backbone")
    bound = system.most_states(np.flatnonzero(bits))
    basis = reached_from(system.encoding, bits, [[system.hamiltonian]], bound)
    state, lowest = ground_of([(system, basis)], bits, sector), None
    if len(basis) < 1 << model.size:
        if model.size <= _MOST_MODES_SEARCHED:
            (lowest,) = lowest_energies(sector_parts(model, None, None), 1)
        warn_if_lower(model, state.energy or 0, lowest)
    return state

"""Evolution without noise, on any of the simulators."""

import logging
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import simulator, with_alternative
from fermiloom.simulation.simulator import OutOfRoom, Shots, Simulator
from fermiloom.states.distributions import classical_fidelity, distribution
from fermiloom.states.state import State
from fermiloom.states.words import packed_bits
from fermimap.memory import TooLarge

CONVERGED = 0.01
"""The largest truncation error that passes without a warning."""

_MOST_STATES_FOR_FIDELITY = 1 << 27


def on_simulator(
    quench: Quench, meter: Meter, engine: Simulator, shots: Shots | None
) -> dict[str, Any]:
    """Go through all the steps, or as many as memory allows, and return the result's fields."""
    if drawn := quench.formula.qdrift:
        if not engine.trotterised:
            raise ValueError(f"the {engine.name} back end runs no formula; leave out qdrift")
        shots = shots and replace(shots, seed=shots.seed + drawn.draw)
    backend, history = engine.label() if engine.label else engine.name, []
    try:
        for last in track(engine.read(quench, meter, shots), "steps", quench.formula.steps + 1):
            history.append(replace(last, state=None, counts=None))
    except OutOfRoom as error:
        if not history:
            raise
        reached = (len(history) - 1) * quench.formula.duration
        warnings.warn(f"stopped after time {reached:.6g}: {error}", stacklevel=3)
    except TooLarge as error:
        raise with_alternative(error, quench, meter, shots, engine) from None
    fields: dict[str, Any] = {
        "backend": backend,
        "populations": np.array([each.populations for each in history]),
        "observables": meter.in_time([each.observables for each in history]),
        "state": last.state,
    }
    if engine.approximate:
        fields["truncation_error"] = np.array([each.truncation_error for each in history], float)
        _warn_of_truncation(fields["truncation_error"], quench.formula, engine)
    if shots and last.counts:
        shares, exact = distribution(*last.counts), exact_final_state(quench)
        fidelity = exact and classical_fidelity(shares, chances_in(exact, list(shares)))
        fields |= {"probabilities": shares, "raw_probabilities": shares, "kept": 1.0}
        fields |= {"shots": shots.count, "fidelity": fidelity, "raw_fidelity": fidelity}
    return fields


def exact_final_state(quench: Quench) -> State | None:
    """The end of exact evolution, if that is within reach."""
    formula = quench.formula
    if quench.most_states > _MOST_STATES_FOR_FIDELITY:
        logging.getLogger("fermiloom").info("No fidelity is given: exact evolution is out of reach")
        return None
    try:
        *_, state = simulator("exact").evolved(
            quench if formula.drive else replace(quench, formula=Formula(formula.time, 1))
        )
    except ValueError as error:
        warnings.warn(f"no fidelity is given, since exact evolution failed: {error}", stacklevel=2)
        return None
    return state


def chances_in(state: State, strings: list[str]) -> dict[str, float]:
    """The chance of reading each of these bit strings."""
    words = packed_bits(np.array([list(map(int, string)) for string in strings]))
    return dict(zip(strings, (abs(state.amplitudes_of(words)) ** 2).tolist()))


def _warn_of_truncation(errors: np.ndarray, formula: Formula, engine: Simulator) -> None:
    if len(late := np.flatnonzero(~(errors <= CONVERGED))):
        knobs = {"truncation": "lower --truncation", "bond_dimension": "raise --bond-dimension"}
        remedy = ", ".join(knobs[option] for option in engine.options if option in knobs)
        warnings.warn(
            f"from time {late[0] * formula.duration:.6g} on, {engine.name} no longer converges: "
            f"its truncation error reaches {errors.max():.2g}; {remedy}, or use a shorter time",
            stacklevel=4,
        )

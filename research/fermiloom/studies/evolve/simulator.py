"""Evolution without noise, on any of the simulators."""

import warnings
from itertools import islice
from typing import Any

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.observables.measuring import Meter
from fermiloom.progress import track
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import simulator
from fermiloom.simulation.simulator import Simulator
from fermiloom.states.distributions import classical_fidelity, distribution
from fermiloom.states.state import State
from fermiloom.states.words import packed_bits


def on_simulator(
    quench: Quench, meter: Meter, engine: Simulator, *, shots: int | None, seed: int
) -> dict[str, Any]:
    """Carry one state through all the steps, and return the result's fields."""
    backend = engine.label() if engine.label else engine.name
    times, rng = quench.formula.steps + 1, np.random.default_rng(seed)
    populations, history = np.empty((times, meter.size)), []
    for k, state in enumerate(track(islice(engine.states(quench), times), "steps", times)):
        if shots is None:
            populations[k], values = meter.on_state(state)
        else:
            outcomes, counts = state.counts(shots, rng)
            totals, sums = meter.on_shots(outcomes, counts)
            populations[k], values = totals / shots, {name: sums[name] / shots for name in sums}
            values |= meter.others(state, values)
        history.append(values)
    series = {name: np.array([values[name] for values in history]) for name in meter.observables}
    fields = {"backend": backend, "populations": populations, "observables": series, "state": state}
    if shots is not None:
        shares, exact = distribution(outcomes, counts), exact_final_state(quench)
        fidelity = exact and classical_fidelity(shares, chances_in(exact, list(shares)))
        fields |= {"probabilities": shares, "raw_probabilities": shares, "kept": 1.0}
        fields |= {"shots": shots, "fidelity": fidelity, "raw_fidelity": fidelity}
    return fields


def exact_final_state(quench: Quench) -> State | None:
    """The end of exact evolution, if that fits in memory."""
    whole = Quench(quench.system, quench.start, Formula(quench.formula.time, 1), quench.threads)
    try:
        _, state = islice(simulator("exact").states(whole), 2)
    except ValueError as error:
        warnings.warn(f"no fidelity is given, since exact evolution failed: {error}", stacklevel=2)
        return None
    return state


def chances_in(state: State, strings: list[str]) -> dict[str, float]:
    """The chance of reading each of these bit strings."""
    words = packed_bits(np.array([list(map(int, string)) for string in strings]))
    return dict(zip(strings, (abs(state.listed().amplitudes_of(words)) ** 2).tolist()))

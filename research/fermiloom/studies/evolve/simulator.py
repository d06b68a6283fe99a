"""Evolution without noise, on a state vector or in a subspace."""

from itertools import islice
from typing import Any

import numpy as np

from fermiloom.progress import track
from fermiloom.simulation.engines import choose_engine, evolving_states
from fermiloom.states.distributions import classical_fidelity, distribution
from fermiloom.studies.evolve.quench import Quench
from fermiloom.studies.evolve.result import Evolution


def on_simulator(quench: Quench, backend: str, *, shots: int | None, seed: int) -> Evolution:
    """Carry one state through all the steps, on one of the simulators."""
    system, steps, rng = quench.system, quench.steps, np.random.default_rng(seed)
    backend = choose_engine(system, quench.occupied, backend)
    states = evolving_states(
        system,
        quench.occupied,
        quench.time / steps,
        order=quench.order,
        engine=backend,
        threads=quench.threads,
    )

    populations = np.empty((steps + 1, system.model.size))
    values = {name: np.empty(steps + 1) for name in quench.observables}
    for k, state in enumerate(track(islice(states, steps + 1), "steps", steps + 1)):
        if shots is None:
            populations[k] = state.populations(system.encoding.parities)
        else:
            outcomes, counts = state.sample(shots, rng)
            outcomes = system.encoding.decode(outcomes)
            populations[k] = counts @ outcomes / shots
        for name, observable in quench.observables.items():
            values[name][k] = state.expectation(observable)

    sampled: dict[str, Any] = {}
    if shots is not None:
        shares, exact = distribution(outcomes, counts), quench.exact_distribution()
        fidelity = None if exact is None else classical_fidelity(shares, exact)
        sampled = {"probabilities": shares, "raw_probabilities": shares, "kept": 1.0}
        sampled |= {"shots": shots, "fidelity": fidelity, "raw_fidelity": fidelity}
    return quench.result(backend, populations, observables=values, **sampled)

"""Evolution without noise, on a state vector or in a subspace."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import schedule
from fermiloom.progress import track
from fermiloom.simulation import qsim
from fermiloom.simulation.distributions import classical_fidelity, distribution
from fermiloom.simulation.states import State
from fermiloom.simulation.subspace.dynamics import exact_states
from fermiloom.studies.evolution.quench import Quench
from fermiloom.studies.evolution.result import Evolution


def on_simulator(quench: Quench, backend: str, *, shots: int | None, seed: int) -> Evolution:
    """Carry one state through all the steps, on the back end `qsim` or `exact`."""
    system, steps, rng = quench.system, quench.steps, np.random.default_rng(seed)
    states: Iterator[State]
    if backend == "exact":
        states = exact_states(system, quench.occupied, quench.time / steps, quench.threads)
    else:
        qsim.require_state_vector(system.n_qubits, "use a smaller system, or the exact back end")
        backend = qsim.engine_name()
        step = schedule(system.layers, quench.time / steps, 1, quench.order)
        states = qsim.trotter_states(system, quench.occupied, step, quench.threads)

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

"""Observables that are no sum of local densities."""

import numpy as np

from fermiloom.models.model import Model
from fermiloom.observables.observable import Observable, expectation_of
from fermiloom.states.products import FockState
from fermiloom.states.state import State, hop


def energy(model: Model, _: State) -> Observable:
    """`<H>`."""
    return expectation_of(model, "the Hamiltonian", model)


def one_body(model: Model, _: State) -> Observable:
    """`<a+_p a_q>`, which is complex."""
    if not model.fermionic:
        raise ValueError(f"one-body needs fermions, and {model.name} has spins")
    return Observable(
        axes=("mode", "mode"),
        of_state=lambda state: state.one_body() + 0j,
        entries=lambda: (
            [hop(p, q) for p in range(model.size) for q in range(model.size)],
            (model.size, model.size),
        ),
    )


def echo(_: Model, start: State) -> Observable:
    """`|<start|state>|^2`. From a Fock state, it is the share of shots that read its bits."""

    def returned(bits: np.ndarray) -> np.ndarray:
        return (bits == start.anchor).all(axis=1)

    return Observable(
        of_state=lambda state: abs(state.overlap(start)) ** 2,
        of_shots=returned if isinstance(start, FockState) else None,
    )


def entropy(model: Model, _: State) -> Observable:
    """The von Neumann entropy, in nats, of the first half of the sites."""
    modes = range(model.n_sites // 2 * (2 if model.spinful else 1))
    return Observable(of_state=lambda state: state.entropy(modes))

"""What the circuits would give without noise. It comes from their records, and needs no device."""

from dataclasses import replace
from typing import Any

import numpy as np

from fermiloom.circuits.blocks import Block, Terms
from fermiloom.circuits.system import Reordered, System
from fermiloom.observables.measuring import Meter
from fermiloom.observables.strings import Strings
from fermiloom.progress import track
from fermiloom.simulation.gaussian.free_limit import free_formula
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import cheapest_exact, simulator
from fermiloom.simulation.simulator import Simulator
from fermiloom.states.fock_map import FockMap

_CHEAP = 1 << 29
"""Work in a simulator's units of cost: a few seconds."""


def order_notes(system: System) -> dict[str, Any]:
    """As JSON data for `as_run`: the order of the blocks, if a scheme has changed it."""
    if not isinstance(system, Reordered):
        return {}

    def listed(terms: Terms) -> list[Any]:
        return [[list(map(int, m)), complex(c).real, complex(c).imag] for m, c in terms.items()]

    layers = [
        [[list(map(int, block.flips)), listed(block.terms), listed(block.gauge)] for block in layer]
        for layer in system.blocks
    ]
    return {"order": {"layers": layers, "alternates": system.alternates}}


def as_run(quench: Quench, notes: dict[str, Any] | None) -> Quench:
    """With the blocks in the order that the last circuit's notes give."""
    if not (order := (notes or {}).get("order")):
        return quench

    def terms(listed: list[Any]) -> Terms:
        return {tuple(monomial): complex(real, imaginary) for monomial, real, imaginary in listed}

    layers = [
        [Block(tuple(flips), terms(own), terms(gauge)) for flips, own, gauge in layer]
        for layer in order["layers"]
    ]
    system = quench.system
    return replace(
        quench, system=Reordered(system.model, system.encoding, layers, order["alternates"])
    )


def noiseless(quench: Quench, meter: Meter) -> dict[str, Any]:
    """The result's fields for the same formula on a simulator, if an exact one is quick."""
    engine = cheapest_exact(quench, meter, _CHEAP / quench.formula.steps)
    if engine is None:
        return {}
    readings = [(each.populations, each.observables) for each in engine.read(quench, meter)]
    return {
        "noiseless_populations": np.array([populations for populations, _ in readings]),
        "noiseless_observables": meter.in_time([values for _, values in readings]),
    }


def free_engine(faint: Quench) -> tuple[Quench, Simulator]:
    """What the circuits of training do without noise, and a simulator for it."""
    system, formula = free_formula(faint.system, faint.formula)
    free = replace(faint, system=system, formula=formula)
    if (engine := cheapest_exact(free, Meter(faint.start.size, {}))) is None:
        raise ValueError(
            "training needs exact values without the interaction, and no simulator gives them "
            "from this start; start from a product state or a determinant, or use zne"
        )
    return free, engine


def free_means(faint: Quench, strings: Strings) -> np.ndarray:
    """At each time, the strings' exact means in those circuits."""
    free, engine = free_engine(faint)
    states = track(engine.evolved(free), "exact training values", free.formula.steps + 1)
    return np.array([strings.means_in(state) for state in states])


def exact_vector(quench: Quench, system: System) -> np.ndarray:
    """The end of exact evolution on the few qubits of `system`, with qubit 0 as the highest bit."""
    *_, state = simulator("exact").evolved(quench)
    vector = FockMap(system.encoding, system.model.fermionic).register_vector(state)
    return vector.reshape([2] * system.n_qubits).T.ravel()

"""The simulators by name, and the choice between them."""

import logging
from importlib import import_module

from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import format_count

# Each is a package here, whose module `engine` has a `SIMULATOR`. Of equals, auto takes the first.
_PACKAGES = ("subspace", "qsim", "exact")

AUTO = "auto"
SIMULATORS = (*_PACKAGES, AUTO)


def simulator(name: str) -> Simulator:
    """The simulator of this name."""
    return import_module(f"fermiloom.simulation.{name}.engine").SIMULATOR


def default_mode_order(backend: str) -> str:
    """The order that suits a back end; a device, or one not yet chosen, needs light strings."""
    return simulator(backend).mode_order if backend in _PACKAGES else "auto"


def choose(quench: Quench, backend: str) -> Simulator:
    """The simulator that will run. `auto` is resolved and announced, and memory is checked."""
    if backend == AUTO:
        backend = _by_cost(quench)[0].name
        logging.getLogger("fermiloom").info(
            "Back end: %s, since at most %s of the 2^%d basis states can be reached",
            *(backend, format_count(quench.most_states), quench.system.n_qubits),
        )
    chosen = simulator(backend)
    if not chosen.optimistic and not _holds(chosen, quench):
        chosen.require(quench, _remedy(quench))
    return chosen


def _by_cost(quench: Quench) -> list[Simulator]:
    costs = {each: each.cost(quench) for each in map(simulator, _PACKAGES) if each.cost}
    return sorted(costs, key=costs.__getitem__)


def _holds(candidate: Simulator, quench: Quench) -> bool:
    try:
        candidate.require(quench, "")
    except ValueError:
        return False
    return True


def _remedy(quench: Quench) -> str:
    for other in _by_cost(quench):
        if _holds(other, quench):
            size = format_count(quench.most_states)
            return f"use --backend {other.name}, which needs at most {size} states"
    return "use a smaller system, as no other back end is sure to hold this one either"

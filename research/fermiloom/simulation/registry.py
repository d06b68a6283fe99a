"""The simulators by name, and the choice between them."""

import logging
import math
from collections.abc import Iterator
from importlib import import_module

from fermiloom.circuits.low_rank.system import LowRank
from fermiloom.observables.measuring import Meter
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Shots, Simulator
from fermiloom.simulation.subspace.basis import format_count
from fermimap.memory import TooLarge

# Each is a package here, whose module `engine` has a `SIMULATOR`. Of equals, auto takes the first.
_PACKAGES = (
    "subspace",
    "qsim",
    "exact",
    "gaussian",
    "mps",
    "propagation",
)

AUTO = "auto"
SIMULATORS = (*_PACKAGES, AUTO)

_logger = logging.getLogger("fermiloom")


def simulator(name: str) -> Simulator:
    """The simulator of this name."""
    return import_module(f"fermiloom.simulation.{name}.engine").SIMULATOR


def simulators() -> Iterator[Simulator]:
    """Every one."""
    return map(simulator, _PACKAGES)


def default_mode_order(backend: str) -> str:
    """The order that suits a back end; a device, or one not yet chosen, needs light strings."""
    return simulator(backend).mode_order if backend in _PACKAGES else "auto"


def choose(quench: Quench, meter: Meter, shots: Shots | None, backend: str) -> Simulator:
    """The simulator that will run. `auto` is resolved and announced; a refusal names another."""
    if backend == AUTO:
        return _automatic(quench, meter, shots)
    chosen = simulator(backend)
    try:
        _require(chosen, quench, meter, shots)
    except ValueError as error:
        if not (chosen.optimistic and isinstance(error, TooLarge)):
            raise with_alternative(error, quench, meter, shots, chosen) from None
    return chosen


def cheapest_exact(quench: Quench, meter: Meter, most_cost: float = math.inf) -> Simulator | None:
    """The simulator that `auto` would take, unless it is approximate or a step costs more."""
    chosen = next(_able(quench, meter, None, kinds=(False,)), None)
    return chosen if chosen and chosen.cost and chosen.cost(quench) <= most_cost else None


def with_alternative(
    error: ValueError, quench: Quench, meter: Meter, shots: Shots | None, refuser: Simulator
) -> ValueError:
    """A refusal, with the back end that can do the job as its remedy, if there is one."""
    other = next((s for s in _able(quench, meter, shots) if s is not refuser), None)
    if other is None:
        return error
    remedy = f"use --backend {other.name}"
    if other.approximate:
        remedy += ", which is approximate and estimates its own error"
    elif other.optimistic:
        remedy += f", which needs at most {format_count(quench.most_states)} states"
    return ValueError(f"{error.cause if isinstance(error, TooLarge) else error}; {remedy}")


def _able(
    quench: Quench, meter: Meter, shots: Shots | None, kinds: tuple[bool, ...] = (False, True)
) -> Iterator[Simulator]:
    """Those that take the job, exact ones first, each kind by its cost."""
    for approximate in kinds:
        costs = {}
        for each in simulators():
            if (
                each.cost
                and each.approximate == approximate
                and not _refusal(each, quench, meter, shots)
            ):
                costs[each] = each.cost(quench)
        yield from sorted(costs, key=costs.__getitem__)


def _require(candidate: Simulator, quench: Quench, meter: Meter, shots: Shots | None) -> None:
    if isinstance(quench.system, LowRank) and not candidate.low_rank:
        raise ValueError(
            f"{candidate.name} cannot follow low-rank steps, whose rotations mix all the orbitals"
        )
    candidate.require(quench, meter, shots)


def _refusal(candidate: Simulator, quench: Quench, meter: Meter, shots: Shots | None) -> str:
    try:
        _require(candidate, quench, meter, shots)
    except ValueError as error:
        return error.cause if isinstance(error, TooLarge) else str(error)
    return ""


def _automatic(quench: Quench, meter: Meter, shots: Shots | None) -> Simulator:
    if (chosen := next(_able(quench, meter, shots), None)) is None:
        causes = (f"{s.name}: {_refusal(s, quench, meter, shots)}" for s in simulators() if s.cost)
        raise ValueError("\n  ".join(["no back end can run this; use a smaller system", *causes]))
    if chosen.approximate:
        _logger.warning("Back end: %s, which is approximate, since no exact one fits", chosen.name)
    else:
        _logger.info(
            "Back end: %s, the cheapest exact one; at most %s of 2^%d states can be reached",
            *(chosen.name, format_count(quench.most_states), quench.system.n_qubits),
        )
    return chosen

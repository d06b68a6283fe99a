"""The simulators behind one interface, and the choice between them."""

import logging
from collections.abc import Iterator, Sequence

from fermiloom.circuits.formulas import schedule
from fermiloom.circuits.system import System
from fermiloom.simulation.qsim import running as qsim
from fermiloom.simulation.states import State
from fermiloom.simulation.subspace.basis import format_count, require_subspace
from fermiloom.simulation.subspace.dynamics import exact_states, trotter_states

SIMULATORS = ("qsim", "subspace", "auto", "exact")

# qsim passes over its amplitudes about this many times as fast, with tables and fusion counted.
_QSIM_ADVANTAGE = 12
_SMALL_SUBSPACE = 1 << 12


def choose_engine(system: System, occupied: Sequence[int], backend: str) -> str:
    """The engine that will run: `auto` is resolved and announced, and qsim's memory is checked."""
    if backend == "auto":
        size, whole = system.most_states(occupied), 1 << system.n_qubits
        backend = "subspace" if size <= max(whole // _QSIM_ADVANTAGE, _SMALL_SUBSPACE) else "qsim"
        logging.getLogger("fermiloom").info(
            "Back end: %s, since at most %s of the 2^%d basis states can be reached",
            backend,
            format_count(size),
            system.n_qubits,
        )
    if backend != "qsim":
        return backend
    qsim.require_state_vector(system.n_qubits, _alternative(system, occupied))
    return qsim.engine_name()


def evolving_states(
    system: System,
    occupied: Sequence[int],
    duration: float,
    *,
    order: int,
    engine: str,
    threads: int,
) -> Iterator[State]:
    """A Fock state, and what it has become after each further step of this duration."""
    if engine == "exact":
        return exact_states(system, occupied, duration, threads)
    run = trotter_states if engine == "subspace" else qsim.trotter_states
    return run(system, occupied, schedule(system.layers, duration, 1, order), threads)


def _alternative(system: System, occupied: Sequence[int]) -> str:
    size = system.most_states(occupied)
    try:
        require_subspace(size, system.n_qubits)
    except ValueError:
        return "use a smaller system, as the subspace back end may not hold this one either"
    return f"use --backend subspace, which needs at most {format_count(size)} states"

"""The circuit for each kind of start."""

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.system import System
from fermiloom.states.products import FockState
from fermiloom.states.state import State


def preparation(system: System, start: State) -> Circuit:
    """The gates that take all zeros to `start` on the system's qubits."""
    if not isinstance(start, FockState):
        raise ValueError(f"no circuit here prepares {start.label}; start from a Fock state")
    gates = system.encoding.preparation(np.flatnonzero(start.bits).tolist())
    return Circuit(system.n_qubits, [Gate(*gate) for gate in gates])

"""What a run of wave packets records."""

from dataclasses import dataclass, field

import numpy as np

from fermiloom.circuits.gates import Circuit
from fermiloom.results.result import Result


@dataclass(frozen=True)
class Packet(Result):
    """A run. `densities` has the axes (time, particle, position), the moments (time, particle).

    Attributes:
        potential: At the `positions`.
        densities: Each particle's probability per unit length.
        widths: Standard deviations of position.
        energies: `<H>` at each time. Its drift is a sign of the splitting's error.
        two_qubit_gates: The CNOTs of one step.
        edge_probability, momentum_edge_probability: The most that any particle ever had there.
        state: The final amplitudes, with axis `a` for particle `a`.
        step: The circuit of one step.
    """

    backend: str
    order: int
    n_qubits: int
    two_qubit_gates: int
    times: np.ndarray
    positions: np.ndarray
    potential: np.ndarray
    densities: np.ndarray
    mean_positions: np.ndarray
    mean_momenta: np.ndarray
    widths: np.ndarray
    energies: np.ndarray
    edge_probability: float
    momentum_edge_probability: float
    state: np.ndarray = field(repr=False, metadata={"json": False})
    step: Circuit = field(repr=False, metadata={"json": False})

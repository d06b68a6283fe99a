"""`i d psi / dt = H(t) psi`, by Dormand and Prince's adaptive method of order 8."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from fermiloom.circuits.drive import Drive
from fermiloom.circuits.system import hermitian
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.subspace.basis import require_subspace
from fermiloom.simulation.subspace.operator import threaded
from fermiloom.simulation.subspace.state import SubspaceState, started

_TOLERANCE = 1e-12
_VECTORS = 24


def driven_states(quench: Quench, drive: Drive) -> Iterator[SubspaceState]:
    """The start, and the state after each further step's length."""
    from scipy.integrate import DOP853

    system, duration = quench.system, quench.formula.duration
    space, amplitudes = started(quench, [[system.hamiltonian]])
    require_subspace(len(amplitudes), system.n_qubits, vectors=_VECTORS, listed=False)
    images = (system.encoding.merged(system.encoding.encode_monomials(b)) for b in drive.basis)
    operators = [space.tables(hermitian(image, "the Hamiltonian")) for image in images]

    def slope(time: float, vector: np.ndarray) -> np.ndarray:
        image = np.zeros_like(vector)
        for operator, weight in zip(operators, drive.weights(time).tolist()):
            operator.add_times(image, vector, weight, 0)
        return -1j * image

    for steps in count():
        yield SubspaceState(quench, amplitudes, 1, space)
        with threaded(quench.threads, len(amplitudes)):
            ends, floor = (steps * duration, (steps + 1) * duration), len(amplitudes) ** -0.5
            solver = DOP853(
                slope, ends[0], amplitudes, ends[1], rtol=_TOLERANCE, atol=_TOLERANCE * floor
            )
            while solver.status == "running":
                solver.step()
        if solver.status == "failed":
            raise ValueError(
                f"at time {solver.t:.6g}: the Hamiltonian changes too fast to follow; "
                "give a function that stays finite there"
            )
        amplitudes = solver.y

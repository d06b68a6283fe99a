"""`exp(-i H t)` applied again and again, by Chebyshev's series; under a drive, an ODE solver."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fermiloom.simulation.exact.driven import driven_states
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.simulator import Simulator
from fermiloom.simulation.subspace.basis import require_subspace
from fermiloom.simulation.subspace.eigenvalues import Operator
from fermiloom.simulation.subspace.engine import require_room
from fermiloom.simulation.subspace.operator import threaded
from fermiloom.simulation.subspace.state import SubspaceState, started
from fermimap.algebra.strings import POWERS_OF_I

_MOST_CHEBYSHEV_TERMS = 10_000_000


def _states(quench: Quench) -> Iterator[SubspaceState]:
    if quench.formula.drive:
        yield from driven_states(quench, quench.formula.drive)
    hamiltonian = quench.system.hamiltonian
    space, amplitudes = started(quench, [[hamiltonian]])
    require_subspace(len(amplitudes), quench.system.n_qubits, vectors=3, listed=False)
    with threaded(quench.threads, len(amplitudes)):
        advance = propagator(space.tables(hamiltonian), quench.formula.duration)
    while True:
        yield SubspaceState(quench, amplitudes, 1, space)
        with threaded(quench.threads, len(amplitudes)):
            amplitudes = advance(amplitudes)


def propagator(operator: Operator, duration: float) -> Callable[[np.ndarray], np.ndarray]:
    """`exp(-i H t)` to rounding, by Chebyshev's series for a spectrum within `c - r` to `c + r`.

    exp(-i c t) sum_k (2 - [k = 0]) (-i)^k J_k(r t) T_k((H - c) / r)
    """
    from scipy.linalg.blas import zaxpy
    from scipy.special import jv

    low, high = operator.bounds()
    centre, radius = (low + high) / 2, (high - low) / 2
    reach = abs(radius * duration)
    if reach > _MOST_CHEBYSHEV_TERMS:
        raise ValueError(
            f"an exact step of {duration:g} needs {reach:.1e} products with the Hamiltonian; "
            "use a shorter time"
        )
    orders = np.arange(int(reach + 12 * reach ** (1 / 3)) + 20)
    series = 2 * POWERS_OF_I[-orders % 4] * jv(orders, radius * duration)
    series *= np.exp(-1j * centre * duration)
    series = series[: np.flatnonzero(abs(series) > 1e-17)[-1] + 1]

    def advance(vector: np.ndarray) -> np.ndarray:
        total, older, newer = series[0] / 2 * vector, np.zeros_like(vector), vector
        for k, coefficient in enumerate(series[1:]):
            # The caller's vector stands, so its place in the recurrence is taken by a copy.
            older = -older if k == 1 else np.negative(older, out=older)
            operator.add_times(older, newer, (2 if k else 1) / radius, centre)
            older, newer = newer, older
            zaxpy(newer, total, a=coefficient)
        return total

    return advance


SIMULATOR = Simulator(
    name="exact",
    states=_states,
    low_rank=True,
    require=partial(require_room, vectors=4),
    optimistic=True,
    trotterised=False,
)

"""Time evolution in the reachable subspace, in double precision."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache

import numba
import numpy as np

from fermiloom.circuits.formulas import Stage
from fermiloom.circuits.system import System
from fermiloom.simulation.states import State
from fermiloom.simulation.subspace import kernels
from fermiloom.simulation.subspace.basis import Basis, fock_state, reachable
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from fermimap.algebra.bits import packed
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.strings import POWERS_OF_I

_SMALLEST_THREADED = 1 << 15
_MOST_CHEBYSHEV_TERMS = 10_000_000


@dataclass(frozen=True, eq=False)
class SubspaceState(State):
    """Amplitudes over `basis`; `tabulate` turns an observable into its tables."""

    amplitudes: np.ndarray
    basis: Basis
    tabulate: Callable[[PauliSum], SubspaceOperator]

    def bits(self, indices: np.ndarray) -> np.ndarray:
        rows = self.basis.states[indices].view(np.uint8)
        return np.unpackbits(rows, axis=1, count=self.basis.n_qubits, bitorder="little")

    def z_expectations(self, strings: PauliSum) -> np.ndarray:
        masks = np.ascontiguousarray(packed(strings)[:, 1])
        return strings.coefficients.real * kernels.z_sums(self.amplitudes, self.basis.states, masks)

    def expectation(self, operator: PauliSum) -> float:
        with threaded(1, len(self.basis)):
            image = self.tabulate(operator).times(self.amplitudes)
        return float(np.vdot(self.amplitudes, image).real)


@contextmanager
def threaded(threads: int, size: int) -> Iterator[None]:
    """Run the kernels on this many threads, if a vector of `size` is worth sharing out."""
    before = numba.get_num_threads()
    numba.set_num_threads(
        min(threads, numba.config.NUMBA_NUM_THREADS) if size >= _SMALLEST_THREADED else 1
    )
    try:
        yield
    finally:
        numba.set_num_threads(before)


def tabulator(basis: Basis, allowance: Allowance) -> Callable[[PauliSum], SubspaceOperator]:
    """The function that builds an operator's tables on first use."""
    return cache(lambda operator: SubspaceOperator(basis, [operator], allowance))


def trotter_states(
    system: System, occupied: Sequence[int], step: Sequence[Stage], threads: int
) -> Iterator[SubspaceState]:
    """The start, and the state after each further step. Each state overwrites the last."""
    start, layers = fock_state(system.encoding, occupied), {stage.layer: None for stage in step}
    blocks = [layer.blocks for layer in layers]
    basis = reachable(system.encoding, start, blocks, system.most_states(occupied))
    allowance = Allowance()
    operators = {layer: SubspaceOperator(basis, layer.blocks, allowance) for layer in layers}
    state = SubspaceState(basis.vector(start), basis, tabulator(basis, allowance))
    while True:
        yield state
        with threaded(threads, len(basis)):
            for layer, duration in step:
                operators[layer].rotate(state.amplitudes, duration)


def exact_states(
    system: System, occupied: Sequence[int], duration: float, threads: int
) -> Iterator[SubspaceState]:
    """The start, and `exp(-i H duration)` applied to it again and again."""
    start = fock_state(system.encoding, occupied)
    basis = reachable(system.encoding, start, [[system.hamiltonian]], system.most_states(occupied))
    tabulate, amplitudes = tabulator(basis, Allowance()), basis.vector(start)
    with threaded(threads, len(basis)):
        advance = propagator(tabulate(system.hamiltonian), duration)
    while True:
        yield SubspaceState(amplitudes, basis, tabulate)
        with threaded(threads, len(basis)):
            amplitudes = advance(amplitudes)


def propagator(operator: SubspaceOperator, duration: float) -> Callable[[np.ndarray], np.ndarray]:
    """`exp(-i H t)` to rounding, by Chebyshev's series for a spectrum within `c - r` to `c + r`.

    exp(-i c t) sum_k (2 - [k = 0]) (-i)^k J_k(r t) T_k((H - c) / r)
    """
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
        total, previous, current = series[0] / 2 * vector, None, vector
        for coefficient in series[1:]:
            scaled = (operator.times(current) - centre * current) / radius
            previous, current = current, scaled if previous is None else 2 * scaled - previous
            total += coefficient * current
        return total

    return advance

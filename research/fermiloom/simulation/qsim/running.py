"""Running circuits on qsim, or on Cirq's simulator where qsim is not installed."""

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from fermimap.memory import require_memory
from fermimap.preparation import on_register

if TYPE_CHECKING:
    import cirq

_COPIES = 3  # The state before a step, qsim's working copy, and the state after.
_WIDEST_FUSION = 3  # A gate's arithmetic doubles with each qubit, and soon outweighs a pass.


def engine_name() -> str:
    """`qsim`, or with a warning `cirq`."""
    if find_spec("qsimcirq"):
        return "qsim"
    warnings.warn(
        "qsim is not installed on this machine; using Cirq's slower simulator", stacklevel=2
    )
    return "cirq"


def require_state_vector(n_qubits: int, remedy: str) -> None:
    """Refuse a register whose state vector would not fit in memory."""
    what = f"the state of {n_qubits} qubits, in the {_COPIES} copies that qsim works with,"
    require_memory(_COPIES * 8 << n_qubits, what, remedy)


def compiled(
    operations: "Sequence[cirq.Operation]", n_qubits: int, threads: int
) -> Callable[[np.ndarray | int], np.ndarray]:
    """The function that applies these gates to a complex64 state, or to a basis state's index."""
    import cirq

    circuit = on_register(operations, n_qubits)
    order = cirq.LineQubit.range(n_qubits)[::-1]
    if not find_spec("qsimcirq"):
        simulate = partial(cirq.Simulator().simulate, circuit, qubit_order=order)
        return lambda state: simulate(initial_state=state).final_state_vector

    import qsimcirq

    options = qsimcirq.QSimOptions(cpu_threads=threads, max_fused_gate_size=_WIDEST_FUSION)
    run = partial(
        qsimcirq.QSimSimulator(options).simulate_into_1d_array, circuit, qubit_order=order
    )
    return lambda state: run(initial_state=state)[1]

"""Peers that compile a sequence of Pauli rotations. Each ends in the qubit order it began in."""

import math
import warnings
from collections.abc import Callable
from functools import partial

from pytket import Circuit, OpType, passes
from pytket.circuit import PauliExpBox
from pytket.pauli import Pauli
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.transpiler.passes import HLSConfig
from scipy.sparse import SparseEfficiencyWarning

Rotation = tuple[str, list[int], float]
"""`exp(-i angle P)` as the letters of `P`, their qubits, and the angle."""
Cost = tuple[int, int]
"""CNOTs, and their depth."""


def cx_cost(circuit: QuantumCircuit) -> Cost:
    gates = circuit.count_ops().get("cx", 0)
    if gates != circuit.num_nonlocal_gates():
        raise RuntimeError(f"gates other than CX entangle: {dict(circuit.count_ops())}")
    return gates, circuit.depth(lambda step: step.name == "cx")


def pytket_greedy(rotations: list[Rotation], n_qubits: int, **settings: float) -> Cost:
    circuit = Circuit(n_qubits)
    for letters, qubits, angle in rotations:
        paulis = [getattr(Pauli, letter) for letter in letters]
        circuit.add_pauliexpbox(PauliExpBox(paulis, 2 * angle / math.pi), qubits)
    passes.GreedyPauliSimp(thread_timeout=3600, **settings).apply(circuit)
    circuit.replace_implicit_wire_swaps()
    passes.DecomposeBoxes().apply(circuit)
    passes.AutoRebase({OpType.CX, OpType.TK1}).apply(circuit)
    passes.RemoveRedundancies().apply(circuit)
    return circuit.n_gates_of_type(OpType.CX), circuit.depth_by_type(OpType.CX)


def qiskit_level_3(rotations: list[Rotation], n_qubits: int) -> Cost:
    return _qiskit(rotations, n_qubits, None)


def qiskit_rustiq(rotations: list[Rotation], n_qubits: int) -> Cost:
    options = {"preserve_order": True, "upto_phase": True, "optimize_count": True}
    return _qiskit(rotations, n_qubits, HLSConfig(PauliEvolution=[("rustiq", options)]))


def _qiskit(rotations: list[Rotation], n_qubits: int, synthesis: HLSConfig | None) -> Cost:
    warnings.simplefilter("ignore", SparseEfficiencyWarning)
    circuit = QuantumCircuit(n_qubits)
    operator = SparsePauliOp.from_sparse_list(rotations, n_qubits)
    circuit.append(PauliEvolutionGate(operator, 1.0), range(n_qubits))
    compiled = transpile(
        circuit,
        basis_gates=["cx", "u"],
        optimization_level=3,
        hls_config=synthesis,
        seed_transpiler=0,
        qubits_initially_zero=False,
        # Without routing, Qiskit may not trade a swap for a relabelling of the qubits.
        routing_method="none",
    )
    return cx_cost(compiled)


COMPILERS: dict[str, dict[str, Callable[..., Cost]]] = {
    "pytket": {"default": pytket_greedy, "depth_weight=0": partial(pytket_greedy, depth_weight=0)},
    "qiskit": {"default": qiskit_level_3},
    "rustiq": {"default": qiskit_rustiq},
}
"""For each peer, the settings that are tried."""

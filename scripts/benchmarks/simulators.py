"""Simulators. Each converts its input, then returns the work: populations after each step."""

from collections.abc import Callable
from typing import Any

import numpy as np

import fermiloom
from fermiloom.models.model import Model
from fermiloom.states.bits import initial_bits

TIME, STEPS = 1.0, 10
Simulator = Callable[[], np.ndarray]


def ours(model: Model, initial: str, threads: int, backend: str, order: int = 2) -> Simulator:
    options: dict[str, Any] = {"initial": initial, "backend": backend, "threads": threads}
    return lambda: (
        fermiloom.evolve(model, time=TIME, steps=STEPS, order=order, **options).populations
    )


def cirq_and_qsim(model: Model, initial: str, threads: int) -> Simulator:
    """One gate for each term, fused by qsim. The step is built and decomposed beforehand."""
    import cirq
    import qsimcirq

    qubits = cirq.LineQubit.range(model.size)
    operations = []
    for term, angle in _rotations(model):
        string = cirq.PauliString({qubits[qubit]: pauli for qubit, pauli in term})
        phasor = cirq.PauliStringPhasor(string, exponent_neg=2 * angle / np.pi)
        if len(term) <= 2:
            operations.append(cirq.MatrixGate(cirq.unitary(phasor)).on(*phasor.qubits))
        else:
            operations += cirq.decompose_once(phasor)
    step = cirq.Circuit(operations)
    simulator = qsimcirq.QSimSimulator({"t": threads, "f": 4})
    start = _index(initial_bits(model, initial))

    def simulate() -> np.ndarray:
        state = np.zeros(1 << model.size, np.complex64)
        state[start] = 1
        record = [_populations(state)]
        for _ in range(STEPS):
            state = simulator.simulate_into_1d_array(step, None, qubits[::-1], state)[1]
            record.append(_populations(state))
        return np.array(record)

    return simulate


def qulacs(model: Model, initial: str, threads: int) -> Simulator:
    """Its Pauli rotation is `exp(i angle P / 2)`."""
    from qulacs import QuantumCircuit, QuantumState

    step = QuantumCircuit(model.size)
    for term, angle in _rotations(model):
        qubits, paulis = [q for q, _ in term], ["IXYZ".index(p) for _, p in term]
        step.add_multi_Pauli_rotation_gate(qubits, paulis, -2 * angle)
    start = _index(initial_bits(model, initial))

    def simulate() -> np.ndarray:
        state = QuantumState(model.size)
        state.set_computational_basis(start)
        record = [_populations(state.get_vector())]
        for _ in range(STEPS):
            step.update_quantum_state(state)
            record.append(_populations(state.get_vector()))
        return np.array(record)

    return simulate


def ffsim(
    model: Model, initial: str, threads: int, time: float = TIME, steps: int = STEPS
) -> Simulator:
    """The split-operator method, whose `order=1` is the second-order formula."""
    import ffsim as peer

    terms = {
        tuple((bool(action), bool(mode % 2), mode // 2) for mode, action in term): value
        for term, value in model.operator.terms.items()
    }
    hamiltonian = peer.DiagonalCoulombHamiltonian.from_fermion_operator(peer.FermionOperator(terms))
    bits, sites = initial_bits(model, initial), model.size // 2
    filled = tuple(np.flatnonzero(bits[spin::2]).tolist() for spin in (0, 1))
    sector = {"norb": sites, "nelec": tuple(map(len, filled))}
    strings = (np.flatnonzero(np.bitwise_count(np.arange(1 << sites)) == len(f)) for f in filled)
    up, down = (each[:, None] >> np.arange(sites) & 1 for each in strings)

    def populations(state: np.ndarray) -> np.ndarray:
        chances = (abs(state) ** 2).reshape(len(up), len(down))
        return np.column_stack([chances.sum(1) @ up, chances.sum(0) @ down]).ravel()

    def simulate() -> np.ndarray:
        state = peer.slater_determinant(sites, filled)
        record = [populations(state)]
        for _ in range(steps):
            state = peer.simulate_trotter_diag_coulomb_split_op(
                state, hamiltonian, time / steps, order=1, copy=False, **sector
            )
            record.append(populations(state))
        return np.array(record)

    return simulate


def _rotations(model: Model) -> list[tuple[Any, float]]:
    """One second-order step as `exp(-i angle P)`, with terms on the same qubits side by side."""
    from openfermion import jordan_wigner

    operator = jordan_wigner(model.operator) if model.fermionic else model.operator
    terms = sorted(filter(None, operator.terms), key=lambda term: [qubit for qubit, _ in term])
    *half, (last, angle) = [(term, operator.terms[term].real * TIME / STEPS / 2) for term in terms]
    return [*half, (last, 2 * angle), *half[::-1]]


def _index(bits: tuple[int, ...]) -> int:
    return sum(bit << qubit for qubit, bit in enumerate(bits))


def _populations(state: np.ndarray) -> np.ndarray:
    """Summing out the highest qubit each time takes two passes in all."""
    chances, found = abs(state) ** 2, []
    while len(chances) > 1:
        zero, one = chances.reshape(2, -1)
        found.append(one.sum())
        chances = zero + one
    return np.array(found[::-1])


PEERS = {"Cirq and qsim": cirq_and_qsim, "ffsim": ffsim, "Qulacs": qulacs}

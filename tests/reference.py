"""Slow, obvious references and random inputs that many tests share."""

import cirq
import networkx as nx
import numpy as np
import openfermion as of
import scipy.sparse.linalg
import stim


def hopping(graph, values=None):
    """The hopping Hamiltonian of a graph whose nodes are modes."""
    operator = of.FermionOperator()
    for k, (p, q) in enumerate(graph.edges):
        t = -1.0 if values is None else values[k]
        operator += of.FermionOperator(((p, 1), (q, 0)), t)
        operator += of.FermionOperator(((q, 1), (p, 0)), np.conj(t))
    return operator


def grid(*sides, periodic=False):
    """A grid with the first side running fastest."""
    graph = nx.grid_graph(sides, periodic=periodic)
    return nx.convert_node_labels_to_integers(graph, ordering="sorted")


def random_hamiltonian(n_modes, n_edges, seed, *, pairing=False, quartic=False):
    """Complex hops on a random graph, with densities and, if asked, other even terms."""
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(n_modes, n_edges, seed=seed)
    terms = [((p, 1), (q, 0)) for p, q in graph.edges]
    terms += [((p, 1), (p, 0)) for p in range(n_modes)]
    terms += [((p, 1), (p, 0), (q, 1), (q, 0)) for p, q in list(graph.edges)[:2]]
    if pairing:
        terms += [((p, 1), (q, 1)) for p, q in list(graph.edges)[::2]]
    if quartic:
        p, q, r, s = rng.permutation(n_modes)[:4].tolist()
        terms += [((p, 1), (q, 1), (r, 0), (s, 0)), ((p, 1), (q, 1), (q, 0), (r, 0))]
    operator = of.FermionOperator()
    for term in terms:
        operator += of.FermionOperator(term, complex(*rng.normal(size=2)) / 2)
    return operator + of.hermitian_conjugated(operator)


def random_on(graph, seed):
    """Complex hops, pairing and densities on a graph whose nodes are shuffled."""
    rng = np.random.default_rng(seed)
    graph = nx.relabel_nodes(graph, dict(zip(graph, rng.permutation(len(graph)).tolist())))
    operator = of.FermionOperator()
    for k, (p, q) in enumerate(graph.edges):
        for term in [f"{p}^ {q}", f"{p}^ {p} {q}^ {q}", f"{p}^ {q}^"][: 3 - k % 2]:
            operator += of.FermionOperator(term, complex(*rng.normal(size=2)) / 2)
    return operator + of.hermitian_conjugated(operator)


def matrix(operator, size):
    """OpenFermion's sparse matrix of its own operator, or of a PauliSum."""
    if hasattr(operator, "to_openfermion"):
        operator = operator.to_openfermion()
    return of.get_sparse_operator(operator, size)


def basis_vector(bits):
    vector = np.zeros(2 ** len(bits), complex)
    vector[int("".join(map(str, bits)), 2)] = 1
    return vector


def evolved(operator, size, state, time):
    return scipy.sparse.linalg.expm_multiply(-1j * time * matrix(operator, size), state)


def populations(state):
    size = len(state).bit_length() - 1
    weights = (abs(state) ** 2).reshape([2] * size)
    return np.array([weights.take(1, axis=q).sum() for q in range(size)])


def exact_populations(operator, bits, time):
    return populations(evolved(operator, len(bits), basis_vector(bits), time))


def final_state(circuit, size, seed=0):
    simulator = cirq.Simulator(dtype=np.complex128, seed=seed)
    return simulator.simulate(circuit, qubit_order=cirq.LineQubit.range(size)).final_state_vector


def stim_string(term, size, sign=1):
    string = stim.PauliString(size)
    for qubit, pauli in term:
        string[qubit] = pauli
    return string * round(np.real(sign))


def run_in_stim(circuit, size, seed=0):
    """Run a Clifford circuit, with Pauli measurements and classical control, in Stim."""
    names = {cirq.H: "H", cirq.S: "S", cirq.S**-1: "S_DAG", cirq.X: "X", cirq.Z: "Z"}
    names |= {cirq.I: "I", cirq.CNOT: "CX", cirq.CZ: "CZ"}
    simulator, outcomes = stim.TableauSimulator(seed=seed), {}
    simulator.set_num_qubits(size)
    for op in circuit.all_operations():
        qubits = [q.x for q in op.qubits]
        if isinstance(op.gate, cirq.PauliMeasurementGate):
            observable = op.gate.observable()
            term = zip(qubits, map(str, observable), strict=True)
            string = stim_string(term, size, observable.coefficient)
            outcomes[op.gate.key] = simulator.measure_observable(string)
        elif all(outcomes[str(key)] for key in cirq.control_keys(op)):
            simulator.do(
                stim.CircuitInstruction(names[op.without_classical_controls().gate], qubits)
            )
    return simulator

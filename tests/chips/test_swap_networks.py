"""Swap networks against matrices on few modes, and against Stim at full size."""

import math
from dataclasses import replace
from itertools import combinations, pairwise

import networkx as nx
import numpy as np
import openfermion as of
import pytest
import stim
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import fermiloom
from fermiloom.circuits.chips.annealing import annealed
from fermiloom.circuits.chips.chip import Placement
from fermiloom.circuits.chips.networks import network_of
from fermiloom.circuits.chips.trains import Passage, estimated_moves
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.fitting import fit, reordered
from fermiloom.hardware.swap_scheme import swap_schemes
from fermiloom.simulation.quench import Quench
from fermiloom.simulation.registry import simulator
from fermiloom.states.fock_map import FockMap
from reference import basis_vector, evolved, final_state, random_on

MODELS = {
    "complex hubbard": lambda: fermiloom.hubbard("2x2", t=0.6 + 0.8j, mu=[0, 1, 0.3, 2]),
    "extended hubbard": lambda: fermiloom.hubbard(4, v=0.7, t2=0.3),
    "flux": lambda: fermiloom.spinless("3x2", flux=1.0, t2=0.4),
    "pairing": lambda: fermiloom.load_model(random_on(nx.wheel_graph(6), 1)),
    "spins": lambda: fermiloom.xyz("triangular:3x2", jy=0.7, jz=0.4, hx=0.2, hy=0.5, hz=0.3),
    "ising": lambda: fermiloom.xyz(5, periodic=True, jx=0, jy=0, hx=1),
    "twisted spins": lambda: fermiloom.load_model(
        of.QubitOperator("[X0 Y2] - [Y0 X2] + 0.4 [X1 X2] + [X1 Y3] + 0.2 [Y1 Y3] + [X0 X1] + [Y0]")
    ),
}


def schemes_of(model, device):
    return list(swap_schemes(encode_model(model), load_chip(device), 0))


def run(fitted):
    """The state on the final encoding's qubits, once spare ones are seen to be empty."""
    used = sorted(
        {q for gate in fitted.circuit.gates for q in gate.qubits} | {*fitted.final_layout}
    )
    gates = [g._replace(qubits=tuple(map(used.index, g.qubits))) for g in fitted.circuit.gates]
    state = final_state(Circuit(len(used), gates, fitted.circuit.phase).to_cirq(), len(used))
    axes = [used.index(qubit) for qubit in reversed(fitted.final_layout)]
    spare = [k for k in range(len(used)) if k not in axes]
    return state.reshape([2] * len(used)).transpose(spare + axes).ravel()[: 1 << len(axes)]


def simulated(scheme, start, formula):
    system = reordered(encode_model(scheme.system.model), scheme)
    states = simulator("subspace").states(Quench(system, start, formula, 1))
    return [next(states) for _ in range(formula.steps + 1)][-1]


@pytest.mark.parametrize("order, steps", [(1, 3), (2, 2), (4, 1)])
@pytest.mark.parametrize("name", MODELS)
def test_the_gates_run_the_simulators_formula(name, order, steps):
    model, formula = MODELS[name](), Formula(0.8, steps, order)
    start = fermiloom.initial_state(model, "10110010"[: model.size])
    schemes = schemes_of(model, "4x2")
    assert len(schemes) == 1 + model.spinful
    for scheme in schemes:
        state = simulated(scheme, start, formula)
        for measured in (False, True):
            fitted = scheme.fitted(formula, start, measured=measured)
            expected = FockMap(fitted.encoding, model.fermionic).register_vector(state)
            seen = abs if measured else np.asarray
            assert seen(run(fitted)) == pytest.approx(seen(expected), abs=1e-10)


@pytest.mark.parametrize("order", [1, 2, 4])
@pytest.mark.parametrize("name", MODELS)
def test_the_new_order_keeps_the_formulas_convergence(name, order):
    model = MODELS[name]()
    start = fermiloom.initial_state(model, "10110010"[: model.size])
    exact = evolved(model.operator, model.size, basis_vector(start.anchor), 0.5)
    for scheme in schemes_of(model, "4x2"):
        coarse, fine = (
            np.linalg.norm(simulated(scheme, start, Formula(0.5, n, order)).vector() - exact)
            for n in (5, 15)
        )
        assert 1e-13 < fine < coarse / 3 ** (0.9 * order)


@pytest.mark.parametrize("initial", ["singlets", "free"])
def test_an_entangled_start_is_routed_to_where_the_network_begins(initial):
    model, formula = fermiloom.hubbard(4), Formula(0.5, 1)
    start = fermiloom.initial_state(model, initial)
    for scheme in schemes_of(model, "4x2"):
        fitted = scheme.fitted(formula, start, measured=False)
        expected = FockMap(fitted.encoding, True).register_vector(simulated(scheme, start, formula))
        assert abs(np.vdot(expected, run(fitted))) == pytest.approx(1)


@pytest.mark.parametrize("v", [0, 0.7])
@pytest.mark.parametrize("order", [1, 2])
def test_a_folded_ladder_runs_the_same_formula(v, order):
    model, formula = fermiloom.hubbard("3x2", v=v, t=0.6 + 0.8j), Formula(0.8, 3, order)
    start, (_, straight) = fermiloom.initial_state(model), schemes_of(model, "6x2")
    rails = (0, 1, 2, 3, 4, 5), (6, 7, 8, 9, 10, 11)
    folded = replace(
        straight, chip=load_chip(15), placement=Placement(rails, {(1, 2): (12, 13), (9, 10): (14,)})
    )
    state = simulated(straight, start, formula)
    fitted = folded.fitted(formula, start, measured=True)
    expected = FockMap(fitted.encoding, True).register_vector(state)
    assert abs(run(fitted)) == pytest.approx(abs(expected), abs=1e-10)
    paths = [0, 1, 12, 13, 2, 3, 4, 5], [6, 7, 8, 9, 14, 10, 11]
    couplers = {*map(frozenset, [*pairwise(paths[0]), *pairwise(paths[1]), *zip(*rails)])}
    assert {frozenset(g.qubits) for g in fitted.circuit.gates if len(g.qubits) == 2} <= couplers


def test_a_symbolic_time():
    import cirq

    (scheme,) = schemes_of(fermiloom.spinless("2x2"), 4)
    symbolic, numeric = (
        scheme.fitted(Formula(time, 2), None, measured=False).circuit.to_cirq()
        for time in (sympy.Symbol("t"), 0.3)
    )
    assert np.allclose(cirq.resolve_parameters(symbolic, {"t": 0.3}).unitary(), numeric.unitary())


@settings(max_examples=40)
@given(st.integers(2, 12), st.floats(0.1, 1), st.integers(0, 999))
def test_any_two_orders_give_a_network_in_which_each_edge_is_due_once(size, density, seed):
    graph, rng = nx.gnp_random_graph(size, density, seed), np.random.default_rng(seed)
    network = network_of(Passage(*(rng.permutation(size).tolist() for _ in "ab")), graph.edges)
    line, met = list(network.first), []
    for layer in network.layers:
        assert all(abs(a.place - b.place) > 1 for a, b in combinations(layer, 2))
        for place, vertices, due, swaps in layer:
            assert tuple(line[place : place + 2]) == vertices
            met += [tuple(sorted(vertices))] * due
            line[place : place + 2] = vertices[:: -1 if swaps else 1]
    assert sorted(met) == sorted(graph.edges)


def test_annealing_lowers_the_cost_as_counted_plainly():
    edges = np.array(nx.cycle_graph(10).edges)
    whole = Passage(list(range(10)), list(range(10))[::-1])
    assert estimated_moves(whole, edges) == 45
    assert estimated_moves(annealed(whole, edges, heat=0.6, penalty=1), edges) < 1.5 * len(edges)


def clifford_circuit(circuit):
    names = {"RX": ("SQRT_X", "X", "SQRT_X_DAG"), "RY": ("SQRT_Y", "Y", "SQRT_Y_DAG")}
    names["RZ"] = "S", "Z", "S_DAG"
    lines = []
    for name, qubits, angle in circuit.gates:
        if angle is not None:
            assert math.remainder(angle, math.pi / 2) == pytest.approx(0, abs=1e-9)
            name = ("I", *names[name])[round(2 * angle / math.pi) % 4]
        lines.append(f"{name} {' '.join(map(str, qubits))}")
    return stim.Circuit("\n".join(lines))


def majorana(mode_order, qubits, index, width):
    place, string = mode_order.index(index >> 1), stim.PauliString(width)
    for qubit in qubits[:place]:
        string[qubit] = "Z"
    string[qubits[place]] = "XY"[index & 1]
    return string


def formula_circuit(blocks, steps, order, duration, size):
    """Each block as Pauli rotations in the natural order's Jordan-Wigner, with no swap at all."""
    modes, circuit = list(range(size)), stim.Circuit()
    passes = [(k % 2, 1) for k in range(steps)] if order == 1 else [(0, 0.5), (1, 0.5)] * steps
    for backwards, share in passes:
        for block in (block for layer in blocks[:: 1 - 2 * backwards] for block in layer):
            for monomial, coefficient in block.terms.items():
                string = stim.PauliString(size)
                for index in monomial:
                    string *= majorana(modes, modes, index, size)
                quarters = (coefficient * string.sign).real * share * duration * 4 / math.pi
                assert quarters == pytest.approx(round(quarters))
                string.sign = 1
                for _ in range(round(quarters) % 4):
                    circuit.append("SPP", stim.target_combined_paulis(string))
    return circuit


FULL_SIZE = [
    ("6x6", "72", 4100, 152),
    ("6x6", "fake_boston", 4100, 152),
    ("6x6", "fake_berlin", 4100, 152),
    ("6x6", "12x10", 3100, 146),
    ("6x6", "36x2", 2500, 90),
    ("60", "fake_boston", 9056, 152),
]


@pytest.mark.parametrize("lattice, device, most_gates, most_depth", FULL_SIZE)
def test_at_full_size_stim_proves_it_and_it_beats_the_published_counts(
    lattice, device, most_gates, most_depth
):
    # Every half-step turns by a multiple of pi/4, and each hop and site by one of its own.
    rng, bonds = np.random.default_rng(0), fermiloom.hubbard(lattice).lattice
    t, u = rng.choice([1, -1, 3], len(bonds.edges)), rng.choice([2, 4, 6], bonds.n_sites)
    model, chip, steps = (
        fermiloom.hubbard(bonds, t=t, u=u),
        load_chip(device),
        3 + 12 * ("x" not in lattice),
    )
    scheme, size = fit(encode_model(model), chip, Formula(1, steps)), model.size
    assert sorted(m for layer in scheme.system.blocks for b in layer for m in b.terms) == sorted(
        tuple(row) for row in model.monomials.monomials.lists() if row
    )

    neel = fermiloom.initial_state(model)
    experiment = scheme.fitted(Formula(steps * math.pi, steps), neel, measured=True)
    circuit = experiment.circuit
    assert circuit.two_qubit_gates <= most_gates and circuit.two_qubit_depth <= most_depth
    assert {tuple(sorted(g.qubits)) for g in circuit.gates if len(g.qubits) == 2} <= {
        *chip.couplers
    }

    # The unitary takes each Majorana where the formula does, at the modes' final places.
    for order in (1, 2):
        fitted = scheme.fitted(Formula(3 * math.pi, 3, order), None, measured=False)
        ours = (stim.Circuit(f"I {chip.size - 1}") + clifford_circuit(fitted.circuit)).to_tableau()
        plain = formula_circuit(scheme.system.blocks, 3, order, math.pi, size).to_tableau()
        first, last = scheme.system.encoding.mode_order, fitted.encoding.mode_order
        modes = list(range(size))
        for index in range(2 * size):
            image = plain(majorana(modes, modes, index, size))
            expected = stim.PauliString(chip.size)
            for k in reversed(range(2 * size)):  # Peel the Majoranas off, from the last mode.
                if image[k >> 1] in ((2, 3) if k & 1 else (1,)):
                    image *= majorana(modes, modes, k, size)
                    expected = majorana(last, fitted.final_layout, k, chip.size) * expected
            found = ours(majorana(first, fitted.layout, index, chip.size))
            for qubit in set(range(chip.size)) - set(fitted.final_layout):
                assert found[qubit] in (0, 3)
                found[qubit] = 0
            assert found == expected * image.sign

    # The shortened experiment has the formula's distribution: the same parities, with their values.
    ours, plain = stim.TableauSimulator(), stim.TableauSimulator()
    ours.do(clifford_circuit(circuit))
    plain.x(*np.flatnonzero(neel.anchor))
    plain.do(formula_circuit(scheme.system.blocks, steps, 2, math.pi, size))
    for mode, qubit in zip(experiment.encoding.mode_order, experiment.final_layout):
        assert ours.peek_z(qubit) == plain.peek_z(mode)
        ours.postselect_z(qubit, desired_value=plain.measure(mode))

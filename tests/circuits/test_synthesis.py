"""Gate counts, and proofs of the circuits: by matrices when small, by Stim at any size."""

from collections import defaultdict
from itertools import permutations

import cirq
import networkx as nx
import numpy as np
import openfermion as of
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

import fermimap
from fermiloom import load_model
from fermiloom.circuits.formulas import schedule
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.synthesis import circuit_cost, plans, synthesise
from reference import hopping, matrix, random_hamiltonian, stim_string


def system_of(model, encoding=None, mode_order="auto", **options):
    return encode_model(load_model(model, **options), encoding, mode_order)


def pushed_back(circuit):
    """Each rotation as (string in the first frame, angle), checking that the frame closes."""
    simulator, rotations = stim.TableauSimulator(), []
    simulator.set_num_qubits(circuit.n_qubits)
    for name, qubits, angle in circuit.gates:
        if angle is None:
            simulator.do(stim.CircuitInstruction(name, qubits))
        else:
            axis = stim_string([(qubits[0], name[1])], circuit.n_qubits)
            string = simulator.current_inverse_tableau()(axis)
            rotations.append((string / string.sign, string.sign.real * angle / 2))
    assert simulator.current_inverse_tableau() == stim.Tableau(circuit.n_qubits)
    return rotations


def assert_generates_the_hamiltonian(system, order=1):
    total = defaultdict(float)
    for string, angle in pushed_back(synthesise(system, 1e-9, 1, order)):
        total[str(string)] += angle / 1e-9
    terms = system.hamiltonian.terms()
    expected = {str(stim_string(term, system.n_qubits)): c for term, c in terms if term}
    assert total == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "model, options, encoding, most",
    [
        ("hubbard", {"lattice": "8x8"}, "aux", 1220),
        ("hubbard", {"lattice": "8x8"}, "jw", 960),
        ("hubbard", {"lattice": "8x8"}, "bk", 1220),
        ("hubbard", {"lattice": "8x8"}, "compact", 1100),
        ("water", {}, "jw", 1500),
        ("water", {}, "bk", 1500),
        ("xyz", {"lattice": 2, "jy": 0.5}, None, 3),
        *(("xyz", {"lattice": 2, zero: 0}, None, 2) for zero in ("jx", "jy", "jz")),
    ],
)
def test_full_size_circuits_are_cheap_and_right(model, options, encoding, most):
    system = system_of(model, encoding, **options)
    assert circuit_cost(system)[0] <= most
    assert_generates_the_hamiltonian(system)


@pytest.mark.parametrize("encoding", fermimap.names())
@pytest.mark.parametrize("lattice, mode_order", [("triangular:5x4", "auto"), ("6x5", "natural")])
def test_other_lattices_at_second_order(encoding, lattice, mode_order):
    if encoding == "compact" and "triangular" in lattice:
        lattice = "6x4"
    assert_generates_the_hamiltonian(system_of("hubbard", encoding, mode_order, lattice=lattice), 2)


@pytest.mark.parametrize("lattice", ["2x2", "3x2", "3x3", "4x4", "5x5", "7x4", "13x13"])
@pytest.mark.parametrize("encoding, most", [("aux", 24), ("compact", 20)])
def test_local_encodings_have_constant_depth(lattice, encoding, most):
    assert circuit_cost(system_of("hubbard", encoding, lattice=lattice))[1] <= most


def test_half_steps_merge():
    chain = system_of("xyz", lattice=4, jx=0.5, jy=0.3, jz=0.2, hz=0.1)
    assert synthesise(chain, 1.0, 4, 2).two_qubit_gates <= 42


def assert_every_plan_is_the_formula(system, order):
    """Whichever plan is cheapest, each must give the formula's unitary, with its phase."""
    size = system.n_qubits
    expected = np.exp(-0.9j * system.constant) * np.eye(2**size)
    for layer, duration in schedule(system.layers, 0.9, 2, order):
        for block in layer.blocks:
            expected = expm(-1j * duration * matrix(block, size).toarray()) @ expected
    for plan in plans._plans(system, order > 1):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(plans, "_plans", lambda *_, plan=plan: [plan])
            circuit = synthesise(system, 0.9, 2, order).to_cirq()
        assert np.allclose(cirq.unitary(circuit), expected, atol=1e-10)


@pytest.mark.parametrize("encoding", ["jw", "bk", "aux"])
@pytest.mark.parametrize("order", [1, 2])
def test_fermions_with_complex_terms(encoding, order):
    hamiltonian = random_hamiltonian(4, 5, 3, pairing=True, quartic=True)
    assert_every_plan_is_the_formula(system_of(hamiltonian, encoding), order)


@given(
    st.dictionaries(
        st.text("IXYZ", min_size=4, max_size=4), st.floats(0.1, 2), min_size=1, max_size=8
    )
)
def test_any_spin_hamiltonian(terms):
    operator = of.QubitOperator()
    for label, coefficient in terms.items():
        operator += of.QubitOperator([(q, p) for q, p in enumerate(label) if p != "I"], coefficient)
    assert_every_plan_is_the_formula(system_of(operator, n_modes=4), 1)


@pytest.mark.parametrize("first", ["XYZ", "YXZ"])
@pytest.mark.parametrize("second", ["XYZ", "YXZ"])
def test_bonds_of_either_handedness(first, second):
    for couplings in permutations([0.3, -0.7, 1.1]):
        terms = zip(first, second, couplings, strict=True)
        bond = of.QubitOperator.accumulate(of.QubitOperator(f"{a}0 {b}1", j) for a, b, j in terms)
        assert_every_plan_is_the_formula(system_of(bond), 1)


@pytest.mark.parametrize("t", [-1, 0.6 + 0.8j])
@pytest.mark.parametrize("inside", [0, 1])
def test_nested_hops(t, inside):
    rungs = nx.Graph((p, 5 + inside - p) for p in range(3))
    system = system_of(hopping(rungs, [t, 0.4 * t, 0.7 * t]), "jw", "natural")
    assert_every_plan_is_the_formula(system, 1)


def test_a_walk_that_comes_home_by_itself():
    assert_every_plan_is_the_formula(system_of("xyz", lattice=2, jy=0, jz=0, hz=1), 1)


def test_no_rotation_is_too_small_to_keep():
    assert_generates_the_hamiltonian(system_of("hubbard", "bk", lattice="2x2", t=1e-25))

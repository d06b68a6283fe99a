import cirq
import numpy as np
import openfermion as of
import pytest
from scipy.linalg import expm

from fermiloom import load_model
from fermiloom.circuits.register import encode_model
from fermiloom.circuits.synthesis import synthesise
from reference import final_state, matrix, populations, random_hamiltonian

Q = of.QubitOperator


def circuit(operator, time=1.0, steps=1, order=1, **options):
    return synthesise(encode_model(load_model(operator, **options)), time, steps, order).to_cirq()


def error(operator, time, steps, order):
    exact = expm(-1j * time * matrix(operator, of.count_qubits(operator)).toarray())
    return np.linalg.norm(cirq.unitary(circuit(operator, time, steps, order)) - exact, 2)


@pytest.mark.parametrize("order, steps", [(1, 16), (2, 8), (4, 3), (6, 2)])
def test_order_of_convergence(order, steps):
    hamiltonian = random_hamiltonian(3, 3, 5, pairing=True) + of.FermionOperator("", 0.3)
    ratio = error(hamiltonian, 0.5, steps, order) / error(hamiltonian, 0.5, 2 * steps, order)
    assert np.log2(ratio) == pytest.approx(order, abs=0.15)


@pytest.mark.parametrize("term", ["0^ 2", "0^ 2^"])
def test_one_complex_hop_is_one_exact_block(term):
    hop = of.FermionOperator(term, 0.3 - 0.8j)
    assert error(hop + of.hermitian_conjugated(hop), 1.3, 1, 1) < 1e-12


def test_odd_terms_converge():
    odd = of.FermionOperator("[0^] + [0] + [2^] + [2]")
    assert error(odd, 1.0, 8, 4) < 1e-4


def test_the_backward_half_step_reverses_whole_terms():
    errors = [error(Q("Y0") + Q("Z0"), 1.0, steps, 2) for steps in (4, 8)]
    assert errors == pytest.approx([0.017273, 0.004286], abs=1e-6)


def test_the_identity_keeps_its_phase_under_control():
    control, evolution = cirq.LineQubit(1), circuit(Q("", 0.7), n_modes=1)
    controlled = [op.controlled_by(control) for op in evolution.all_operations()]
    test = cirq.Circuit(cirq.H(control), controlled, cirq.H(control))
    assert 1 - populations(final_state(test, 2))[1] == pytest.approx(0.882421, abs=1e-6)


def test_an_identity_factor_is_not_z():
    plus = cirq.Circuit(cirq.H.on_each(cirq.LineQubit.range(2)))
    state = final_state(plus + circuit(Q("Z0", 0.3), n_modes=2), 2)
    values = [np.vdot(state, matrix(Q(f"X{q}"), 2) @ state) for q in range(2)]
    assert values == pytest.approx([0.825336, 1], abs=1e-6)

import cirq
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator, Statevector
from scipy.linalg import expm

from fermiloom.hardware.qasm import to_qasm, to_qiskit

Q = cirq.LineQubit.range(4)


def unitary(loaded):
    return Operator(loaded.reverse_bits()).data


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.floats(-7, 7))
def test_every_route_keeps_the_unitary_and_its_phase(seed, angle):
    circuit = cirq.testing.random_circuit(Q[:3], 4, 0.9, random_state=seed)
    circuit += [cirq.rx(angle)(Q[0]), cirq.ry(angle)(Q[3]), cirq.rz(angle)(Q[1])]
    circuit += [cirq.X(Q[0]) ** 0.5, cirq.X(Q[3]) ** -0.5, cirq.ZZ(Q[3], Q[1]) ** angle]
    circuit += [cirq.CCZ(*Q[1:]), cirq.H(Q[2]) ** angle, cirq.global_phase_operation(1j)]
    expected = circuit.unitary(Q)
    assert unitary(to_qiskit(circuit, 4)) == pytest.approx(expected, abs=1e-9)
    assert unitary(qasm3.loads(to_qasm(circuit, 4, 3))) == pytest.approx(expected, abs=1e-9)
    assert Operator(qasm2.loads(to_qasm(circuit, 4), strict=True).reverse_bits()).equiv(expected)


def test_idle_qubits_keep_their_places_and_bits_their_order():
    loaded = to_qiskit(cirq.Circuit(cirq.X(Q[2]), cirq.measure(Q[2], Q[0], key="m")), 4)
    assert (loaded.num_qubits, [register.name for register in loaded.cregs]) == (4, ["m_m"])
    wires = [[loaded.find_bit(b).index for b in (*op.qubits, *op.clbits)] for op in loaded]
    assert wires == [[2], [2, 0], [0, 1]]


def test_a_tiny_angle_keeps_its_digits():
    (rotation,) = to_qiskit(cirq.Circuit(cirq.rz(1.234567890123e-20)(Q[0])), 1)
    assert rotation.params[0] == pytest.approx(1.234567890123e-20, rel=1e-15, abs=0)


def test_identity_factors_are_not_taken_for_z():
    turn = 0.3 / np.pi
    padded = cirq.PauliStringPhasor(cirq.Z(Q[0]), Q[:2], exponent_neg=turn, exponent_pos=-turn)
    expected = expm(-0.3j * np.diag([1, 1, -1, -1]))
    assert unitary(to_qiskit(cirq.Circuit(padded), 2)) == pytest.approx(expected)


def test_a_two_qubit_term_is_not_mirrored():
    rotation = cirq.PauliStringPhasor(cirq.X(Q[0]) * cirq.Z(Q[1]), exponent_neg=0.8 / np.pi)
    state = Statevector(to_qiskit(cirq.Circuit(rotation), 3))
    ones = [state.probabilities([qubit])[1] for qubit in range(3)]
    assert ones == pytest.approx([0.151647, 0, 0], abs=1e-6)


def test_a_comment_cannot_become_a_statement():
    text = to_qasm(cirq.Circuit(), 1, comment="größe\nx q[0];\rx q[0];")
    assert len(qasm2.loads(text)) == 0


@pytest.mark.parametrize(
    ("operations", "message"),
    [
        ([cirq.measure(Q[0], key="a"), cirq.CCZ(*Q[1:]).with_classical_controls("a")], "classical"),
        ([cirq.rz(sympy.Symbol("t"))(Q[0])], "depends on t"),
        ([cirq.X(cirq.LineQubit(4))], "outside the register"),
        ([cirq.depolarize(0.1)(Q[0])], "no form"),
        ([cirq.measure(Q[0], key="a;")], "own key"),
        ([cirq.measure(Q[0], key="a", invert_mask=(True,))], "alters its bits"),
    ],
)
def test_what_cannot_be_exported_is_refused(operations, message):
    with pytest.raises(ValueError, match=message):
        to_qasm(cirq.Circuit(operations), 4)

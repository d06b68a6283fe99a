"""Qiskit's, Cirq's and fermimap's sums of Pauli strings as models."""

import cirq
import numpy as np
import openfermion as of
import pytest
import sympy
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparsePauliOp

import fermiloom
from fermiloom.models import load_model
from fermimap.algebra.paulis import PauliSum

q = cirq.LineQubit.range(4)
TERMS = {((0, "X"), (1, "Y")): 0.5, ((3, "Z"),): 1e-14, (): 2}
OPERATORS = [
    SparsePauliOp(["IIYX", "ZIII", "IIII", "IIYX"], [0.25, 1e-14, 2, 0.25]),
    0.5 * cirq.X(q[0]) * cirq.Y(q[1]) + 1e-14 * cirq.Z(q[3]) + 2,
    PauliSum.from_terms(TERMS.items(), 4),
]


@pytest.mark.parametrize("operator", OPERATORS)
def test_every_term_keeps_its_qubits(operator):
    model = load_model(operator)
    assert (model.size, model.fermionic, model.operator.terms) == (4, False, TERMS)


@pytest.mark.parametrize("operator", OPERATORS)
def test_they_serve_as_observables(operator):
    plain = of.QubitOperator()
    plain.terms = TERMS
    result = fermiloom.evolve("xyz", hx=0.7, observe={"a": operator, "b": plain}, backend="exact")
    assert result.observables["a"] == pytest.approx(result.observables["b"], abs=1e-15, rel=0)
    assert abs(result.observables["b"][-1] - 2) > 1e-3


def test_matrices_agree_with_each_library():
    ours = lambda operator: of.get_sparse_operator(load_model(operator).operator).toarray()  # noqa: E731
    qiskit = SparsePauliOp([Pauli("-XYZ"), Pauli("IZY")], [0.3, 0.7])
    assert ours(qiskit) == pytest.approx(
        qiskit.to_matrix().reshape([2] * 6).transpose(2, 1, 0, 5, 4, 3).reshape(8, 8)
    )
    for operator in (cirq.Y(q[2]) * cirq.Z(q[0]) * -2, cirq.X(q[2]), cirq.X(q[2]) + cirq.Y(q[1])):
        assert ours(operator) == pytest.approx(operator.matrix(q[:3]))


def test_idle_qubits_are_kept():
    assert load_model(SparsePauliOp("IIIZI")).size == 5
    assert load_model(PauliSum.from_terms(TERMS.items(), 7)).size == 7


def test_other_cirq_qubits_are_sorted_with_a_notice(caplog):
    model = load_model(cirq.X(cirq.GridQubit(1, 0)) * cirq.Z(cirq.GridQubit(0, 5)))
    assert model.operator.terms == {((0, "Z"), (1, "X")): 1}
    assert "q(0, 5) -> 0, q(1, 0) -> 1" in caplog.text


@pytest.mark.parametrize(
    ("operator", "message"),
    [
        (SparsePauliOp(["X"], np.array([Parameter("a")], object)), "parameters"),
        (cirq.PauliString(cirq.X(q[0]), coefficient=sympy.Symbol("a")), "parameters"),
        (cirq.X(q[0]) * np.inf, "finite"),
        (cirq.X(cirq.LineQubit(10**9)), "limit"),
    ],
)
def test_refusals(operator, message):
    with pytest.raises(ValueError, match=message):
        load_model(operator)

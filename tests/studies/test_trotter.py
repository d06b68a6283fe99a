import cirq
import numpy as np
import pytest
from openfermion import QubitOperator as Q
from scipy.linalg import expm

import fermiloom
from reference import matrix, random_hamiltonian


def test_the_corrected_step_is_the_formula():
    first, second = Q("X0 X1", 0.7), Q("Z0", 0.4)
    h2, h1 = (matrix(part, 2).toarray() for part in (first, second))
    expected = expm(-0.3j * h1) @ expm(-0.3j * h2) @ expm((h1 @ h2 - h2 @ h1) * 0.3**2 / 2)
    circuit = fermiloom.circuit(first + second, time=0.3, steps=1, commutator=True)
    assert np.allclose(cirq.unitary(circuit), expected)


@pytest.mark.parametrize(
    "model, options",
    [
        ("xyz", {"jx": 0.5, "jz": 0.25, "hx": 0.3, "hy": 0.2}),
        (random_hamiltonian(4, 5, 1, pairing=True, quartic=True), {"encoding": "aux"}),
    ],
)
def test_each_formula_converges_at_its_order(model, options):
    rows = fermiloom.trotter(
        model, formulas="1,commutator,2,4", steps=[8, 16], time=0.5, **options
    ).rows
    orders = [np.log2(few.error / many.error) for few, many in zip(rows[::2], rows[1::2])]
    assert orders == pytest.approx([1, 2, 2, 4], abs=0.1)
    assert rows[1].two_qubit_gates == 2 * rows[0].two_qubit_gates < rows[3].two_qubit_gates


def test_evolve_takes_the_commutator():
    def populations(**options):
        return fermiloom.evolve("hubbard", lattice=3, steps=40, **options).populations

    exact = populations(backend="exact")
    assert (
        abs(populations(commutator=True) - exact).max()
        < 2e-3
        < abs(populations(order=1) - exact).max()
    )


@pytest.mark.parametrize(
    "options, message",
    [
        ({"formulas": "3"}, "order 3"),
        ({"formulas": "comutator"}, "did you mean"),
        ({"steps": "0"}, "steps"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.trotter("xyz", **options)

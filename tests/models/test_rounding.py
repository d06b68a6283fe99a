import networkx as nx
import numpy as np
import openfermion as of
import pytest

import fermiloom
from reference import matrix

NEARLY_HERMITIAN = "0.5 [Z0] + 0.3 [Z1] + (0.2+1e-8j) [X0 X1]"
NEARLY_CONSERVING = "0.12345679 [X0 X1] + 0.12345678 [Y0 Y1]"


def lowest(operator, **options):
    operator = of.QubitOperator(operator) if isinstance(operator, str) else operator
    return fermiloom.levels(operator, count=1, **options).energies[0]


def test_noise_is_cleaned_and_reported(caplog):
    assert lowest(NEARLY_HERMITIAN) == pytest.approx(-0.824621, abs=1e-6)
    assert lowest(NEARLY_CONSERVING, n_modes=3, electrons=1) == pytest.approx(
        -0.24691357, abs=1e-12
    )
    assert "Hermitian only to 1e-08" in caplog.text
    assert "conserves particle number only to 5e-09" in caplog.text


def test_the_cleaning_can_be_turned_off():
    with pytest.raises(ValueError, match="not Hermitian"):
        lowest(NEARLY_HERMITIAN, keep_noise=True)
    with pytest.raises(ValueError, match="does not conserve"):
        lowest(NEARLY_CONSERVING, n_modes=3, electrons=1, keep_noise=True)


@pytest.mark.parametrize(
    "text, message",
    [
        ("1 [Z0] + 1e-4j [X0 Y1]", "not Hermitian"),
        ("1e-9 [Z0] + 1e-9j [Z1]", "not Hermitian"),
        ("0.1235 [X0 X1] + 0.1234 [Y0 Y1]", "does not conserve"),
        ("1 [Z0 Z1] + 1e-9 [X0]", "does not conserve"),
        ("1 [Z0 Z1] + 1e-8 [X0 X1]", "does not conserve"),
        ("1 [Z0 Z1] + 2e-9 [X0 X1] + 1e-9 [Y0 Y1]", "does not conserve"),
    ],
)
def test_a_real_violation_is_refused_however_small(text, message):
    operator = of.QubitOperator()
    for term in text.split(" + "):
        coefficient, _, string = term.partition(" ")
        operator.terms |= of.QubitOperator(string[1:-1], complex(coefficient)).terms
    with pytest.raises(ValueError, match=message):
        lowest(operator, n_modes=3, electrons=1)


@pytest.mark.parametrize("encoding", ["jw", "bk", "aux"])
def test_a_tensor_rotated_in_single_precision(encoding):
    exact = of.random_interaction_operator(4, real=False, seed=2)
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0].astype(np.float32)
    one = turn.T @ exact.one_body_tensor.astype(np.complex64) @ turn
    two = exact.two_body_tensor.astype(np.complex64)
    two = np.einsum("pqrs,pa,qb,rc,sd->abcd", two, *[turn] * 4, optimize=True)
    assert abs(one - one.conj().T).max() > 1e-9
    noisy = of.InteractionOperator(exact.constant, one, two)
    expected = np.linalg.eigvalsh(matrix(exact, 4).toarray())[0]
    assert lowest(noisy, encoding=encoding) == pytest.approx(expected, abs=1e-4)
    result = fermiloom.evolve(noisy, initial="1100", steps=200, backend="subspace")
    assert result.populations.sum(axis=1) == pytest.approx(2)


@pytest.mark.parametrize("rounded", [lambda c: round(c, 8), lambda c: float(np.float32(c))])
def test_a_molecule_on_qubits_keeps_its_sector_through_rounding(rounded):
    terms = fermiloom.encode("lih").operator.to_openfermion().terms
    operator = of.QubitOperator()
    operator.terms = {term: rounded(c.real) for term, c in terms.items()}
    assert lowest(operator, electrons=4, spin=0) == pytest.approx(-7.880982314826, abs=3e-6)


def test_neel_warns_where_it_is_no_checkerboard():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4))
    graph.add_edge(0, 5)
    with pytest.warns(UserWarning, match="odd loop"):
        fermiloom.circuit("xyz", lattice=graph, initial="neel", time=0.1, steps=1)
    with pytest.warns(UserWarning, match="no lattice"):
        fermiloom.evolve(of.fermi_hubbard(2, 1, 1, 4))

"""Jordan-Wigner and Bravyi-Kitaev, term by term. OpenFermion is the slow twin of the kernels."""

import cirq
import numpy as np
import openfermion as of
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import fermimap
from reference import final_state, matrix, random_hamiltonian

PEERS = {"jw": lambda op, n: of.jordan_wigner(op), "bk": of.bravyi_kitaev}


def assert_same_terms(ours, theirs):
    terms = ours.to_openfermion().terms
    assert len(terms) == len(ours)
    assert terms == pytest.approx({t: c for t, c in theirs.terms.items() if c}, abs=1e-12)


@st.composite
def operators(draw):
    n_modes = draw(st.integers(1, 70))
    modes = draw(st.lists(st.integers(0, n_modes - 1), min_size=1, max_size=5))
    term = st.lists(st.tuples(st.sampled_from(modes), st.integers(0, 1)), max_size=6).map(tuple)
    number = st.builds(complex, st.integers(-4, 4), st.integers(-4, 4))
    operator = of.FermionOperator()
    operator.terms = draw(st.dictionaries(term, number, max_size=6))
    return operator, n_modes


@pytest.mark.parametrize("name", PEERS)
@given(operators())
def test_any_operator(name, case):
    operator, n_modes = case
    encoding = fermimap.build(name, operator, n_modes=n_modes)
    assert_same_terms(encoding.encode(operator), PEERS[name](operator, n_modes))


@pytest.mark.parametrize("name", PEERS)
def test_a_tensor_that_is_not_hermitian_stays_so(name):
    rng = np.random.default_rng(1)
    one, two = (rng.normal(size=[5] * k) + 1j * rng.normal(size=[5] * k) for k in (2, 4))
    tensor = of.InteractionOperator(0.5, one, two)
    expected = PEERS[name](of.get_fermion_operator(tensor), 5)
    assert_same_terms(fermimap.build(name, tensor).encode(tensor), expected)


@pytest.mark.parametrize("name", PEERS)
def test_a_mode_order_is_a_renumbering(name):
    operator, order = random_hamiltonian(6, 8, 0, quartic=True), [3, 0, 5, 1, 2, 4]
    renumbered = of.reorder(operator, lambda mode, _: order.index(mode), 6)
    encoding = fermimap.build(name, operator, mode_order=order)
    assert_same_terms(encoding.encode(operator), PEERS[name](renumbered, 6))


@pytest.mark.parametrize("order, pairs", [("natural", "01 23"), ([0, 2, 1, 3], "02 13")])
def test_spin_order_shows_in_the_zz_terms(order, pairs):
    dimer = of.fermi_hubbard(2, 1, 1.0, 4.0)
    labels = dict(fermimap.build("jw", dimer, mode_order=order).encode(dimer).items())
    assert {s for s in labels if s.count("Z") == 2} == {f"Z{a} Z{b}" for a, b in pairs.split()}


def test_bravyi_kitaev_start_on_six_modes():
    encoding = fermimap.build("bk", n_modes=6)
    assert abs(final_state(encoding.prepare([0, 4]), 6)[0b110111]) == 1
    assert encoding.decode([[1, 1, 0, 1, 1, 1]]).tolist() == [[1, 0, 0, 0, 1, 0]]


@pytest.mark.parametrize("name", ["jw", "bk", "aux"])
def test_sympy_coefficients(name):
    t, u = sympy.symbols("t u")

    def model(t, u):
        operator = of.FermionOperator()
        operator.terms = {((0, 1), (2, 0)): t, ((2, 1), (0, 0)): t, ((1, 1), (1, 0)): 2j * u + 1}
        return operator

    encoding = fermimap.build(name, model(t, u))
    values = {s: complex(c.subs({t: 0.3, u: 2})) for s, c in encoding.encode(model(t, u)).items()}
    assert values == pytest.approx(dict(encoding.encode(model(0.3, 2)).items()))


def test_small_terms_survive_and_cancellation_leaves_no_dust():
    operator = of.FermionOperator()
    operator.terms = {((0, 1), (1, 0)): 1e-30, ((1, 1), (0, 0)): 1e-30, ((2, 1), (2, 0)): 1.0}
    operator.terms |= {((3, 1), (4, 0)): 0.1 + 0.2, ((4, 0), (3, 1)): 0.3}
    encoding = fermimap.build("jw", operator)
    expected = {"X0 X1": 5e-31, "Y0 Y1": 5e-31, "": 0.5, "Z2": -0.5}
    assert dict(encoding.encode(operator).items()) == expected
    assert dict(encoding.encode(operator, cutoff=1e-12).items()) == {"": 0.5, "Z2": -0.5}


def test_conversions_agree_on_qubit_order():
    operator = random_hamiltonian(4, 4, 2) + of.FermionOperator("1^", 0.5)
    image = fermimap.build("bk", operator).encode(operator)
    expected = matrix(image, 4).toarray()
    assert np.allclose(image.to_cirq().matrix(cirq.LineQubit.range(4)), expected)
    assert np.allclose(image.to_qiskit().to_operator().reverse_qargs().data, expected)


@pytest.mark.parametrize("name", PEERS)
@pytest.mark.parametrize("seed", range(3))
def test_the_automatic_order_is_lighter(name, seed):
    operator = random_hamiltonian(14, 20, seed, quartic=True)
    auto, natural = (fermimap.build(name, operator, mode_order=o) for o in ("auto", "natural"))
    assert auto.encode(operator).total_weight < natural.encode(operator).total_weight


HOP = of.FermionOperator("0^ 2")


@pytest.mark.parametrize(
    "action, message",
    [
        (lambda: fermimap.build("jordan-wignr", HOP), "did you mean 'jordan-wigner'"),
        (lambda: fermimap.build("jw", HOP, n_modes=2), "at least the 3"),
        (lambda: fermimap.build("jw", HOP, mode_order=[0, 0, 1]), "each mode"),
        (lambda: fermimap.build("jw", HOP, angle=1), "unknown option"),
        (lambda: fermimap.build("aux", n_modes=3), "Hamiltonian"),
        (lambda: fermimap.build("jw", of.QubitOperator("X0")), "QubitOperator"),
        (lambda: fermimap.build("jw", n_modes=2).encode(HOP), "n_modes=3"),
        (lambda: fermimap.build("jw", HOP).encode(HOP * np.nan), "not finite"),
        (lambda: fermimap.build("jw", HOP).prepare([3]), "from 0 to 2"),
        (lambda: fermimap.build("jw", HOP).decode([[0, 1]]), "shape"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(ValueError, match=message):
        action()

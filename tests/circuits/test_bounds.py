import itertools

import cirq
import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from fermiloom import load_model
from fermiloom.circuits.bounds import norms, theorem
from fermiloom.circuits.bounds.clusters import clusters
from fermiloom.circuits.bounds.commutators import IndexedSum
from fermiloom.circuits.bounds.exact import extremes
from fermiloom.circuits.bounds.norms import norm_bound, one_norm
from fermiloom.circuits.bounds.theorem import error_bound
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from reference import matrix, random_hamiltonian

F, Q = of.FermionOperator, of.QubitOperator
SIZE, SEEDS = 4, st.integers(0, 10**6)


def dense(operator, fermionic):
    """From the matrices of the generators."""
    generators = [
        matrix(Q([*((p, "Z") for p in range(q * fermionic)), (q, pauli)]), SIZE).toarray()
        for q in range(SIZE)
        for pauli in "XY"
    ]
    total = np.zeros((2**SIZE, 2**SIZE), complex)
    for row, coefficient in zip(operator.monomials.lists(), operator.coefficients):
        term = coefficient * np.eye(2**SIZE)
        for j in row:
            term = term @ generators[j]
        total += term
    return total


def random_sum(seed, fermionic, lengths=(1, 2, 3, 4, 6)):
    """Hermitian, with odd monomials among its terms."""
    rng = np.random.default_rng(seed)
    pool = [row for n in lengths for row in itertools.combinations(range(2 * SIZE), n)]
    rows = [pool[k] for k in rng.choice(len(pool), rng.integers(2, 25), replace=False)]
    swaps = [
        sum(fermionic or a ^ b == 1 for a, b in itertools.combinations(row, 2)) for row in rows
    ]
    return MajoranaSum(Rows.of(rows), rng.normal(size=len(rows)) * 1j ** np.array(swaps))


def norm(array):
    return np.linalg.norm(array, 2)


def true_error(system, time, steps, order):
    """Of the synthesised gates, against the model's own operator."""
    step = cirq.unitary(Formula(time / steps, 1, order).circuit(system).to_cirq())
    exact = expm(-1j * time * matrix(system.model.operator, system.n_qubits).toarray())
    return norm(np.linalg.matrix_power(step, steps) - exact)


def system_of(model, **options):
    return encode_model(load_model(model, **options), None, "natural")


@given(SEEDS, st.booleans())
def test_commutators_and_their_cheap_bound(seed, fermionic):
    a, b = random_sum(seed, fermionic), random_sum(seed + 1, fermionic)
    indexed, run = (
        IndexedSum(a, SIZE, fermionic),
        range(seed % 2, len(a.coefficients) - seed % 3 // 2),
    )
    left, right = dense(a.take(np.array(run, int)), fermionic), dense(b, fermionic)
    found = indexed.commutator(run, b)
    assert np.allclose(dense(found, fermionic), 1j * (left @ right - right @ left))
    for k, (count, weight) in enumerate(zip(*indexed.meetings(run, b))):
        one = indexed.commutator(run, b.take([k]))
        assert len(one.coefficients) <= count
        assert one_norm(one) <= 2 * abs(b.coefficients[k]) * weight + 1e-12


@given(SEEDS, st.booleans())
def test_extremes_are_those_of_the_matrix(seed, fermionic):
    operator = random_sum(seed, fermionic)
    levels = np.linalg.eigvalsh(dense(operator, fermionic))
    assert extremes(operator, fermionic, 8) == pytest.approx(levels[[0, -1]])
    assert extremes(operator, fermionic, 1) is None


@given(
    SEEDS, st.booleans(), st.integers(1, 5), st.integers(0, 6), st.sampled_from([(2, 3), (1, 4)])
)
def test_any_cut_into_clusters_bounds_the_norm(seed, fermionic, rank, most, lengths):
    operator = random_sum(seed, fermionic, lengths)
    labels = clusters(operator, fermionic, rank, most)
    assert labels.max() < most
    for label in set(labels) - {-1}:
        assert extremes(operator.take(np.flatnonzero(labels == label)), fermionic, rank) is not None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(norms, "_RANK", rank)
        patch.setattr(norms, "_MAJORANAS_AT_ONCE", 3)
        bound = norm_bound(operator, fermionic, most)
    assert norm(dense(operator, fermionic)) - 1e-12 <= bound <= one_norm(operator) + 1e-12


def test_extremes_of_terms_that_span_many_words():
    string = [(q, "Z") for q in range(1, 90)]
    operator = Q([(0, "X"), *string], 3) + Q([(0, "Y"), *string], 4) + Q("Z40 Z90", -2)
    assert extremes(load_model(operator).monomials, False, 3) == pytest.approx([-7, 7])


def test_a_quadratic_norm_is_the_filled_band():
    hops = load_model("spinless", lattice=100, v=0).monomials
    band = 2 * np.cos(np.pi * np.arange(1, 51) / 101).sum()
    assert norm_bound(hops, True, 1) == pytest.approx(band)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(
    "model, options",
    [
        ("hubbard", {"lattice": 3, "periodic": True, "flux": 0.7}),
        ("xyz", {"lattice": 4, "hy": 0.4}),
    ],
)
def test_a_small_model_has_the_theorem_with_exact_norms(model, options, order):
    system = system_of(model, **options)

    def summed(layer):
        return sum(matrix(block, system.n_qubits).toarray() for block in layer.blocks)

    def bracket(a, b):
        return a @ b - b @ a

    layers, expected = [], 0
    for layer in system.layers:
        turn = expm(-1j * summed(layer.gauge)) if layer.gauge else np.eye(2**system.n_qubits)
        layers.append(turn @ summed(layer) @ turn.conj().T)
    for k, own in enumerate(layers[:-1]):
        later = sum(layers[k + 1 :])
        inner = bracket(later, own)
        second = norm(bracket(later, inner)) / 12 + norm(bracket(own, inner)) / 24
        expected += norm(inner) / 2 if order == 1 else second
    assert error_bound(system, order).at(1, 1) == pytest.approx(expected)


def awkward(kind, seed):
    rng = np.random.default_rng(seed)
    if kind == "spins":
        labels = [
            [(q, p) for q, p in enumerate(rng.choice(list("IXYZ"), 4)) if p != "I"]
            for _ in range(9)
        ]
        return sum((Q([(q, str(p)) for q, p in label], rng.normal()) for label in labels), Q("Z3"))
    operator = random_hamiltonian(4, 4, seed, pairing=kind != "hops", quartic=kind != "hops")
    if kind == "odd":
        extra = F("0^", rng.normal()) + F("3^", 1j * rng.normal()) + F("1^ 2^ 3", rng.normal())
        operator += extra + of.hermitian_conjugated(extra)
    if kind == "stiff":
        operator += F("1^ 1 2^ 2", 300.0) + F("", 1e3)
    return operator


@settings(max_examples=40)
@given(
    st.sampled_from(["spins", "hops", "even", "odd", "stiff"]),
    SEEDS,
    st.sampled_from([1, 2]),
    st.sampled_from([0.003, -0.05, 0.4, 3.0]),
    st.sampled_from([1, 7, 200]),
    st.sampled_from([None, 0, 40]),
)
def test_the_bound_is_never_below_the_true_error(kind, seed, order, time, steps, pairs):
    system = system_of(awkward(kind, seed))
    with pytest.MonkeyPatch.context() as patch:
        if pairs is not None:  # Take the paths of a model too large for exact norms.
            patch.setattr(theorem, "_MOST_PAIRS_PER_MODE_AT_ONCE", pairs)
            patch.setattr(norms, "_RANK", 4)
        bound = error_bound(system, order)
    assert true_error(system, time, steps, order) <= bound.at(time, steps) + 1e-12
    assert bound.at(time, steps) <= bound.plain_at(time, steps) * (1 + 1e-12)


@pytest.mark.parametrize("order, operator", [(1, Q("X0") + Q("Z0")), (2, Q("X0", 1e-3) + Q("Z0"))])
def test_the_bound_can_be_reached(order, operator):
    system = system_of(operator)
    ratio = error_bound(system, order).at(0.01, 1) / true_error(system, 0.01, 1, order)
    assert 1 <= ratio < 1.001


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_the_unit_of_energy_does_not_matter(scale):
    bounds = [
        error_bound(system_of("xyz", lattice=3, jx=unit, jy=unit, jz=unit), 2).at(1 / unit, 10)
        for unit in (1.0, scale)
    ]
    assert bounds[1] == pytest.approx(bounds[0]) and bounds[0] > 0


def test_a_lattice_is_tightened_and_its_bound_is_extensive():
    short, long = (error_bound(system_of("xyz", lattice=n), 2) for n in (60, 120))
    assert long.coefficient / short.coefficient == pytest.approx(2, rel=0.05)
    assert long.coefficient < long.plain / 2

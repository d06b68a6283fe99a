import warnings
from itertools import combinations

import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.special import jv

import fermiloom
from fermiloom.simulation.gaussian.sampling import measured
from fermiloom.simulation.gaussian.wick import pfaffians

pytestmark = pytest.mark.filterwarnings("ignore:.*(too coarse|neel alternates|another sector)")


def quadratic(size, seed, pairing=True):
    rng, operator = np.random.default_rng(seed), of.FermionOperator("", 0.3)
    for p in range(size):
        operator += of.FermionOperator(f"{p}^ {p}", rng.normal())
    for p, q in combinations(range(size), 2):
        operator += of.FermionOperator(f"{p}^ {q}", complex(*rng.normal(size=2)) / 2)
        if pairing and (p + q) % 3:
            operator += of.FermionOperator(f"{p} {q}", complex(*rng.normal(size=2)) / 2)
    return operator + of.hermitian_conjugated(operator)


def chain(order, bonds, field, ring=False, seed=0):
    rng, operator = np.random.default_rng(seed), of.QubitOperator("", 0.2)
    for i, j in zip(order, [*order[1:], *order[:ring]]):
        for a, b in bonds.split():
            operator += of.QubitOperator(f"{a}{i} {b}{j}", rng.normal())
    return sum((of.QubitOperator(f"{field}{i}", rng.normal()) for i in order), operator)


def superconductor():
    operator = of.fermi_hubbard(3, 1, 1.0, 0.0, 0.3, periodic=False)
    for site in range(3):
        pair = of.FermionOperator(f"{2 * site} {2 * site + 1}", 0.4 + 0.3j * site)
        operator += pair + of.hermitian_conjugated(pair)
    return operator


SHUFFLED = [3, 0, 5, 1, 4, 2]
MODELS = {
    "hubbard": lambda: fermiloom.load_model("hubbard", lattice="3", u=0, mu=[0.1, 0.7, -0.2]),
    "flux": lambda: fermiloom.load_model("spinless", lattice="2x3", v=0, flux=0.13),
    "hops": lambda: quadratic(5, 1, pairing=False),
    "pairing": lambda: quadratic(5, 2),
    "singlet pairing": superconductor,
    "xx ring": lambda: fermiloom.load_model("xyz", lattice="6", periodic=True, jz=0, hz=0.3),
    "xy": lambda: chain(SHUFFLED, "XX YY XY YX", "Z"),
    "xy ring": lambda: chain(SHUFFLED, "XX YY XY", "Z", ring=True),
    "ising": lambda: chain(SHUFFLED, "ZZ", "X"),
    "yz": lambda: chain(range(5), "ZZ YY YZ", "X"),
}


def both(model, **options):
    return [fermiloom.evolve(model, backend=b, **options) for b in ("gaussian", "subspace")]


def assert_alike(ours, theirs):
    assert ours.populations == pytest.approx(theirs.populations, abs=1e-11)
    for name, values in theirs.observables.items():
        assert ours.observables[name] == pytest.approx(values, abs=1e-10), name
    assert ours.state.vector() == pytest.approx(theirs.state.vector(), abs=1e-11)


@pytest.mark.parametrize("formula", [{"order": 1}, {"order": 4}, {"commutator": True}], ids=str)
@pytest.mark.parametrize("name", MODELS)
def test_it_agrees_with_subspace_down_to_the_phase(name, formula):
    model = fermiloom.load_model(MODELS[name]())
    observe = ["energy", "echo", "entropy", "density-correlation"]
    observe += ["one-body"] if model.fermionic else ["spin", "spin-correlation"]
    observe += ["double-occupancy", "spin-correlation"] * model.spinful
    initial = "110100"[: model.size] if "order" in formula else "011000"[: model.size]
    assert_alike(*both(model, initial=initial, time=1.3, steps=3, observe=observe, **formula))


def test_it_follows_a_chip_and_any_encoding():
    options = {"lattice": "2x2", "u": 0, "t": 0.6 + 0.8j, "order": 1, "steps": 3}
    assert_alike(*both("hubbard", device="8", **options))
    assert_alike(*both("hubbard", encoding="bravyi-kitaev", taper=True, **options))


@pytest.mark.parametrize("name", ["hops", "pairing"])
@pytest.mark.parametrize("count", [0, 2, 5])
def test_it_starts_from_a_determinant(name, count):
    start = fermiloom.slater(np.random.default_rng(0).normal(size=(count, 5, 2)) @ [1, 1j])
    assert_alike(*both(MODELS[name](), initial=start, steps=2, observe="echo"))


@pytest.mark.parametrize("name", ["xx ring", "xy"])
def test_singlets_of_neighbours_are_gaussian(name):
    pairs = "singlets:3-0,1-5" if name == "xy" else "singlets"
    assert_alike(*both(MODELS[name](), initial=pairs, steps=2, observe="echo"))


@pytest.mark.parametrize("name", MODELS)
def test_a_final_state_answers_as_its_vector_does(name):
    model = fermiloom.load_model(MODELS[name]())
    ours, theirs = (result.state for result in both(model, steps=2))
    rng, size = np.random.default_rng(3), model.size
    for length in (1, 2, 2, 3, 4, 4, 4, 5):
        if model.fermionic:
            factors = zip(rng.integers(size, size=length).tolist(), [1, 0, 1, 0, 0])
            operator = of.FermionOperator(tuple(factors), 1j) + of.FermionOperator("0^ 0")
        else:
            factors = zip(rng.permutation(size).tolist(), rng.choice([*"XYZ"], length).tolist())
            operator = of.QubitOperator(tuple(factors))
        assert ours.expectation(operator) == pytest.approx(theirs.expectation(operator), abs=1e-11)
    for modes in ([], [3], [0, 3], [0, 1], [1, 4], [0, 2, 4], range(size)):
        assert ours.entropy(modes) == pytest.approx(theirs.entropy(modes), abs=1e-10)
    assert abs(ours.vector()[int("".join(map(str, ours.anchor)), 2)]) ** 2 > 2.0**-size

    later, reference = both(model, initial=ours, steps=2, observe="echo")
    assert_alike(later, reference)
    expected = np.vdot(theirs.vector(), reference.state.vector())
    assert ours.overlap(later.state) == pytest.approx(expected, abs=1e-11)

    indices = ours.sample(20_000, seed=1) @ (1 << np.arange(size))[::-1]
    shares, chances = np.bincount(indices, minlength=1 << size) / 20_000, abs(theirs.vector()) ** 2
    assert (abs(shares - chances) <= 5 * np.sqrt(chances / 20_000) + 1e-12).all()


@pytest.mark.parametrize("name", MODELS)
def test_ground_is_that_of_subspace(name):
    results, said = [], []
    for backend in ("gaussian", "subspace"):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            results.append(fermiloom.evolve(MODELS[name](), initial="ground", backend=backend))
        said.append([str(w.message) for w in caught if "sector" in str(w.message)])
    ours, theirs = results
    assert ours.initial_energy == pytest.approx(theirs.initial_energy, abs=1e-10)
    assert (ours.initial_sector, said[0]) == (theirs.initial_sector, said[1])
    assert abs(ours.state.overlap(theirs.state)) == pytest.approx(1)


@pytest.mark.parametrize("electrons, copies", [(4, 4), (3, 2)])
def test_a_degenerate_level_is_warned_of(electrons, copies):
    model = fermiloom.load_model("hubbard", lattice="4", periodic=True, u=0, electrons=electrons)
    results = []
    for backend in ("gaussian", "subspace"):
        with pytest.warns(UserWarning, match=f"{copies}-fold"):
            results.append(fermiloom.evolve(model, initial="ground", backend=backend))
    assert results[0].initial_energy == pytest.approx(results[1].initial_energy)
    assert results[0].populations == pytest.approx(results[1].populations, abs=1e-8)


@pytest.mark.parametrize("field", [0.3, 0.72, 1.0])
def test_the_ising_chain_in_both_bases(field):
    """Its quasiparticles' energies are the singular values of a bidiagonal matrix."""
    exact = -np.linalg.svd(field * np.eye(60) + np.eye(60, k=1), compute_uv=False).sum()
    for couplings in ({"jx": -1, "jz": 0, "hz": -field}, {"jx": 0, "jz": -1, "hx": -field}):
        options = {"lattice": "60", "jy": 0, "steps": 1, "time": 0.01, "observe": "echo"}
        with warnings.catch_warnings(action="ignore"):
            result = fermiloom.evolve(
                "xyz", initial="ground", backend="gaussian", **options, **couplings
            )
        assert result.initial_energy == pytest.approx(exact, abs=1e-8)
        assert result.observables["echo"] == pytest.approx(1, abs=1e-7)


def test_a_domain_wall_melts_as_bessel_functions_say():
    result = fermiloom.evolve(
        "xyz", lattice="100", jz=0, initial="domain-wall", time=2, tolerance=1e-7, order=4,
        backend="auto",
    )  # fmt: skip
    beyond = np.cumsum(jv(np.arange(50, 0, -1), 8) ** 2)[::-1]
    assert result.backend == "gaussian"
    assert abs(result.populations[-1, 50:] - beyond).max() < 1e-7


def test_a_large_lattice_follows_expm():
    model = fermiloom.load_model("hubbard", lattice="6x6", u=0, flux=0.1)
    result = fermiloom.evolve(model, order=6, steps=12, backend="gaussian", observe="one-body")
    u = expm(-1j * of.get_quadratic_hamiltonian(model.operator).combined_hermitian_part)
    expected = u.conj() * result.populations[0] @ u.T
    assert abs(result.observables["one-body"][-1] - expected).max() < 1e-8
    shots = result.state.sample(300)
    assert (shots[:, ::2].sum(axis=1) == 18).all() and (shots[:, 1::2].sum(axis=1) == 18).all()


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("hubbard", {"lattice": "2"}, "an interaction on modes .*use --backend subspace"),
        ("xyz", {"lattice": "6"}, "not free fermions"),
        ("xyz", {"lattice": "2x3", "jz": 0}, "not free fermions"),
        ("xyz", {"lattice": "6", "jz": 0, "hx": 1}, "not free fermions"),
        ("hubbard", {"lattice": "2", "u": 0, "initial": "singlets"}, "cannot start from singlets"),
        ("hubbard", {"lattice": "2", "initial": "ground"}, "not quadratic"),
        (of.FermionOperator("0") + of.FermionOperator("0^"), {}, "an odd term"),
        (of.FermionOperator("0^ 1"), {}, "not Hermitian"),
    ],
)
def test_it_refuses_the_rest(model, options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve(model, backend="gaussian", **options)


def test_it_refuses_for_memory(monkeypatch):
    monkeypatch.setattr("fermimap.memory.available_bytes", lambda: 1 << 26)
    with pytest.raises(ValueError, match="the orbitals of 1,000 modes needs"):
        fermiloom.evolve("spinless", lattice="1000", v=0, backend="gaussian")


def test_auto_keeps_amplitudes_on_small_systems():
    assert fermiloom.evolve("hubbard", lattice="2x2", u=0, backend="auto").backend == "subspace"


def expanded_pfaffian(m):
    if not len(m):
        return 1
    rests = ([k for k in range(1, len(m)) if k != j] for j in range(1, len(m)))
    return sum(
        (-1) ** j * m[0, j + 1] * expanded_pfaffian(m[np.ix_(r, r)]) for j, r in enumerate(rests)
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 4), st.integers(0, 1000))
def test_pfaffians_match_their_expansion(half, seed):
    m = np.random.default_rng(seed).integers(-1, 2, (2 * half, 2 * half, 2)) @ [1, 1j]
    assert pfaffians(np.triu(m)[None])[0] == pytest.approx(expanded_pfaffian(m), abs=1e-10)


def test_each_bit_is_drawn_with_its_conditional_chance():
    state = fermiloom.evolve(quadratic(5, 4), backend="gaussian").state
    draws = np.random.default_rng(0).random((200, 5))
    for bits, own in zip(measured(state.covariance, draws), draws):
        chances = abs(state.vector().reshape([2] * 5)) ** 2
        for bit, draw in zip(bits, own):
            assert bit == (draw < chances[1].sum() / chances.sum())
            chances = chances[bit]

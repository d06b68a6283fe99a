"""States against plain vectors, in every encoding."""

import copy
import dataclasses
import pickle
from functools import reduce

import numpy as np
import openfermion as of
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
import fermimap
from fermiloom.states import words
from reference import basis_vector, evolved, grid, matrix, random_on

HAMILTONIAN = random_on(grid(3, 2), 3) + of.FermionOperator("[0^ 1^ 3 5] + [5^ 3^ 1 0] + 2 []", 0.4)
HUBBARD = fermiloom.hubbard("2x2", t=0.6 + 0.8j, mu=[0, 0.3, 0.1, 0.7])


def random_vector(size, seed=0, parity=None):
    vector = np.random.default_rng(seed).normal(size=2 << size).view(complex)
    if parity is not None:
        vector *= np.bitwise_count(np.arange(1 << size)) % 2 == parity
    return vector / np.linalg.norm(vector)


def created(size, *operators):
    return reduce(lambda v, op: matrix(op, size) @ v, operators[::-1], basis_vector([0] * size))


def orbital(row):
    return sum((of.FermionOperator(f"{p}^", c) for p, c in enumerate(row)), of.FermionOperator())


def entropy_of(vector, modes, fermionic=True):
    """From the reduced state, after fermionic swaps have brought the modes to the front."""
    size = len(vector).bit_length() - 1
    tensor = vector.reshape([2] * size).copy()
    for place, mode in enumerate(sorted(modes)):
        for k in range(mode, place, -1):
            tensor = tensor.swapaxes(k, k - 1)
            tensor[(slice(None),) * (k - 1) + (1, 1)] *= -1 if fermionic else 1
    weights = np.linalg.svd(tensor.reshape(1 << len(modes), -1), compute_uv=False) ** 2
    return -sum(w * np.log(w) for w in weights if w > 1e-300)


@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("encoding", fermimap.names())
@pytest.mark.parametrize("backend, error", [("exact", 1e-11), ("subspace", 2e-5), ("qsim", 1e-4)])
def test_the_final_vector_has_every_sign_and_its_phase(encoding, taper, backend, error):
    start = random_vector(6, parity=1)
    options = {"encoding": encoding, "taper": taper, "backend": backend, "order": 4, "steps": 6}
    options["mode_order"] = [3, 0, 5, 1, 4, 2]
    result = fermiloom.evolve(HAMILTONIAN, initial=start, time=0.5, **options)
    assert result.state.vector() == pytest.approx(evolved(HAMILTONIAN, 6, start, 0.5), abs=error)


@pytest.mark.parametrize("encoding", [name for name in fermimap.names() if name != "superfast"])
@pytest.mark.parametrize("backend", ["subspace", "qsim"])
def test_a_state_of_several_sectors_answers_as_its_vector_does(encoding, backend):
    start, other = random_vector(8), random_vector(8, 1)
    options = {"encoding": encoding, "backend": backend, "order": 4, "time": 0.3}
    state = fermiloom.evolve(HUBBARD, initial=start, **options).state
    vector = evolved(HUBBARD.operator, 8, start, 0.3)
    assert state.vector() == pytest.approx(vector, abs=1e-5)
    for text in ("0^ 1", "0^ 6", "3^", "2^ 2 5^ 5", "0^ 3^ 4 7", "1^ 4^"):
        expected = np.vdot(vector, matrix(of.FermionOperator(text), 8) @ vector)
        assert state.expectation(of.FermionOperator(text)) == pytest.approx(expected, abs=1e-5)
    assert isinstance(state.expectation("0^ 2 + 2^ 0"), float)
    assert state.overlap(other) == pytest.approx(np.vdot(vector, other), abs=1e-5)
    assert state.entropy([1, 4, 6]) == pytest.approx(entropy_of(vector, [1, 4, 6]), abs=1e-5)


@pytest.mark.parametrize("taper", [False, True])
def test_spins(taper):
    model, start = fermiloom.xyz("triangular:2x2", jy=0.7, hz=0.3), random_vector(4, parity=0)
    state = fermiloom.evolve(model, initial=start, backend="exact", taper=taper).state
    vector = evolved(model.operator, 4, start, 1)
    assert state.vector() == pytest.approx(vector, abs=1e-12)
    assert state.entropy([0, 2]) == pytest.approx(entropy_of(vector, [0, 2], fermionic=False))
    expected = np.vdot(vector, matrix(of.QubitOperator("X0 Y3"), 4) @ vector).real
    assert state.expectation("X0 Y3") == pytest.approx(expected)


@given(st.integers(0, 99), st.integers(0, 6), st.booleans())
def test_a_determinant_is_its_orbitals_created_in_turn(seed, count, apart):
    rng = np.random.default_rng(seed)
    rows = rng.normal(size=(count, 12)).view(complex)
    if apart:
        rows *= np.add.outer(np.arange(count), np.arange(6)) % 2
        rows = rng.normal(size=(count, count)) @ rows
    vector = created(6, *map(orbital, rows))
    vector /= np.linalg.norm(vector)
    state = fermiloom.slater(rows)
    assert state.vector() == pytest.approx(vector, abs=1e-9)
    assert state.entropy([0, 3]) == pytest.approx(entropy_of(vector, [0, 3]), abs=1e-9)
    assert state.one_body() == pytest.approx(state.listed().one_body(), abs=1e-9)
    sets = ((), (1,), (0, 2), (0, 3, 4))
    assert state.parity_means(sets) == pytest.approx(state.listed().parity_means(sets), abs=1e-9)
    assert abs(vector[int("".join(map(str, state.anchor)), 2)]) > 0.01


def test_singlets():
    def singlet(i, j):
        return of.FermionOperator(f"[{2 * i}^ {2 * j + 1}^] - [{2 * i + 1}^ {2 * j}^]") / 2**0.5

    state = fermiloom.initial_state("hubbard", "singlets:0-3,4-1", lattice=5)
    expected = created(10, singlet(0, 3), singlet(1, 4), of.FermionOperator("4^"))
    assert state.vector() == pytest.approx(expected)
    sets = ((0,), (0, 7), (0, 1, 4), (0, 2), (2, 3, 8, 9))
    assert state.parity_means(sets) == pytest.approx(state.listed().parity_means(sets))
    assert fermiloom.initial_state("hubbard", "singlets").expectation(of.s_squared_operator(4)) == (
        pytest.approx(0)
    )
    pair = np.array([0, 1, -1, 0]) / 2**0.5
    assert fermiloom.initial_state("xyz", "singlets").vector() == pytest.approx(np.kron(pair, pair))


@pytest.mark.parametrize(
    "model, initial, options, bits",
    [
        ("hubbard", "ud02", {}, "10010011"),
        ("hubbard", "2020", {}, "11001100"),
        ("xyz", "uudu", {}, "0010"),
        ("hubbard", "domain-wall", {}, "11110000"),
        ("hubbard", "neel", {"holes": "1,2"}, "10000001"),
        ("spinless", "neel", {"holes": 2}, "1000"),
        ("hubbard", None, {"electrons": 4}, "10011001"),
        ("hubbard", None, {"electrons": 4, "spin": 2}, "10011010"),
    ],
)
def test_product_states(model, initial, options, bits):
    assert fermiloom.initial_state(model, initial, **options).label == bits


@given(st.integers(0, 6), st.integers(0, 6))
def test_the_default_start_has_the_filling_asked_for(up, down):
    state = fermiloom.initial_state("hubbard", lattice="3x2", electrons=up + down, spin=up - down)
    assert (sum(state.anchor[::2]), sum(state.anchor[1::2])) == (up, down)


def test_free_is_the_ground_state_without_interactions():
    options = {"lattice": "3x2", "t": 0.6 + 0.8j, "mu": [0, 0.3, 0.1, 0.7, 0.2, 0], "electrons": 5}
    free = fermiloom.initial_state("hubbard", "free", u=[1, 9, 2, 7, 3, 0], v=2, **options)
    ground = fermiloom.ground_state("hubbard", u=0, spin=1, **options)
    assert abs(free.overlap(ground)) == pytest.approx(1)


@pytest.mark.parametrize("initial", ["free", "ground"])
def test_a_degenerate_start_is_warned_of_and_does_not_hang_on_rounding(initial):
    states = []
    for t in (1, 3.7):
        with pytest.warns(UserWarning, match="degenerate"):
            model = fermiloom.load_model("hubbard", lattice="2x2", u=0, t=t, electrons=4)
            states.append(fermiloom.initial_state(model, initial))
    assert states[0].overlap(states[1]) == pytest.approx(1)


def test_a_degenerate_level_is_found_whole_by_lanczos():
    with pytest.warns(UserWarning, match="2-fold degenerate"):
        state = fermiloom.ground_state("xyz", lattice=11)
    assert state.expectation(fermiloom.xyz(11)) == pytest.approx(state.energy)
    assert state.populations().sum() == pytest.approx(6)


@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("encoding", fermimap.names())
def test_levels_gives_its_vectors(encoding, taper):
    result = fermiloom.levels(HAMILTONIAN, encoding=encoding, taper=taper, vectors=True)
    for energy, state in zip(result.energies, result.states, strict=True):
        vector = state.vector()
        assert matrix(HAMILTONIAN, 6) @ vector == pytest.approx(energy * vector, abs=1e-10)
    assert result.states[0].overlap(fermiloom.ground_state(HAMILTONIAN)) == pytest.approx(1)


@pytest.mark.filterwarnings("error::UserWarning")
def test_ground_gives_its_energy_and_sector():
    result = fermiloom.evolve("hubbard", lattice=2, electrons=2, initial="ground", observe="energy")
    assert result.initial_energy == pytest.approx(2 - 8**0.5)
    assert result.initial_sector == "2 electrons, 2 Sz = 0"
    assert result.observables["energy"] == pytest.approx(2 - 8**0.5, abs=2e-3)


def test_samples_are_seeded_shuffled_and_fair():
    state = fermiloom.evolve(HUBBARD, encoding="bk").state
    shots = state.sample(20_000, seed=1)
    assert np.array_equal(shots, state.sample(20_000, seed=1))
    assert shots[:2000].mean(axis=0) == pytest.approx(state.populations(), abs=0.05)


def test_more_modes_than_a_word_holds():
    model = fermiloom.spinless(70, periodic=True, v=0)
    start = fermiloom.slater(np.eye(70)[[0, 63, 69]] + np.eye(70)[[66, 64, 5]])
    state = fermiloom.evolve(model, initial=start, backend="exact", steps=1, encoding="bk").state
    h = -np.roll(np.eye(70), 1, 0) - np.roll(np.eye(70), -1, 0)
    energies, vectors = np.linalg.eigh(h)
    expected = fermiloom.slater(start.orbitals @ vectors * np.exp(-1j * energies) @ vectors.T)
    assert state.overlap(expected) == pytest.approx(1)
    assert state.entropy([1, 64, 68]) == pytest.approx(expected.entropy([1, 64, 68]))
    with pytest.raises(ValueError, match=r"2\^70 amplitudes.*expectation"):
        state.vector()


@given(st.lists(st.integers(0, 1), min_size=1, max_size=150))
def test_parity_below(bits):
    found = words.unpacked_bits(words.parity_below(words.packed_bits(np.array([bits]))), len(bits))
    assert found[0].tolist() == [sum(bits[:k]) % 2 for k in range(len(bits))]


def test_a_result_with_a_state_can_still_be_copied():
    result = fermiloom.evolve(HUBBARD, backend="subspace", observe="energy")
    for twin in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
        assert twin.state.overlap(result.state) == pytest.approx(1)
    assert dataclasses.asdict(result)["model"] == "hubbard 2x2"


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("hubbard", {"initial": np.ones(16) / 4}, r"shape \(16,\).*2\^8 amplitudes"),
        ("hubbard", {"initial": np.ones(256)}, "norm 16"),
        ("hubbard", {"initial": np.full(256, np.nan)}, "norm nan"),
        ("hubbard", {"initial": [1, 0, 1]}, "3 bits"),
        ("hubbard", {"initial": random_vector(8), "taper": True}, "outside the one parity sector"),
        ("hubbard", {"initial": random_vector(8), "encoding": "superfast"}, "outside the one"),
        ("hubbard", {"initial": fermiloom.slater(np.eye(4))}, "has 8 modes"),
        ("hubbard", {"initial": "udu"}, "3 letters"),
        ("hubbard", {"initial": "singlet"}, "did you mean 'singlets'"),
        ("hubbard", {"initial": "singlets:0-1,1-2"}, "at most once"),
        ("hubbard", {"initial": "free", "holes": 1}, "product state"),
        ("hubbard", {"holes": "4"}, "sites from 0 to 3"),
        ("hubbard", {"initial": "ground", "backend": "fake_manila"}, "no circuit.*free"),
        ("spinless", {"initial": "singlets"}, "no spin"),
        ("xyz", {"initial": "free"}, "use ground"),
        ("xyz", {"initial": "u0du"}, "u or d"),
        (HAMILTONIAN, {"initial": "free"}, "does not conserve"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve(model, **options)

import pickle
import subprocess
import sys

import numpy as np
import pytest
from openfermion import FermionOperator, QubitOperator, hermitian_conjugated

import fermiloom
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.models.load import load_model
from fermiloom.simulation.mps import engine, gates, limits
from fermiloom.simulation.mps.layout import layout_of
from fermiloom.simulation.quench import Quench
from fermiloom.states.starts import start_of

pytest.importorskip("tenpy")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SHARED = ["energy", "echo", "entropy", "density-correlation"]


def random_vector(size, seed=0):
    vector = np.random.default_rng(seed).normal(size=(1 << size, 2)) @ [1, 1j]
    return vector / np.linalg.norm(vector)


def pairing_ring():
    terms = [f"{p}^ {(p + 2) % 5}" for p in range(5)] + ["0^ 1^", "3 4", "1^ 1 4^ 4"]
    weights = np.random.default_rng(1).normal(size=(len(terms), 2)) @ [1, 1j]
    operator = sum(map(FermionOperator, terms, weights), FermionOperator("", 0.7))
    return operator + hermitian_conjugated(operator)


def both(model, mps=None, **options):
    exact = fermiloom.evolve(model, backend="subspace", **options)
    return fermiloom.evolve(model, backend="mps", **options, **mps or {"truncation": 0}), exact


def errors(ours, exact):
    gaps = [abs(ours.observables[name] - exact.observables[name]) for name in exact.observables]
    gaps.append(abs(ours.populations - exact.populations))
    return np.max([gap.reshape(len(gap), -1).max(axis=1) for gap in gaps], axis=0)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hubbard", {"lattice": "1", "initial": "2"}),
        ("hubbard", {"lattice": "4", "commutator": True}),
        ("hubbard", {"lattice": "4", "set": "v=0.7,mu=0.3", "order": 4}),
        ("hubbard", {"lattice": "2x2", "initial": "singlets:0-3", "holes": "1"}),
        ("hubbard", {"lattice": "5", "periodic": True, "set": "flux=0.3", "initial": "free"}),
        ("hubbard", {"lattice": "4", "set": "t2=0.4", "initial": random_vector(8), "order": 1}),
        ("hubbard", {"lattice": "2x2", "device": "8", "order": 1, "steps": 3}),
        ("spinless", {"lattice": "4x2", "set": "v=1", "initial": "free", "time": -1}),
        ("xyz", {"lattice": "7", "periodic": True, "set": "jy=0.3", "initial": "singlets"}),
        ("xyz", {"lattice": "3x2", "set": "hx=0.4,hy=0.2", "initial": random_vector(6)}),
        (pairing_ring(), {"initial": "10110"}),
    ],
)
def test_without_truncation_it_agrees_with_subspace(model, options):
    observe = SHARED + ["X0 Y2" if model == "xyz" else "one-body"]
    ours, exact = both(model, observe=observe, **{"steps": 2} | options)
    assert abs(ours.state.vector() - exact.state.vector()).max() < 1e-12
    assert errors(ours, exact).max() < 1e-11
    assert ours.truncation_error.max() < 1e-11
    for modes in [0], [1], range(0, ours.state.size, 2):
        assert ours.state.entropy(modes) == pytest.approx(exact.state.entropy(modes), abs=1e-10)
    assert ours.state.overlap(exact.state) == pytest.approx(1)


def test_a_slater_determinant_that_mixes_the_spins_keeps_its_phase():
    start = fermiloom.slater(np.random.default_rng(2).normal(size=(3, 8, 2)) @ [1, 1j])
    ours, exact = both("hubbard", lattice="4", periodic=True, initial=start, steps=1)
    assert ours.state.distance(exact.state) < 1e-12
    assert ours.state.overlap(start) == pytest.approx(exact.state.overlap(start))


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hubbard", {"lattice": "2"}),
        ("hubbard", {"lattice": "4", "periodic": True, "set": "flux=0.2", "electrons": 2}),
        ("xyz", {"lattice": "2x3", "set": "jy=0.5"}),
    ],
)
def test_dmrg_finds_the_ground_state(model, options):
    ours, exact = both(model, initial="ground", steps=1, **options)
    assert ours.initial_energy == pytest.approx(exact.initial_energy, abs=1e-10)
    assert ours.state.distance(exact.state) < 1e-8
    assert model == "xyz" or ours.initial_sector == exact.initial_sector


@pytest.mark.parametrize("changed", [{"set": "jy=0.4"}, {"set": "hx=0.5", "periodic": True}])
def test_a_pickled_state_starts_a_model_with_fewer_symmetries(changed):
    first, exact = both("xyz", lattice="6", steps=2)
    state = pickle.loads(pickle.dumps(first)).state
    options = {"lattice": "6", "steps": 2, "observe": "echo"} | changed
    expected = fermiloom.evolve("xyz", backend="subspace", initial=exact.state, **options)
    for result in both("xyz", initial=state, **options):
        assert abs(result.state.vector() - expected.state.vector()).max() < 1e-12
        assert errors(result, expected).max() < 1e-12


def test_a_continued_run_inherits_the_error():
    first = fermiloom.evolve("xyz", lattice="8", backend="mps", bond_dimension=3, steps=3)
    second = fermiloom.evolve("xyz", lattice="8", backend="mps", initial=first.state, steps=1)
    assert second.truncation_error[0] >= first.truncation_error[-1] > 0.01


def test_a_state_too_large_to_list_sorts_its_sites_for_an_entropy():
    ours, exact = both("spinless", lattice="17", set="v=1", steps=1, time=0.4)
    for modes in [3, 9, 10], range(11, 17):
        assert ours.state.entropy(modes) == pytest.approx(exact.state.entropy(modes), abs=1e-8)


def test_shots_follow_the_amplitudes():
    ours, exact = both("hubbard", lattice="2x2", steps=2)
    drawn = ours.state.sample(40_000, seed=1) @ (1 << np.arange(8)[::-1])
    shares, chances = np.bincount(drawn, minlength=256) / len(drawn), abs(exact.state.vector()) ** 2
    assert (abs(shares - chances) <= 4.5 * np.sqrt(chances / len(drawn))).all()


def test_a_long_free_chain_follows_its_one_particle_formula():
    size, steps, time = 70, 4, 0.6
    result = fermiloom.evolve(
        "spinless", lattice=str(size), set="v=0", backend="mps", time=time, steps=steps
    )

    def hops(first, angle):
        matrix, (cos, sin) = np.eye(size, dtype=complex), (np.cos(angle), 1j * np.sin(angle))
        for p in range(first, size - 1, 2):
            matrix[p : p + 2, p : p + 2] = [[cos, sin], [sin, cos]]
        return matrix

    half = hops(0, time / steps / 2)
    whole = np.linalg.matrix_power(half @ hops(1, time / steps) @ half, steps)
    expected = whole.conj() * result.populations[0] @ whole.T
    assert abs(result.populations[-1] - expected.diagonal()).max() < result.truncation_error[-1]
    assert abs(result.state.one_body() - expected).max() < 1e-3
    assert (result.state.sample(20).sum(axis=1) == size // 2).all()


def test_the_error_estimate_holds_and_is_not_idle():
    rng, ratios = np.random.default_rng(5), []
    models = [("hubbard", "5", "u=4"), ("spinless", "2x4", "v=1"), ("xyz", "10", "jy=0.6")]
    cuts = [{"bond_dimension": 4}, {"bond_dimension": 10}, {"truncation": 3e-3}]
    for (model, lattice, parameters), cut in ((m, c) for m in models for c in cuts):
        options = {"lattice": lattice, "set": parameters, "time": rng.uniform(0.5, 2), "steps": 5}
        ours, exact = both(model, cut, observe=SHARED * rng.integers(2), **options)
        true = errors(ours, exact)
        ratios += list(true[true > 1e-9] / ours.truncation_error[true > 1e-9])
    assert len(ratios) > 30
    assert max(ratios) < 1.5
    assert np.median(ratios) > 0.02


def test_the_estimate_covers_a_truncated_ground_state():
    options = {"lattice": "8", "initial": "ground", "steps": 1, "observe": SHARED}
    ours, exact = both("xyz", {"bond_dimension": 6}, **options)
    assert 1e-5 < errors(ours, exact)[0] < ours.truncation_error[0]


def test_a_step_of_a_chain_updates_each_bond_once():
    model = load_model("hubbard", lattice="12")
    layout, _ = layout_of(model)
    (step,) = Formula().block_cycle(encode_model(model, None, "backbone"))
    routed = gates.routed([gates.layer_of(*stage, layout) for stage in step], layout)
    _, pending = gates.split_last(routed)
    updates, _ = gates.split_last(gates.fused([*pending, *routed]))
    assert sorted(gate.place for gate in updates) == list(range(11))


def test_at_the_memory_cap_the_finished_times_are_returned(monkeypatch):
    monkeypatch.setattr(limits, "available_bytes", lambda: 200_000)
    with pytest.warns(UserWarning, match="stopped after time"):
        result = fermiloom.evolve("hubbard", lattice="8", backend="mps")
    assert 1 < len(result.times) == len(result.truncation_error) < 11


@pytest.mark.parametrize(
    ("lattice", "periodic", "narrow"),
    [("40", False, True), ("40", True, True), ("20x2", False, True), ("6x6", False, False)],
)
def test_it_is_cheaper_than_propagation_on_narrow_lattices(lattice, periodic, narrow):
    model = load_model("xyz", lattice=lattice, periodic=periodic)
    quench = Quench(encode_model(model), start_of(model), Formula(), 1)
    assert (engine.SIMULATOR.cost(quench) < 1e12) == narrow


def test_refusals_give_their_cause(monkeypatch):
    with pytest.raises(ValueError, match="one or two sites"):
        fermiloom.evolve(QubitOperator("X0 X2 X4") + QubitOperator("Z5"), backend="mps")
    with pytest.raises(ValueError, match="commutator has wider"):
        fermiloom.evolve("xyz", lattice="4", backend="mps", commutator=True)
    monkeypatch.setattr(engine, "find_spec", lambda name: None)
    with pytest.raises(ValueError, match="physics-tenpy"):
        fermiloom.evolve("xyz", lattice="4", backend="mps")


def test_importing_the_engine_leaves_tenpy_alone():
    code = "import sys, fermiloom.simulation.mps.engine; sys.exit('tenpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

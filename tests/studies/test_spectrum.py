"""The probe's spectra, against the exponential of the whole Hamiltonian."""

import json

import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import fermimap
from fermiloom import load_model, spectrum
from fermiloom.cli.program import main

pytestmark = pytest.mark.filterwarnings("ignore:.*(coarse|grid)")

SPIN = of.QubitOperator("0.5 [Z0]")
PAIR = of.QubitOperator("0.5 [Z0] + 0.3 [Z1] + 0.2 [X0 Y1] + 0.1 [X1] + 3 []")
SCAN = {"window": (0.2, 3.0), "points": 6, "coupling": 0.2, "time": 4.0}


def matrix(operator, size):
    return of.get_sparse_operator(operator, size).toarray()


def reference(hamiltonian, operator, start, result):
    size, bit, chances = len(start), int(result.mode == "absorption"), []
    for w in result.frequencies:
        whole = np.kron(hamiltonian, np.eye(2)) + np.kron(np.eye(size), np.diag([-w / 2, w / 2]))
        whole = whole + result.coupling * np.kron(operator, [[0, 1], [1, 0]])
        state = expm(-1j * result.time * whole) @ np.kron(start, np.eye(2)[bit])
        chances.append(np.linalg.norm(state[1 - bit :: 2]) ** 2)
    return np.array(chances)


def random_state(rng, support):
    state = (rng.normal(size=len(support)) + 1j * rng.normal(size=len(support))) * support
    return state / np.linalg.norm(state)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.sampled_from(["absorption", "emission"]), st.sampled_from([None, 2]))
def test_any_matrix_and_start(seed, mode, order):
    rng = np.random.default_rng(seed)
    operator = rng.normal(size=(4, 4)) + 1j * rng.normal(size=(4, 4))
    operator, start = operator + operator.conj().T, random_state(rng, np.ones(4))
    options = {"operator": operator, "initial": start, "mode": mode, **SCAN}
    exact = spectrum(PAIR, backend="exact", **options)
    expected = reference(matrix(PAIR, 2), operator, start, exact)
    assert exact.probabilities == pytest.approx(expected, abs=1e-12)
    for backend in ("qsim", "subspace"):
        result = spectrum(PAIR, backend=backend, order=order, **options)
        assert result.probabilities == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("encoding", fermimap.names())
def test_fermions_in_every_encoding(encoding):
    model = load_model("spinless", lattice="2x2")
    start = random_state(np.random.default_rng(1), np.bitwise_count(np.arange(16)) == 2)
    hops = sum(
        (of.FermionOperator(f"{p}^ {p + 1}", (p + 1) / 14**0.5) for p in range(3)),
        of.FermionOperator(),
    )
    operator = matrix(hops + of.hermitian_conjugated(hops), 4)
    for backend, tolerance in (("exact", 1e-12), ("qsim", 1e-3)):
        result = spectrum(model, initial=start, encoding=encoding, backend=backend, **SCAN)
        expected = reference(matrix(model.operator, 4), operator, start, result)
        assert result.probabilities == pytest.approx(expected, abs=tolerance)


def test_a_fermionic_matrix_and_the_ground_state():
    model = load_model("hubbard", lattice=2)
    operator = matrix(of.FermionOperator("1j [0^ 2] - 1j [2^ 0] + [1^ 1]"), 4)
    hamiltonian = matrix(model.operator, 4)
    _, ground = of.jw_get_ground_state_at_particle_number(of.get_sparse_operator(model.operator), 2)
    result = spectrum(model, operator=operator, initial="ground", encoding="bk", order=4, **SCAN)
    expected = reference(hamiltonian, operator, ground, result)
    assert result.probabilities == pytest.approx(expected, abs=1e-3)


def test_water_by_default_is_the_papers_second_figure():
    result, exact = spectrum("water-csf"), spectrum("water-csf", backend="exact")
    assert (result.window, result.coupling, result.time) == ((0.4, 2.0), 0.005, 500)
    assert result.probabilities == pytest.approx(exact.probabilities, abs=2e-3)
    transitions = [0.603478, 1.019703, 1.083902, 1.249179, 1.381083, 1.513797, 1.621537, 1.765027]
    found = [peak.frequency for peak in result.peaks if peak.height > 0.02]
    assert found == pytest.approx(transitions, abs=1e-3)


def test_defaults_find_the_hubbard_dimers_triplet():
    result = spectrum("hubbard", lattice=2, initial="ground")
    exact = spectrum("hubbard", lattice=2, initial="ground", backend="exact")
    assert result.probabilities == pytest.approx(exact.probabilities, abs=2e-3)
    gaps = 8**0.5 - 2 + np.array([0, 4, 8**0.5 + 2])
    assert result.peaks
    assert all(abs(gaps - peak.frequency).min() < 0.02 for peak in result.peaks)


def test_shots_are_seeded_and_the_adaptive_scan_keeps_its_budget():
    options = {"initial": "1", "window": (0.5, 1.5), "coupling": 0.01, "time": 100, "shots": 500}
    first, again, other = (spectrum(SPIN, backend="exact", seed=s, **options) for s in (1, 1, 2))
    assert (first.probabilities == again.probabilities).all()
    assert (first.probabilities != other.probabilities).any()
    result = spectrum(SPIN, adaptive=True, points=60, **options)
    assert len(result.frequencies) <= 60
    tallest = max(result.peaks, key=lambda peak: peak.height)
    assert (tallest.frequency, tallest.matrix_element) == pytest.approx((1, 1), abs=0.05)


@pytest.mark.parametrize("encoding", ["jw", "bk", "aux"])
def test_qasm_runs_the_same_experiment(tmp_path, encoding):
    from qiskit import qasm2
    from qiskit.quantum_info import Statevector

    operator = of.FermionOperator("1j [0^ 1] - 1j [1^ 0] + [1^ 2] + [2^ 1] + [0^ 0]")
    options = {"lattice": "2x2", "operator": operator, "coupling": 0.3, "time": 2, "frequency": 2}
    spectrum("spinless", encoding=encoding, output=tmp_path / "probe.qasm", **options)
    circuit = qasm2.load(tmp_path / "probe.qasm").remove_final_measurements(inplace=False)
    flipped = Statevector(circuit).probabilities([circuit.num_qubits - 1])[0]
    (expected,) = spectrum("spinless", backend="exact", **options).probabilities
    assert expected > 0.05
    assert flipped == pytest.approx(expected, abs=2e-3)


def test_a_fake_device_sees_the_line():
    options = {"initial": "1", "window": (0, 2), "points": 5, "coupling": 0.2, "time": 6}
    result = spectrum(SPIN, backend="fake_manila", shots=1000, **options)
    assert (result.backend, result.simulated) == ("fake_manila", True)
    exact = spectrum(SPIN, backend="exact", **options)
    assert result.probabilities == pytest.approx(exact.probabilities, abs=0.15)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (1, 1)}, "empty"),
        ({"window": (0, np.inf)}, "finite"),
        ({"coupling": 0}, "coupling must be a positive"),
        ({"time": -1}, "time must be a positive"),
        ({"overlap": 2}, "overlap"),
        ({"operator": np.eye(8)}, "4 by 4"),
        ({"operator": np.triu(np.ones((4, 4)))}, "not Hermitian"),
        ({"operator": np.zeros((4, 4))}, "zero"),
        ({"operator": of.QubitOperator("X0", 1j)}, "not Hermitian"),
        ({"operator": of.QubitOperator("X2")}, "acts on 3 spins"),
        ({"operator": of.FermionOperator("0^ 0")}, "another kind"),
        ({"initial": np.ones(4)}, "norm 2"),
        ({"initial": "ground", "backend": "fake_manila", **SCAN}, "no circuit here prepares"),
        ({"output": "probe.qasm"}, "give the frequency"),
        ({"backend": "exact", "steps": 3}, "no steps"),
        ({"dry_run": True}, "dry-run is for devices"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        spectrum(PAIR, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "73 qubits"),
        ({"encoding": "bk"}, "73 qubits"),
        ({"backend": "fake_manila"}, "needs 73 qubits"),
        ({"backend": "exact"}, "reaches too many states"),
        ({"backend": "fake_fez"}, "give a window yourself"),
    ],
)
def test_a_large_system_is_refused_without_listing_its_states(options, message, monkeypatch):
    from fermiloom.simulation.subspace import basis

    def indexed(states, *rest, build=basis.build_index):
        assert len(states) <= 1 << 16
        return build(states, *rest)

    monkeypatch.setattr(basis, "_TRIAL_STATES", 1 << 12)
    monkeypatch.setattr(basis, "build_index", indexed)
    with pytest.raises(ValueError, match=message):
        spectrum("hubbard", lattice="6x6", **options)


def test_a_ground_state_emits_nothing():
    with pytest.warns(UserWarning, match="drives no emission"):
        result = spectrum(PAIR, initial="ground", mode="emission", backend="exact")
    assert result.probabilities[result.frequencies > 0.2].max() < 0.01


def test_the_command_prints_and_draws(tmp_path, capsys):
    words = ["spectrum", "h2", "--backend", "exact"]
    assert main([*words, "-o", str(tmp_path / "h2.png")]) == 0
    assert "assume that the start has weight 1" in capsys.readouterr().out
    assert (tmp_path / "h2.png").read_bytes().startswith(b"\x89PNG")
    assert main([*words, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert len(printed["frequencies"]) == len(printed["probabilities"]) == 200
    assert {"frequency", "height", "matrix_element"} <= set(printed["peaks"][0])


def test_the_probe_may_change_a_parity_that_the_superfast_encoding_would_fix():
    ours, plain = (spectrum("h2", encoding=e, backend="exact") for e in ("superfast", "jw"))
    assert ours.probabilities == pytest.approx(plain.probabilities, abs=1e-8)


def test_ground_gives_its_sector_and_warns_of_a_lower_one():
    with pytest.warns(UserWarning, match="another sector goes down to -9"):
        result = spectrum("xyz", lattice=2, hz=5, initial="ground", backend="exact")
    assert result.initial_energy == pytest.approx(-3)

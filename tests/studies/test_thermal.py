import json

import cirq
import numpy as np
import openfermion
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openfermion import QubitOperator
from qiskit import qasm2
from qiskit.quantum_info import Operator
from scipy.linalg import expm, sqrtm

import fermiloom
from fermiloom.circuits.register import encode_model
from fermiloom.cli import main
from fermiloom.studies.thermal.distributions import DISTRIBUTIONS
from fermiloom.studies.thermal.kernels import adjoint_gradient, rotated
from fermiloom.studies.thermal.measuring import Sampler, settings_for
from fermiloom.studies.thermal.network import Network
from fermiloom.studies.thermal.training import Thermalizer

COUPLINGS = "jx=1,jy=0.7,jz=0.4,hz=0.3"
ODD = QubitOperator("0.5 [X0 Y1 Z2] + 0.8 [Z0 Z1] + 0.4 [Y2] + 0.3 [X0] - 0.6 [Y1 Y2] + 2 []")
PAULIS = [cirq.unitary(gate) for gate in (cirq.I, cirq.X, cirq.Z, cirq.Y)]


def string_matrix(x, z):
    return cirq.kron(*(PAULIS[(x >> q & 1) + 2 * (z >> q & 1)] for q in (2, 1, 0)))


def slow_unitary(masks, angles):
    unitary = np.eye(8)
    for (x, z), angle in zip(masks, angles):
        unitary = expm(-0.5j * angle * string_matrix(x, z)) @ unitary
    return unitary


def dense(operator):
    return openfermion.get_sparse_operator(operator, 3).toarray()


def thermalizer(distribution, shots=None):
    hamiltonian = encode_model(fermiloom.load_model(ODD)).hamiltonian
    sampler = shots and Sampler(settings_for(hamiltonian), shots, np.random.default_rng(0))
    network = Network.of(hamiltonian, 2)
    return Thermalizer(hamiltonian, network, DISTRIBUTIONS[distribution](3), sampler)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 7), st.integers(0, 7)), min_size=1, max_size=6))
def test_kernels_equal_matrix_exponentials(strings):
    rng, masks = np.random.default_rng(0), np.array(strings)
    angles, weights, matrix = rng.normal(size=len(masks)), rng.random(8), dense(ODD)
    states = rotated(np.eye(8), masks, angles)
    assert np.allclose(states, slow_unitary(masks, angles), atol=1e-12)

    def energy(angles):
        unitary = slow_unitary(masks, angles)
        return np.diag(unitary.conj().T @ matrix @ unitary).real @ weights

    shifts = np.pi / 2 * np.eye(len(masks))
    expected = [(energy(angles + shift) - energy(angles - shift)) / 2 for shift in shifts]
    assert np.allclose(adjoint_gradient(states, matrix @ states * weights, masks, angles), expected)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_gradients_equal_finite_differences(distribution):
    exact = thermalizer(distribution)
    point = exact.first_guess(np.random.default_rng(1))
    expected = [
        (exact.objective(point + step, 0.7)[0] - exact.objective(point - step, 0.7)[0]) / 2e-5
        for step in 1e-5 * np.eye(len(point))
    ]
    assert np.allclose(exact.objective(point, 0.7)[1], expected, atol=1e-8)
    error = abs(thermalizer(distribution, 10**8).objective(point, 0.7)[1] - expected).max()
    assert 1e-6 < error < 1e-3


def test_numbers_are_those_of_the_exported_circuit(tmp_path):
    path = tmp_path / "state.qasm"
    result = fermiloom.thermal(ODD, beta=0.8, layers=1, iterations=10, output=path)
    circuit = qasm2.load(path)
    assert circuit.count_ops()["cx"] == result.two_qubit_gates == 6
    unitary = Operator(circuit.reverse_bits()).data
    assert np.allclose(result.to_cirq("110").final_state_vector(), unitary[:, 0b110], atol=1e-6)
    rho = unitary * list(result.input_probabilities.values()) @ unitary.conj().T
    gibbs = expm(-0.8 * dense(ODD))
    assert result.exact_free_energy == pytest.approx(-np.log(gibbs.trace().real) / 0.8)
    root = sqrtm(gibbs / gibbs.trace())
    assert result.fidelity == pytest.approx(sqrtm(root @ rho @ root).trace().real ** 2)
    assert result.energy == pytest.approx((rho @ dense(ODD)).trace().real)
    assert result.entropy == pytest.approx(cirq.von_neumann_entropy(rho) * np.log(2))
    assert result.free_energy > result.exact_free_energy
    for k, p in enumerate("XYZ"):
        sites = dense(QubitOperator(f"[{p}0] + [{p}1] + [{p}2]")) / 3
        bonds = dense(QubitOperator(f"[{p}0 {p}1] + [{p}1 {p}2]")) / 2
        assert result.magnetisation[k] == pytest.approx((rho @ sites).trace().real)
        assert result.correlations[k] == pytest.approx((rho @ bonds).trace().real)


def test_six_frustrated_spins():
    result = fermiloom.thermal("xyz", lattice="triangular:3x2", set=COUPLINGS, beta=1)
    assert result.fidelity > 0.95
    assert 0 < result.free_energy - result.exact_free_energy < 0.15


def test_correlated_inputs_beat_a_product():
    correlated, product = (
        fermiloom.thermal("xyz", lattice="complete:3", set=COUPLINGS, beta=0.5, distribution=name)
        for name in DISTRIBUTIONS
    )
    assert correlated.fidelity > 0.9999
    assert product.fidelity > 0.9
    assert product.free_energy > correlated.free_energy + 1e-4


def test_one_spin_in_a_field():
    result = fermiloom.thermal(QubitOperator("X0", 0.5), beta=[0.1, 2])
    energies = [row.energy for row in result.rows]
    assert energies == pytest.approx(-0.5 * np.tanh([0.05, 1]), abs=1e-4)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_training_on_shots(distribution):
    options = {"lattice": 2, "set": COUPLINGS + ",hx=0.2", "layers": 2}
    assert fermiloom.thermal("xyz", shots=500, distribution=distribution, **options).fidelity > 0.9


def test_sampling_on_qsim():
    result = fermiloom.thermal(ODD, layers=2, iterations=30, backend="qsim", samples=10**5)
    assert 0 < result.sampled_energy_error < 0.005
    assert abs(result.sampled_energy - result.energy) < 4 * result.sampled_energy_error


def test_a_fake_device_is_labelled_and_near():
    result = fermiloom.thermal("xyz", lattice=2, set=COUPLINGS, layers=1, backend="fake_manila")
    assert result.simulated
    assert result.sampled_energy == pytest.approx(result.energy, abs=0.2)


def test_command_prints_the_last_beta_and_draws(tmp_path, capsys):
    words = ["thermal", "xyz", "--lattice", "2", "--beta", "0.5,2", "--json"]
    assert main([*words, "-o", str(tmp_path / "plot.png")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert [row["beta"] for row in printed["rows"]] == [0.5, 2]
    assert printed["exact_free_energy"] == pytest.approx(-np.log(np.exp(6) + 3 * np.exp(-2)) / 2)
    assert printed["free_energy"] == pytest.approx(printed["energy"] - printed["entropy"] / 2)
    assert (tmp_path / "plot.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": "hubbard"}, "is for spins"),
        ({"lattice": "5x5"}, "25 spins"),
        ({"beta": 0}, "positive"),
        ({"beta": "hot"}, "beta must be numbers"),
        ({"layers": 10**11}, "of memory"),
        ({"distribution": "products"}, "did you mean"),
        ({"shots": 0}, "shots"),
        ({"lattice": 40}, "40 spins"),
        ({"store": "jobs"}, "store is for devices"),
        ({"lattice": 6, "backend": "fake_manila"}, "needs 6 qubits"),
        ({"samples": 10}, "for a back end"),
        ({"lattice": 8, "backend": "fake_guadalupe"}, "768 circuits"),
        ({"beta": "1,2", "output": "unwritten.qasm"}, "single beta"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.thermal(**{"model": "xyz", **options})

"""The stored bond and device figures against independent references, and their captions."""

import cirq
import numpy as np
import pytest
from scipy.linalg import expm

import fermiloom
from fermiloom.papers import registry, stored
from fermiloom.papers.heisenberg import benchmark, bond, hubbard, sweeps
from reference import matrix


def numbers_of(name):
    (figure,) = registry.select([f"heisenberg-{name}"])
    return stored.read_numbers(stored.checkout_folder(), figure)


def test_the_drawn_bonds_are_exact():
    pairs = [np.kron(cirq.unitary(p), cirq.unitary(p)) for p in (cirq.X, cirq.Y, cirq.Z)]
    for drawn, cnots in zip(numbers_of("bond")["circuits"], (3, 2), strict=True):
        circuit = bond.circuit_of(drawn)
        exact = expm(-1j * bond.TIME * np.tensordot(drawn["couplings"], pairs, 1))
        assert circuit.two_qubit_gates == cnots
        assert cirq.allclose_up_to_global_phase(circuit.to_cirq().unitary(), exact, atol=1e-12)


def test_occupations_follow_the_matrix_exponential():
    for case, numbers in zip(hubbard.CASES, numbers_of("hubbard")["cases"], strict=True):
        n = len(case.initial)
        model = fermiloom.load_model(case.model, **case.settings)
        hamiltonian = matrix(model.operator, n).toarray()
        bits = np.arange(2**n) >> np.arange(n)[::-1, None] & 1
        for name, tolerance in (("exact", 1e-6), ("trotter", 1e-5 if n == 2 else 0.05)):
            times, occupations = numbers[name]["times"], numbers[name]["occupations"]
            states = np.array([expm(-1j * t * hamiltonian)[:, int(case.initial, 2)] for t in times])
            assert np.allclose(occupations, bits @ abs(states.T) ** 2, atol=tolerance)


def test_the_claim_holds_up_to_four_spins_at_four_steps():
    curves = numbers_of("fidelity")["by_length"]
    assert min(curves["readout"][:3]) > sweeps.CLAIM
    assert np.all(np.diff([curves[key] for key in ("raw", "readout", "mitigated")], axis=0) > 0)


def test_four_spins_score_as_well_as_qiskits_own_compilation():
    """That scores 0.834 with 42 CNOTs. With the bond's YY turned second, our 34 score 0.784."""
    model = fermiloom.xyz(4, jx=0.5, jy=0.3, jz=0.2, hz=0.1)
    run = fermiloom.evolve(
        model, initial="0101", steps=4, backend="fake_manila", shots=50_000, mitigation="readout"
    )
    assert run.fidelity > 0.834


def test_a_point_recomputes_quietly(caplog):
    caplog.set_level("INFO", "fermiloom")
    point = sweeps.fidelities(fermiloom.xyz(3), benchmark.INITIAL, 1.0, 2, benchmark.DEVICE)
    curves = numbers_of("benchmark")["curves"][0]
    assert point == pytest.approx({key: curves[key][1] for key in point}, abs=sweeps.TOLERANCE)
    assert "jobs from" not in caplog.text

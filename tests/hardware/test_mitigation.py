from functools import reduce
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import stim

import fermiloom
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.register import encode_model
from fermiloom.cli import main
from fermiloom.hardware import readout, tomography
from fermiloom.hardware.counts import Batch, Measurement, with_error
from fermiloom.hardware.symmetries import decoder
from fermiloom.models.load import load_model

CHAIN = {"set": "jx=0.5,jy=0.3,jz=0.2,hz=0.1", "backend": "fake_manila"}


def all_bits(n):
    return np.array(list(product((0, 1), repeat=n)), np.uint8)


def confusion(flips):
    return reduce(np.kron, [np.array([[1 - a, b], [a, 1 - b]]) for a, b in flips.T])


@pytest.mark.parametrize(("most_dense", "tolerance"), [(2048, 1e-12), (0, 2e-5)])
def test_correction_inverts_the_whole_matrix(monkeypatch, most_dense, tolerance):
    monkeypatch.setattr(readout, "_MOST_DENSE", most_dense)
    monkeypatch.setattr(readout, "_BLOCK_ENTRIES", 300)
    rng = np.random.default_rng(0)
    flips, true = rng.uniform(0, 0.1, (2, 5)), rng.dirichlet(np.ones(32))
    found = readout.corrected(all_bits(5), (confusion(flips) @ true)[None], flips[None])
    np.testing.assert_allclose(found[0], true, atol=tolerance)


def test_correction_recovers_a_cat_state_of_thirty_qubits():
    rng = np.random.default_rng(1)
    shots = rng.integers(2, size=(8000, 1)) ^ (rng.random((8000, 30)) < 0.02)
    bits, counts = np.unique(shots.astype(np.uint8), axis=0, return_counts=True)
    quasi = readout.corrected(bits, counts[None] / 8000, np.full((1, 2, 30), 0.02))
    assert counts[[0, -1]].sum() / 8000 < 0.6
    assert readout.nearest_probabilities(quasi)[0, [0, -1]].sum() > 0.9


def test_error_bars_match_the_scatter_of_repeated_experiments():
    rng, flips = np.random.default_rng(2), np.array([[0.05, 0.1], [0.15, 0.08]])
    read, found = confusion(flips) @ [0.02, 0.03, 0.9, 0.05], []
    for k in range(300):
        counts = dict(zip(["00", "01", "10", "11"], rng.multinomial(2000, read).tolist()))
        batch = Batch(counts, rng.binomial(2000, flips) / 2000)
        found.append(with_error(Measurement([batch], [k]).corrected[:, 2]))
    values, errors = np.transpose(found)
    assert values.mean() == pytest.approx(0.9, abs=0.004)
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_stabilizers_and_occupations_are_read_together():
    system = encode_model(load_model("hubbard", lattice="3x3"), "aux")
    encoding, initial = system.encoding, np.isin(np.arange(18), [0, 3, 4, 9]).astype(int)
    reader = decoder(encoding.parities, encoding.checks)
    sector = system.sector(fermiloom.initial_state(system.model, initial.tolist()))

    def shots(*fault):
        circuit = stim.Circuit()
        for name, qubits, *_ in [*encoding.preparation([0, 3, 4, 9]), *fault, *reader.gates]:
            circuit.append(name, qubits)
        circuit.append("M", range(system.n_qubits))
        return circuit.compile_sampler(seed=0).sample(20).astype(np.uint8)

    assert (reader.occupations(shots()) == initial).all()
    assert not reader.faults(shots(), sector).any()
    flipped = {q for term, _ in encoding.checks.terms() for q, pauli in term if pauli != "Z"}
    assert flipped
    for qubit in flipped:
        faulty = shots(("Z", [qubit]))
        assert (reader.occupations(faulty) == initial).all()
        assert reader.faults(faulty, sector).all()


def test_tomography_gives_the_overlap():
    rng = np.random.default_rng(3)
    a, b = (v / np.linalg.norm(v) for v in rng.normal(size=(2, 8, 2)) @ [1, 1j])
    changes = [Circuit(3, gates).to_cirq().unitary() for gates in tomography.basis_changes(3)]
    found = tomography.state_fidelity(a, [all_bits(3)] * 27, [abs(u @ b) ** 2 for u in changes])
    assert found == pytest.approx(abs(np.vdot(a, b)) ** 2)


@pytest.mark.parametrize("initial", ["0101", "01010"])
def test_the_heisenberg_chain_reaches_its_fidelity(initial):
    result = fermiloom.evolve("xyz", lattice=str(len(initial)), initial=initial, steps=4, **CHAIN)
    assert result.raw_fidelity < 0.9 and result.fidelity > 0.93
    assert 0.5 < result.kept < 0.9 and 0 < result.errors["fidelity"] < 0.02
    assert not list(Path().iterdir())


def test_no_shot_is_dropped_for_a_symmetry_that_a_field_breaks():
    result = fermiloom.evolve("xyz", lattice="2", set="hx=0.5", steps=1, backend="fake_manila")
    assert result.kept == 1


def test_observables_and_the_state_agree_with_the_simulator():
    problem = {"lattice": "2", "steps": 1, "time": 0.4, "observe": "energy", "encoding": "bk"}
    ideal = fermiloom.evolve("spinless", **problem)
    noisy = fermiloom.evolve("spinless", **problem, backend="fake_manila", tomography=True)
    np.testing.assert_allclose(noisy.populations, ideal.populations, atol=0.04)
    np.testing.assert_allclose(noisy.observables["energy"], ideal.observables["energy"], atol=0.08)
    assert noisy.raw_state_fidelity < noisy.state_fidelity == pytest.approx(1, abs=0.06)


def test_every_output_of_a_fake_device_says_simulated(capsys):
    line = "evolve xyz --lattice 2 --steps 1 --backend fake_manila --store kept --shots 256"
    for name in ("a.csv", "a.json", "a.svg"):
        assert main([*line.split(), "--twirling", "--dynamical-decoupling", "-o", name]) == 0
        assert "simulated" in capsys.readouterr().out
        assert "simulated" in Path(name).read_text(encoding="utf-8")
    assert len(list(Path("kept").iterdir())) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"backend": "fake_manilla"}, "did you mean 'fake_manila'"),
        ({"backend": "fake_manila", "lattice": "6"}, "needs 6 qubits"),
        ({"backend": "fake_manila", "lattice": "5", "tomography": True}, "at most 4"),
        ({"backend": "fake_manila", "mitigation": "redout"}, "did you mean 'readout'"),
        ({"dry_run": True}, "is for devices"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve("xyz", **{"lattice": "2"} | options)

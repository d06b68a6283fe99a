"""Randomised formulas, against the channel that they average to and against Campbell's bound."""

import json

import numpy as np
import pytest
from openfermion import get_sparse_operator
from scipy.linalg import expm

import fermiloom
from fermiloom.circuits.qdrift import pool_of
from fermiloom.circuits.register import encode_model
from fermiloom.cli import main
from fermiloom.studies.circuit.study import export

DIMER = {"model": "hubbard", "lattice": 2, "time": 0.5, "initial": "neel"}


def channel(samples):
    """The exact average of the dimer's populations, and the weight of its blocks."""
    system = encode_model(fermiloom.hubbard(2), None, "natural")
    blocks = [
        get_sparse_operator(layer.blocks[0].to_openfermion(), 4).toarray()
        for layer in pool_of(system, 0).layers
    ]
    weights = np.array([np.linalg.norm(block, 2) for block in blocks])
    angle = weights.sum() * DIMER["time"] / samples
    turns = [expm(-1j * angle * block / weight) for block, weight in zip(blocks, weights)]
    density = np.diag(np.eye(16)[0b1001]) + 0j
    for _ in range(samples):
        density = sum(w * u @ density @ u.conj().T for w, u in zip(weights / weights.sum(), turns))
    bits = np.arange(16)[:, None] >> np.arange(4)[::-1] & 1
    return density.diagonal().real @ bits, weights.sum()


def test_the_mean_is_the_channel_within_its_errors_and_keeps_the_particles():
    runs = [
        fermiloom.evolve(**DIMER, qdrift=6, steps=2, draws=20, seed=k, backend="subspace")
        for k in range(10)
    ]
    scores = [(r.populations[-1] - channel(12)[0]) / r.errors["populations"][-1] for r in runs]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5
    assert runs[0].populations[:, ::2].sum(axis=1) == pytest.approx(1)
    assert runs[0].state is None and runs[0].draws == 20


def test_the_error_falls_as_the_theory_says():
    """A draw's squared distance, which bounds the mean's error, falls as 1 / samples."""
    exact = fermiloom.evolve(**DIMER, backend="exact").state

    def mean_square(samples):
        options = {"qdrift": samples, "steps": 1, "draws": 1, "backend": "subspace"}
        states = (fermiloom.evolve(**DIMER, **options, seed=k).state for k in range(40))
        return np.mean([np.linalg.norm(s.vector() - exact.vector()) ** 2 for s in states])

    coarse, fine = mean_square(50), mean_square(800)
    assert np.log(coarse / fine) / np.log(16) == pytest.approx(1, abs=0.15)
    assert fine < 2 * (channel(1)[1] * DIMER["time"]) ** 2 / 800


@pytest.mark.parametrize(
    "options",
    [
        {"model": "h2", "initial": "hf", "qdrift": 7},
        {"model": "h2", "initial": "hf", "qdrift": 3, "mixture": 0.7},
        {"model": "spinless", "lattice": "2x2", "flux": 1, "initial": "1010", "qdrift": 5},
        {"model": "xyz", "lattice": 4, "hx": 1, "initial": "neel", "qdrift": 4, "mixture": 0.5},
    ],
)
@pytest.mark.parametrize("order", [1, 2])
def test_circuits_and_back_ends_run_the_same_draw(options, order):
    options = options | {"steps": 3, "seed": 5, "order": order, "mode_order": "natural"}
    wanted = fermiloom.evolve(**options, draws=1, backend="subspace")
    built = export(**options, no_measure=True)
    vector = built.to_cirq().final_state_vector(dtype=np.complex128)
    assert vector == pytest.approx(wanted.state.vector(), abs=1e-10)
    for backend, own in {"qsim": {}, "propagation": {"truncation": 0}}.items():
        found = fermiloom.evolve(**options, draws=1, backend=backend, **own)
        assert found.populations == pytest.approx(wanted.populations, abs=1e-5)


def test_a_draw_is_the_same_in_every_encoding_and_differs_by_seed():
    def run(**options):
        return fermiloom.evolve(**DIMER, qdrift=4, draws=2, **options).populations

    assert run(encoding="bk") == pytest.approx(run(), abs=1e-5)
    assert abs(run(seed=1) - run()).max() > 0.01


def test_trotter_sets_both_beside_the_product_formulas(tmp_path):
    found = fermiloom.trotter("h2", formulas=[2], steps=[2, 32], qdrift=4, draws=8)
    errors = {(row.formula, row.steps): row.error for row in found.rows}
    assert errors["qdrift", 32] < errors["qdrift", 2] / 2
    assert errors["mixture", 32] < errors["qdrift", 32] / 2
    assert [row.standard_error is None for row in found.rows] == [True] * 2 + [False] * 4
    found.save(tmp_path / "errors.json")
    assert fermiloom.load_result(tmp_path / "errors.json") == found


def test_a_device_runs_every_draw(capsys):
    command = "evolve xyz --lattice 3 --time 0.2 --steps 2 --qdrift 3 --draws 3 --shots 500"
    command += " --backend fake_manila --observe energy"
    assert main([*command.split(), "--dry-run", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["circuits"]["populations"] == 9
    assert main(command.split()) == 0
    assert "mean of 3 draws" in capsys.readouterr().out


def test_shots_are_pooled_over_the_draws(capsys, tmp_path):
    command = f"evolve h2 --qdrift 3 --draws 4 --shots 50 -o {tmp_path / 'mean.csv'}"
    assert main(command.split()) == 0
    assert "± share" in capsys.readouterr().out
    found = fermiloom.evolve("h2", qdrift=3, draws=4, shots=50)
    assert sum(found.probabilities.values()) == pytest.approx(1)


def test_compare_counts_the_circuit_of_the_draw():
    (row,) = fermiloom.compare("h2", encodings="jw", qdrift=20, seed=2).rows
    assert row.two_qubit_gates == export("h2", qdrift=20, steps=1, seed=2).two_qubit_gates


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"qdrift": 0}, "whole number of samples"),
        ({"mixture": 0.5}, "give its samples"),
        ({"draws": 3}, "give its samples"),
        ({"qdrift": 2, "mixture": 1}, "from 0 to below 1"),
        ({"qdrift": 2, "order": 4}, "order 1 or 2"),
        ({"qdrift": 2, "tolerance": 0.1}, "give the steps"),
        ({"qdrift": 2, "ramp": "u=0:1"}, "does not change"),
        ({"qdrift": 2, "backend": "exact"}, "leave out qdrift"),
        ({"qdrift": 2, "backend": "fake_manila", "mitigation": "training"}, "use zne"),
        ({"qdrift": 10**12}, "take fewer"),
    ],
)
def test_bad_requests_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.evolve(**DIMER, **options)

"""Paid jobs, against a double of the service that runs them on a fake device."""

import json
from collections import Counter
from pathlib import Path

import cirq
import pytest
import qiskit_ibm_runtime as runtime
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.cli import main
from fermiloom.hardware import devices, jobs
from fermiloom.hardware.backend import Backend, Placed, Program
from fermiloom.hardware.estimation import RAW, estimates, estimator_jobs
from fermiloom.hardware.plan import plan
from fermiloom.hardware.sampling import sample, sampler_jobs

QUBITS = cirq.LineQubit.range(3)
CIRCUITS = [cirq.Circuit(cirq.X(q), cirq.measure(*QUBITS, key="m")) for q in QUBITS]


@pytest.fixture
def service(service, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 600)
    return service


def run():
    return sample(CIRCUITS, Backend("ibm_double"), 200)


def statuses():
    backend = Backend("ibm_double")
    return [job.status for job in plan(sampler_jobs(CIRCUITS, backend, 200), backend)]


def test_an_interrupted_run_pays_for_nothing_twice(service, monkeypatch):
    assert statuses() == ["new"] * 3
    assert not service.jobs and not list(Path().iterdir())
    service.interrupted = {"job-1"}
    with pytest.raises(KeyboardInterrupt):
        run()
    assert statuses() == ["stored", "submitted", "submitted"]
    results = run()
    assert len(service.jobs) == 3
    assert [max(m.counts, key=m.counts.get) for m in results] == ["100", "010", "001"]
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert [m.counts for m in run()] == [m.counts for m in results]


def test_an_interrupted_estimate_pays_for_nothing_twice(service, monkeypatch):
    from qiskit.quantum_info import SparsePauliOp

    weighted = SparsePauliOp(["IIZ", "IZI", "ZII"], [1, 2, 4])
    observables = [fermiloom.encode(weighted).operator]

    def work():
        backend, flips = Backend("ibm_double"), [cirq.Circuit(cirq.X(q)) for q in QUBITS]
        return estimator_jobs(flips, observables, backend, 200, RAW), backend

    def values():
        batch, backend = work()
        return estimates(batch, jobs.collect(batch, backend))[0][0].tolist()

    service.interrupted, service.failing = {"job-1"}, {"job-2"}
    with pytest.raises(KeyboardInterrupt):
        values()
    assert [job.status for job in plan(*work())] == ["stored", "submitted", "new"]
    resumed = values()
    assert len(service.jobs) == 4
    assert resumed == pytest.approx([5, 3, -1], abs=0.95)
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert values() == resumed


def test_equal_circuits_and_equal_jobs_have_noise_of_their_own():
    backend = Backend("fake_manila")
    work = sampler_jobs([CIRCUITS[0]] * 2, backend, 5000)
    (result,) = jobs.collect(work, backend)
    assert result["counts"][0] != result["counts"][1] and "noise_model" in result
    assert jobs.collect(work, backend) == [result]
    assert (
        sample(CIRCUITS[:1] * 2, Backend("fake_manila", 1), 5000)[0].counts != result["counts"][0]
    )


def test_a_placed_circuit_is_folded():
    def cnots(folds):
        placed = Placed(Circuit(5, [Gate("CX", (0, 1))]), (0, 1, 2), {}, folds=folds)
        fitted = Backend("fake_manila").fitted(Program(CIRCUITS[0], 3, lambda: placed))
        return fitted.count_ops()["cx"]

    assert [cnots(1), cnots(3)] == [1, 3]


def test_only_a_failed_job_is_submitted_again(service):
    service.failing = {"job-0"}
    with pytest.raises(ValueError, match=r"1 of 3 jobs.*fridge.*same command"):
        run()
    assert statuses() == ["new", "stored", "stored"]
    assert [sum(m.counts.values()) for m in run()] == [200] * 3
    assert len(service.jobs) == 4


def test_a_job_that_cannot_be_found_is_not_silently_bought_again(service):
    service.interrupted = {"job-0"}
    with pytest.raises(KeyboardInterrupt):
        run()
    service.jobs.clear()
    with pytest.raises(ValueError, match="cannot fetch job job-0"):
        run()
    assert not service.jobs


def test_nothing_is_submitted_without_a_place_for_its_id(service):
    Path("taken").touch()
    with pytest.raises(ValueError, match="cannot store"):
        sample(CIRCUITS, Backend("ibm_double", folder="taken"), 200)
    assert not service.jobs


def test_a_real_run_is_stored_split_and_not_called_simulated(service):
    result = fermiloom.evolve("xyz", lattice="2", steps=1, backend="ibm_double", shots=300)
    assert result.simulated is False
    assert result.job_ids == tuple(service.jobs) and len(service.jobs) == 3
    assert Path("fermiloom-jobs").is_dir()


def test_batches_of_shots_are_independent_and_pooled(monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 3000)
    (result,) = sample(CIRCUITS[:1], Backend("fake_manila"), 2000)
    assert result.batches[0].counts != result.batches[1].counts
    assert result.counts["100"] / 2000 < 0.97 < result.probabilities["100"]
    assert sum(result.counts.values()) == 2000


@given(st.lists(st.integers(1, 500), min_size=1, max_size=9), st.integers(1, 10**7))
def test_splitting_keeps_every_shot_and_the_limit(costs, shots):
    totals = Counter()
    for share in jobs.split(costs, shots):
        assert share.shots * sum(costs[k] for k in share.indices) <= 10**7
        totals.update(dict.fromkeys(share.indices, share.shots))
    assert totals == dict.fromkeys(range(len(costs)), shots)


def test_without_an_account_the_message_says_how_to_save_one(monkeypatch, capsys):
    monkeypatch.delenv("QISKIT_IBM_TOKEN", raising=False)
    monkeypatch.setattr(runtime.QiskitRuntimeService, "saved_accounts", dict)
    assert main(["evolve", "xyz", "--lattice", "2", "--backend", "ibm_fez", "--steps", "1"]) == 2
    assert "save_account" in capsys.readouterr().err
    assert not list(Path().iterdir())


def test_a_dry_run_counts_gates_and_shots(capsys):
    line = "evolve xyz --lattice 3 --steps 2 --order 1 --backend fake_manila --dry-run --json"
    assert main(line.split()) == 0
    (job,) = json.loads(capsys.readouterr().out)["plan"]
    assert job["shots"] == 4096 and 0 < job["two_qubit_gates"] <= 12
    assert 1 < job["seconds"] / (job["circuits"] * 4096 * 250e-6) < 1.2

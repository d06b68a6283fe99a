"""Paid jobs, against a double of the service that runs them on a fake device."""

import json
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import cirq
import numpy as np
import pytest
import qiskit_ibm_runtime as runtime
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.cli import main
from fermiloom.hardware import devices, jobs, limits, standing
from fermiloom.hardware.backend import Backend, Placed, Program
from fermiloom.hardware.plan import plan
from fermiloom.hardware.provenance import as_first_built
from fermiloom.hardware.sampling import measurements, sample, sampler_jobs, shots_taken
from fermiloom.models.integrals import Integrals
from fermiloom.store import Store
from hardware.service import classical

QUBITS = cirq.LineQubit.range(3)
CIRCUITS = [cirq.Circuit(cirq.X(q), cirq.measure(*QUBITS, key="m")) for q in QUBITS]


@pytest.fixture
def service(service, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 600)
    service.respond = classical
    return service


def run():
    return sample(CIRCUITS, Backend("ibm_double"), 200)


def likeliest(results):
    return [max(m.counts, key=m.counts.get) for m in results]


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
    assert likeliest(results) == ["100", "010", "001"]
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert [m.counts for m in run()] == [m.counts for m in results]


def test_a_job_whose_reply_was_lost_is_found_by_its_tag(service):
    service.lost = {"job-1"}
    with pytest.raises(ValueError, match=r"did not confirm a job.*same command"):
        run()
    assert statuses() == ["submitted", "submitted", "new"]
    assert likeliest(run()) == ["100", "010", "001"]
    assert len(service.jobs) == len({job.tags[0] for job in service.jobs.values()}) == 3
    assert not any("intent" in record.definition for record in Store(Path("fermiloom-jobs")))


def test_a_job_that_was_refused_is_sent_again_and_blocks_no_result(service):
    for expected in (["submitted", "new", "new"], ["stored", "new", "new"]):
        service.refused = {"job-1"}
        with pytest.raises(ValueError, match="busy"):
            run()
        assert statuses() == expected
    assert likeliest(run()) == ["100", "010", "001"] and len(service.jobs) == 3


def test_a_job_that_is_asked_for_twice_is_paid_for_once(service):
    backend = Backend("ibm_double")
    work = sampler_jobs(CIRCUITS[:1], backend, 200) * 2
    assert len(plan(work, backend)) == 1
    first, second = jobs.collect(work, backend)
    assert first == second and len(service.jobs) == 1


def test_the_same_work_in_another_folder_is_another_experiment(service):
    run()
    sample(CIRCUITS, Backend("ibm_double", folder="other"), 200)
    assert len(service.jobs) == 6


def test_of_two_processes_that_send_one_job_the_later_cancels_its_own(service, monkeypatch):
    take = service.program_run

    def overtaken(**request):
        monkeypatch.setattr(service, "program_run", take)
        circuits = service.offered
        sample(CIRCUITS[:1], Backend("ibm_double"), 200)
        service.offered = circuits
        return take(**request)

    monkeypatch.setattr(service, "program_run", overtaken)
    assert likeliest(sample(CIRCUITS[:1], Backend("ibm_double"), 200)) == ["100"]
    assert [job.cancelled for job in service.jobs.values()] == [False, True]


@pytest.mark.parametrize("comes_later", [True, False])
def test_an_empty_result_blocks_no_other_and_has_a_way_on(service, comes_later):
    service.empty = {"job-0"}
    for _ in range(2):
        with pytest.raises(ValueError, match=r"1 of 3 jobs.*job-0 is done, but") as caught:
            run()
        assert statuses() == ["submitted", "stored", "stored"]
    if comes_later:
        service.empty = set()
    else:
        Path(re.search(r"delete (\S+)", str(caught.value))[1]).unlink()
    assert likeliest(run()) == ["100", "010", "001"]
    assert len(service.jobs) == (3 if comes_later else 4)


def test_a_garbled_result_blocks_no_other(service):
    service.interrupted = {"job-0"}
    with pytest.raises(KeyboardInterrupt):
        run()
    service.jobs["job-0"].reply = '{"data": ['
    with pytest.raises(ValueError, match="reply to job job-0 cannot be read"):
        run()
    assert statuses() == ["submitted", "stored", "stored"]


def test_results_outlive_their_device(service):
    service.interrupted = {"job-0"}
    with pytest.raises(KeyboardInterrupt):
        run()
    service.retired = {"ibm_double"}
    assert statuses() == ["submitted"] * 3
    assert likeliest(run()) == ["100", "010", "001"]


def test_what_a_retired_device_finished_is_kept_though_the_rest_cannot_run(service):
    service.interrupted, service.failing = {"job-1"}, {"job-0"}
    with pytest.raises(KeyboardInterrupt):
        run()
    service.retired = {"ibm_double"}
    with pytest.raises(ValueError, match="no device ibm_double"):
        run()
    service.retired = set()
    assert statuses() == ["new", "stored", "stored"]


@pytest.mark.parametrize(("asked", "taken"), [(500, 500), (499, 504), (1999, 1984), (2500, 2500)])
def test_twirled_shots_keep_to_the_limit_and_are_truly_reported(service, monkeypatch, asked, taken):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 6000)
    backend = Backend("ibm_double", twirling=True)
    work = sampler_jobs(CIRCUITS[:1], backend, asked)
    planned, results = plan(work, backend), jobs.collect(work, backend)
    assert sum(measurements(work, results)[0].counts.values()) == taken
    assert shots_taken(work) == shots_taken(work, results) == taken
    executions = [job.executions for job in service.jobs.values()]
    assert executions == [job.circuits * job.shots for job in planned] and max(executions) <= 6000


@pytest.mark.filterwarnings("ignore:this run takes")
def test_four_million_twirled_shots_keep_to_ibms_own_limit(service, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 10**7)
    service.interrupted, backend = {"job-0"}, Backend("ibm_double", twirling=True)
    work = sampler_jobs(CIRCUITS[:1], backend, 4_000_000)
    with pytest.raises(KeyboardInterrupt):
        jobs.collect(work, backend)
    executions = [job.executions for job in service.jobs.values()]
    assert max(executions) <= 10**7 and sum(executions) == 3 * shots_taken(work)
    assert abs(shots_taken(work) - 4_000_000) < 32


@given(st.integers(1, 10**7), st.integers(0, 100))
def test_twirls_round_by_little_and_never_past_the_limit(shots, room):
    number, each = limits.twirls(shots, shots + room)
    assert 0 < number * each <= shots + room and abs(number * each - shots) < number <= 64


def test_a_job_that_ran_too_long_is_halved(service, monkeypatch):
    service.too_long = {"job-0", "job-3"}
    for expected in (["new", "new", "stored", "stored"], ["new", "new", *["stored"] * 3]):
        with pytest.raises(ValueError, match=r"error 1305.*two jobs of half the shots"):
            run()
        assert statuses() == expected
    results = run()
    assert [sum(m.counts.values()) for m in results] == [200] * 3
    later = [service.jobs[f"job-{k}"] for k in (0, 4, 5, 6)]
    assert [job.executions for job in later] == [600, 300, 150, 150]
    assert [job.max_execution_time for job in later] == [300, 600, 1200, 1200]
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    backend = Backend("ibm_double")
    stored = jobs.collect(sampler_jobs(CIRCUITS, backend, 200), backend)
    assert jobs.job_ids(stored) == ("job-5", "job-6", "job-4", "job-1", "job-2")


def test_one_shot_that_runs_too_long_cannot_be_halved(service):
    service.too_long = {"job-0"}
    with pytest.raises(ValueError, match="1305.*fewer circuits"):
        sample(CIRCUITS, Backend("ibm_double"), 1)


def test_a_job_that_would_run_too_long_is_halved_before_it_costs(service, monkeypatch):
    monkeypatch.setattr(standing, "MOST_SECONDS", 0.2)  # A whole one takes 0.15 s.
    assert statuses() == ["new"] * 6 and not list(Path().iterdir())
    assert [sum(m.counts.values()) for m in run()] == [200] * 3
    assert [job.executions for job in service.jobs.values()] == [300] * 6
    monkeypatch.setattr(devices, "connect", lambda: pytest.fail("stored results need no service"))
    assert statuses() == ["stored"] * 6


def test_a_run_beyond_the_free_plan_is_warned_of_and_given_time(service, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 10**7)
    service.interrupted, backend = {"job-0"}, Backend("ibm_double")
    work = sampler_jobs(CIRCUITS[:1], backend, 10**6)
    with pytest.warns(UserWarning, match="7.. s of device time.*free plan allows 600 s"):
        (planned,) = plan(work, backend)
    with pytest.warns(UserWarning, match="free plan"), pytest.raises(KeyboardInterrupt):
        jobs.collect(work, backend)
    assert 2 < service.jobs["job-0"].max_execution_time / planned.seconds < 2.2


def test_many_wide_strings_are_stored_packed_and_read_back(service, monkeypatch):
    monkeypatch.setattr(jobs, "MOST_EXECUTIONS", 10**7)
    bits = np.random.default_rng(0).integers(0, 2, (2000, 27))
    service.respond = lambda *_: bits
    circuit = cirq.Circuit(cirq.measure(*cirq.LineQubit.range(27), key="m"))
    (result,) = sample([circuit], Backend("ibm_kolkata"), 2000)
    assert result.counts == Counter("".join(map(str, row)) for row in bits)
    assert sum(path.stat().st_size for path in Path("fermiloom-jobs").iterdir()) < 3 * 2000 * 10


def test_a_geometry_resumes_in_the_orbitals_that_it_began_with():
    Path("h3.xyz").write_text("H 0 0 0\nH 1 0 0\nH 0.5 0.8660254037844386 0\n")
    model, backend = fermiloom.load_model("h3.xyz", charge=1), Backend("ibm_double")
    # Another processor may turn the degenerate pair, and change a sign.
    turn, first = np.diag([-1.0, 1, 1]), model.integrals
    turn[1:, 1:] = [[0.6, 0.8], [-0.8, 0.6]]
    two_body = np.einsum("pqrs,pa,qb,rc,sd->abcd", first.two_body, *[turn] * 4)
    turned = Integrals(first.constant, turn.T @ first.one_body @ turn, two_body)
    elsewhere = replace(model, integrals=turned, build=turned.to_openfermion)
    assert as_first_built(elsewhere, backend, keep=False) is elsewhere
    assert as_first_built(model, backend) is model
    assert as_first_built(elsewhere, backend).operator == model.operator != elsewhere.operator
    Path("h3.xyz").write_text("H 0 0 0\nH 1.001 0 0\nH 0.5 0.8660254037844386 0\n")
    moved = fermiloom.load_model("h3.xyz", charge=1)
    assert as_first_built(moved, backend) is moved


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

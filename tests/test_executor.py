import os
import signal
import sys

import numpy as np
import psutil
import pytest

import fermiloom
from fermiloom.executor import Executor, open_executor, wants_cluster


@pytest.fixture(scope="module")
def cluster():
    with pytest.MonkeyPatch.context() as patch:
        for library in ("OMP", "OPENBLAS"):
            patch.setenv(f"{library}_NUM_THREADS", "2")
        before = dict(os.environ)
        with open_executor(2) as executor:
            yield executor
        for library in ("OMP", "OPENBLAS", "NUMBA"):
            name = f"{library}_NUM_THREADS"
            assert os.environ.get(name) == before.get(name)


def test_values_keep_their_order_and_errors_stay_with_their_items(cluster):
    for executor in (Executor(), cluster):
        assert executor.map(abs, range(0, -300, -1), "") == list(range(300))
        outcomes = dict(executor.completed(int, ["1", "x", "3"]))
        assert (outcomes["1"], type(outcomes["x"]), outcomes["3"]) == (1, ValueError, 3)
        with pytest.raises(ValueError, match="invalid literal"):
            executor.map(int, ["1", "x"], "")


def test_workers_take_one_thread_each(cluster):
    def threads(_):
        import numba
        from threadpoolctl import threadpool_info

        from fermiloom.simulation.threads import thread_count

        pools = [pool["num_threads"] for pool in threadpool_info()]
        return {numba.config.NUMBA_NUM_THREADS, thread_count(None), *pools}

    assert cluster.map(threads, range(4), "") == [{1}] * 4


@pytest.mark.skipif(sys.platform != "linux", reason="lists the sockets of other processes")
def test_the_cluster_listens_on_loopback_only_and_has_no_dashboard(cluster):
    pids = [os.getpid(), *cluster.client.run(os.getpid).values()]
    sockets = [each for pid in pids for each in psutil.Process(pid).net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert not cluster.client.cluster.scheduler.http_application.applications


def test_a_silent_worker_is_not_taken_for_dead(cluster):
    assert cluster.client.cluster.scheduler.worker_ttl is None


@pytest.mark.parametrize(
    "options",
    [
        {"backend": "exact", "adaptive": True, "shots": 500},
        {"backend": "subspace", "steps": 50},
        {"backend": "qsim", "steps": 50},
        {"backend": "qsim", "steps": 20, "order": 2},
    ],
)
def test_a_shared_scan_is_the_same(cluster, options):
    options = {
        "lattice": 2,
        "window": (-5, 5),
        "points": 50,
        "time": 20,
        "coupling": 0.05,
    } | options
    here = fermiloom.spectrum("xyz", **options)
    there = fermiloom.spectrum("xyz", scheduler=cluster.client.scheduler.address, **options)
    assert here.probabilities.max() > 0.05
    np.testing.assert_array_equal(there.probabilities, here.probabilities)


def test_shared_noise_rows_are_the_same(cluster):
    options = {"lattice": 2, "encodings": "jw,bk", "trajectories": 50, "steps": 2}
    there = fermiloom.noise("hubbard", scheduler=cluster.client.scheduler.address, **options)
    assert there == fermiloom.noise("hubbard", **options)


def test_a_task_that_kills_its_worker_fails_alone(cluster, monkeypatch):
    monkeypatch.setattr(cluster.client.cluster.scheduler, "worker_ttl", 300)

    def fatal_at_three(number):
        if number == 3:
            os.kill(os.getpid(), signal.SIGKILL)
        return number

    outcomes = list(cluster.completed(fatal_at_three, range(6)))
    assert sorted(item for item, _ in outcomes) == list(range(6))
    failed = {item: str(value) for item, value in outcomes if value != item}
    assert list(failed) == [3] and "worker died" in failed[3]
    assert "worker-ttl of 300 s" in failed[3]


@pytest.mark.parametrize(
    ("workers", "scheduler", "message"),
    [(0, None, "from 1"), (True, None, "whole"), (2, "a", "not both"), (None, "", "address")],
)
def test_bad_requests(workers, scheduler, message):
    with pytest.raises(ValueError, match=message):
        wants_cluster(workers, scheduler)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert not wants_cluster(None, None)
    with pytest.raises(ValueError, match=r"pip install 'fermiloom\[cluster\]'"):
        wants_cluster(2, None)

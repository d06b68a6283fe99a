"""Real processes, killed or racing. They meet at events, never after a set time."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from fermiloom import load_sweep, sweep
from fermiloom.executor import open_executor
from fermiloom.store import Store

POINTS = 12
PLAN = f"""command = "encode"
model = "xyz"
lattice = "edges.txt"
[vary]
hz = {list(range(1, POINTS + 1))}
"""
DIES_IN_THE_FOURTH_WRITE = """
import glob, os, signal, stat
flush = os.fsync
def fsync(file):
    if stat.S_ISREG(os.fstat(file).st_mode) and len(glob.glob("out/*.json")) == 3:
        os.ftruncate(file, 40)
        os.kill(os.getpid(), signal.SIGKILL)
    flush(file)
os.fsync = fsync
"""
WAITS_BEFORE_THE_FIRST_WRITE = """
from fermiloom.store import Store
add = Store.add
def wait_once(*args, **kwargs):
    Store.add = add
    print(flush=True)
    input()
    return add(*args, **kwargs)
Store.add = wait_once
"""


@pytest.fixture(autouse=True)
def expected(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.toml").write_text(PLAN)
    Path("edges.txt").write_text("0 1\n1 2\n")
    rows = sweep("plan.toml", "undisturbed").rows
    assert len(rows) == POINTS
    return rows


def driver(prelude):
    run = "from fermiloom.cli import main; exit(main('sweep plan.toml -o out --json'.split()))"
    command = [sys.executable, "-c", f"{prelude}\n{run}"]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_a_worker_is_killed_and_the_input_file_travels(expected, monkeypatch):
    Path("plan.toml").write_text(PLAN + f"hx = {list(range(8))}\n")
    add, killed = Store.add, []
    with open_executor(2) as executor:
        pids = list(executor.client.run(os.getpid).values())

        def kill_then_add(*args, **kwargs):
            if not killed:
                killed.append(pids[0])
                os.kill(pids[0], signal.SIGKILL)
                Path("edges.txt").unlink()
            return add(*args, **kwargs)

        monkeypatch.setattr(Store, "add", kill_then_add)
        result = sweep("plan.toml", "out", scheduler=executor.client.scheduler.address)
    assert killed and (result.computed, result.reused, result.failed) == (8 * POINTS, 0, 0)
    assert list(result.rows[::8]) == [row | {"hx": 0} for row in expected]
    assert load_sweep("out").rows == result.rows


def test_the_driver_is_killed_in_the_middle_of_a_write(expected):
    with driver(DIES_IN_THE_FOURTH_WRITE) as process:
        assert process.wait(300) == -signal.SIGKILL
    assert [draft.stat().st_size for draft in Path("out").glob(".*.part")] == [40]
    assert load_sweep("out").rows == expected[:3]
    result = sweep("plan.toml", "out")
    assert (result.computed, result.reused, result.rows) == (POINTS - 3, 3, expected)


def test_two_drivers_race_for_one_folder(expected):
    with driver(WAITS_BEFORE_THE_FIRST_WRITE) as one, driver(WAITS_BEFORE_THE_FIRST_WRITE) as two:
        assert [process.stdout.readline() for process in (one, two)] == ["\n", "\n"]
        for process in (one, two):
            print(file=process.stdin, flush=True)
        results = [json.loads(process.stdout.read()) for process in (one, two)]
    assert sum(result["computed"] for result in results) == POINTS == len(os.listdir("out"))
    for result in results:
        assert result["rows"] == list(expected)
        assert result["computed"] + result["reused"] == POINTS


def disk_is_full_for(writes, monkeypatch):
    flush, count = os.fsync, iter(range(10**6))

    def fsync(file):
        if os.path.isfile(file) and next(count) in writes:
            raise OSError(errno.ENOSPC, "No space left on device")
        flush(file)

    monkeypatch.setattr(os, "fsync", fsync)


def test_a_failing_write_costs_only_its_own_point(expected, monkeypatch):
    disk_is_full_for({2}, monkeypatch)
    result = sweep("plan.toml", "out")
    (failure,) = result.failures
    assert failure.point == {"hz": 3} and "out: No space left" in failure.message
    assert result.computed == POINTS - 1 == len(os.listdir("out"))
    again = sweep("plan.toml", "out")
    assert (again.computed, again.rows) == (1, expected)


def test_a_disk_that_stays_full_stops_the_sweep(expected, monkeypatch):
    disk_is_full_for(range(1, 100), monkeypatch)
    with pytest.raises(ValueError, match="No space left"):
        sweep("plan.toml", "out")
    assert load_sweep("out").rows == expected[:1]

import itertools
import sys

import pytest

from fermiloom import progress
from fermiloom.progress import track


@pytest.fixture
def slow_clock(monkeypatch):
    monkeypatch.setattr(progress, "monotonic", itertools.count().__next__)


def test_quick_work_is_silent(capsys, monkeypatch):
    monkeypatch.setattr(progress, "monotonic", lambda: 0)
    assert list(track(range(100), "Steps")) == list(range(100))
    assert capsys.readouterr() == ("", "")


def test_only_the_outer_loop_reports_and_sparsely(capsys, slow_clock):
    pairs = [(i, j) for i in track(range(40), "Outer") for j in track(range(5), "Inner")]
    assert pairs == list(itertools.product(range(40), range(5)))
    out, err = capsys.readouterr()
    assert not out and "Inner" not in err
    assert err.startswith("Outer: 2 of 40\n") and err.count("\n") <= 5


def test_a_loop_left_early_lets_the_next_report(capsys, slow_clock):
    for _ in track(range(9), "First"):
        break
    list(track(iter(range(9)), "Second"))
    assert capsys.readouterr().err == "Second: 2\n"


def test_a_terminal_gets_a_bar(capsys, slow_clock, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    assert list(track(range(9), "[/steps]")) == list(range(9))
    err = capsys.readouterr().err
    assert "[/steps]" in err and "9/9" in err

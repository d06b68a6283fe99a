"""What the first release promised still holds. tests/released/record.py wrote it down."""

import json
from pathlib import Path

import pytest

from fermiloom.store import key_of
from fermiloom.studies.sweep.plan import read_plan
from released import record

RELEASED = json.loads((record.HERE / "interface.json").read_text())

# These rest on Qiskit's router and Aer's sampler, whose numbers change with their versions.
KEYS_ONLY = {"compare-device", "evolve-device", "evolve-plan"}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record.write_files()


def broken_calls(old, new):
    """The parameters by which a call that worked would now fail, or mean something else."""
    positional = [[p for p in found if p[1].startswith("POSITIONAL")] for found in (old, new)]
    moved = [was for was, now in zip(*positional) if was[0] != now[0]]
    required = [p for p in new if p[2] is None and not p[1].startswith("VAR") and p not in old]
    return [*(p for p in old if p not in new), *moved, *required]


def broken_members(old, new):
    return [
        name
        for name, was in old.items()
        if name not in new or (was and broken_calls(was, relaxed(was, new[name] or [])))
    ]


def relaxed(old, new):
    """A parameter that was required may gain a default."""
    required = {name for name, _, default in old if default is None}
    return [[name, kind, None if name in required else default] for name, kind, default in new]


def differences(old, new, numbers=True, place=""):
    """Where `new` lacks a key of `old`, or has another value. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        is_counts = place.endswith("probabilities") and not numbers
        for key in () if is_counts else old:
            if key in new:
                yield from differences(old[key], new[key], numbers, f"{place}.{key}")
            else:
                yield f"{place}.{key}"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for k, pair in enumerate(zip(old, new)):
            yield from differences(*pair, numbers, f"{place}[{k}]")
    elif not numbers:
        yield from [place] if type(old) is not type(new) else []
    # qsim works in single precision.
    elif new != (pytest.approx(old, rel=2e-5, abs=2e-5) if isinstance(old, float) else old):
        yield place


def test_a_break_would_be_noticed():
    def calls(old, new):
        return broken_calls(record.parameters(old), record.parameters(new))

    assert not calls(lambda a, *, b=1: 0, lambda a, c=0, *, d=2, b=1: 0)
    assert calls(lambda a, *, b=1: 0, lambda a, *, b=2: 0)
    assert calls(lambda a, b=1: 0, lambda a, c=0, b=1: 0)
    assert calls(lambda a: 0, lambda a, *, b: 0)
    old, new = {"a": [1.0, 2.0], "b": 1, "c": "x"}, {"a": [1.0, 2.001], "c": "x", "d": 0}
    assert list(differences(old, new)) == [".a[1]", ".b"]


def test_public_names_keep_their_keywords_defaults_and_members():
    present = record.public_names()
    for name, old in RELEASED["names"].items():
        new = present[name]
        if isinstance(old, dict):
            assert broken_members(old, new) == [], name
        else:
            assert broken_calls(old, relaxed(old, new)) == [], name


def test_results_keep_their_fields_and_methods():
    present = record.returned_classes()
    for name, old in RELEASED["results"].items():
        assert broken_members(old, present[name]) == [], name


def test_flags_keep_their_meaning():
    assert list(differences(RELEASED["flags"], record.flags())) == []


@pytest.mark.parametrize("run", record.RUNS)
def test_a_run_keeps_its_keys_and_numbers(run):
    old = json.loads((record.HERE / "results" / f"{run}.json").read_text())
    new = json.loads(record.saved_by(record.RUNS[run]))
    assert list(differences(old, new, numbers=run not in KEYS_ONLY)) == []


def test_every_released_command_is_run():
    assert {line.split()[0] for line in record.RUNS.values()} == RELEASED["flags"].keys()


def test_plans_keep_the_keys_of_their_stored_points():
    """If a new option fails this, list it in `_LATER_OPTIONS` of studies/sweep/point.py."""
    for plan, keys in RELEASED["keys"].items():
        assert [key_of(point.definition) for point in read_plan(json.loads(plan))] == keys, plan


@pytest.mark.parametrize("name", ["bare", "file.qasm", "file.txt", "file.html"])
def test_output_still_writes_a_studys_own_format_under_any_name_of_its_own(name):
    import openfermion
    from qiskit import qasm2

    import fermiloom

    encoded = fermiloom.encode("hubbard", lattice="2", output=name)
    heading, _, terms = Path(name).read_text().partition("\n")
    assert heading == "QubitOperator:"
    assert openfermion.QubitOperator(terms) == encoded.operator.to_openfermion()
    fermiloom.circuit("hubbard", lattice="2", initial="1001", output=name)
    assert qasm2.load(name).count_ops()["measure"] == 4
    fermiloom.spectrum("xyz", lattice="2", hz=1, frequency=1, time=2, steps=4, output=name)
    assert qasm2.load(name).count_ops()["measure"] == 1

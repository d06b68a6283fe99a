import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
from fermiloom import load_sweep, sweep
from fermiloom.cli import main
from fermiloom.models.registry import usual_parameters
from fermiloom.serialize import to_json
from fermiloom.store import Store, key_of
from fermiloom.studies.sweep.plan import read_plan
from fermiloom.studies.sweep.point import STUDIES

STORED = Path(__file__).parent / "sweep-format-1"
DIMER = {"command": "levels", "model": "hubbard", "lattice": "2", "electrons": 2, "count": 1}
HOP = "FermionOperator:\n{0} [0^ 1] +\n{0} [1^ 0]\n"


def dimer_energy(u):
    return u / 2 - np.hypot(u / 2, 2)


def keys(plan):
    return [key_of(point.definition) for point in read_plan(plan)]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_stored_folder_loads_and_only_what_it_lacks_is_computed():
    shutil.copytree(STORED, "out")
    table = load_sweep("out").to_pandas()
    assert list(table.u) == [0, 4]
    assert np.concatenate(table.energies) == pytest.approx(dimer_energy(table.u.to_numpy()))
    result = sweep(DIMER | {"vary": {"u": [8, 4, 0]}}, "out")
    assert (result.computed, result.reused, result.failed) == (1, 2, 0)
    assert [row["energies"][0] for row in result.rows] == pytest.approx(
        dimer_energy(np.array([8, 4, 0]))
    )
    assert load_sweep("out").rows == result.rows[::-1]


@pytest.mark.parametrize("command", STUDIES)
def test_every_study_gives_what_it_gives_alone_and_plots(command):
    key, values, options = {
        "compare": ("lattice", [2, 3], {"model": "spinless", "encodings": "jw,bk"}),
        "evolve": ("seed", [1, 2], {"model": "xyz", "lattice": 2, "shots": 10}),
        "spectrum": ("hz", [0.5, 1], {"model": "xyz", "lattice": 2, "backend": "exact"}),
        "thermal": ("beta", [0.5, 1], {"model": "xyz", "lattice": 2, "iterations": 3}),
        "noise": ("steps", [1, 2], {"model": "xyz", "lattice": 2, "trajectories": 9}),
        "trotter": ("u", [1, 2], {"model": "hubbard", "lattice": 2, "formulas": [1, 2]}),
        "packet": ("mass", [1, 2], {"steps": 4, "time": 0.2}),
    }.get(command, ("u", [1, 2], {"model": "hubbard", "lattice": 2}))
    result = sweep({"command": command, **options, "vary": {key: values}}, "out")
    assert result.failures == ()
    alone = json.loads(to_json(getattr(fermiloom, command)(**options, **{key: values[1]})))
    assert {name: result.rows[1][name] for name in alone} == alone
    assert len(result.to_pandas()) == 2 * len(alone.get("rows", [0]))
    result.plot("plot.svg")
    assert f"{command}: " in Path("plot.svg").read_text()


@given(st.integers(-9, 9), st.integers(1, 8))
def test_equivalent_plans_share_their_keys(u, threads):
    plan = {"command": "evolve", "model": "hubbard", "u": u, "mode_order": "auto"}
    spelled_out = {"command": "evolve", "model": "Hubbard", "lattice": 4, "mode-order": "auto"}
    spelled_out |= {"set": f"U={u}.0", "threads": threads, "encoding": "jw", "vary": {"time": [1]}}
    assert keys(plan) == keys(spelled_out)
    assert len({*keys(plan), *keys(plan | {"u": u + 1}), *keys(plan | {"seed": 1})}) == 3


@pytest.mark.parametrize("model", ["hubbard", "spinless", "xyz"])
def test_usual_parameters_are_the_models_own(model):
    usual, plan = usual_parameters(model), {"command": "encode", "model": model}
    assert fermiloom.load_model(model, **usual).operator == fermiloom.load_model(model).operator
    assert keys(plan) == keys(plan | usual)


def test_a_lattice_file_keeps_its_own_couplings():
    Path("bond.csv").write_text("source,target,t\n0,1,3\n")
    (row,) = sweep(DIMER | {"lattice": "bond.csv", "u": 0}, "out").rows
    assert row["energies"] == pytest.approx([-6])


def test_files_lie_beside_the_plan_and_count_by_content():
    Path("in").mkdir()
    text = 'command = "evolve"\nmodel = "{}"\ninitial = "10"\nobserve = "energy,o.txt"\n'
    Path("in/o.txt").write_text("FermionOperator:\n1.0 [0^ 0]\n")
    for name, hop, computed in (("a.txt", 1.0, 1), ("b.txt", 1.0, 0), ("a.txt", 0.5, 1)):
        Path("in", name).write_text(HOP.format(hop))
        Path("in/plan.toml").write_text(text.format(name))
        result = sweep("in/plan.toml", "out")
        assert result.computed == computed
        last = result.rows[0]["observables"]["o.txt"][-1]
        assert last == pytest.approx(np.cos(hop) ** 2, abs=1e-5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"command": "level"}, "did you mean 'levels'"),
        ({"cont": 2}, "did you mean 'count'"),
        ({"vary": {"u": [1, "big"]}}, "u must be a finite number"),
        ({"vary": {"u": [1, float("nan")]}}, "u must be a finite number"),
        ({"count": 1.5}, "count must be a whole number"),
        ({"taper": "yes"}, "true or false"),
        ({"vary": {"u": []}}, "one or more"),
        ({"vary": {"u": 3}}, "needs a list"),
        ({"vary": {"u": [1, 1.0]}}, "repeats"),
        ({"vary": {"encoding": ["bk", "bravyi-kitaev"]}}, "repeats"),
        ({"vary": {"encoding": ["bk", "party"]}}, "parity"),
        ({"vary": {"count": [1, 2]}}, "given twice"),
        ({"vary": {"u": range(1000), "t": range(1000)}}, "more than 100,000"),
        ({"model": "absent.txt"}, "no file"),
        ({"lattice": "absent.csv"}, "no file"),
        ({"model": "h2"}, "lattice does not apply to h2"),
        ({"output": "x.txt"}, "leave out output"),
    ],
)
def test_a_bad_plan_runs_nothing(change, message):
    with pytest.raises(ValueError, match=message):
        sweep(DIMER | change, "out")
    assert not Path("out").exists()


def test_paid_runs_must_be_asked_for():
    plan = {"command": "evolve", "model": "xyz", "vary": {"backend": ["qsim", "IBM_fez"]}}
    with pytest.raises(ValueError, match="--allow-paid"):
        sweep(plan, "out")
    with pytest.raises(ValueError, match="twice"):
        sweep(plan, "out", allow_paid=True, workers=2)
    assert not Path("out").exists()


def test_a_folder_may_hold_several_plans_and_other_records():
    Store(Path("out")).save({"device": "fake_manila"}, "a job")
    for t in (1, 2):
        sweep(DIMER | {"t": t, "vary": {"u": [0]}}, "out")
    rows = load_sweep("out").rows
    assert [(row["t"], round(row["energies"][0], 9)) for row in rows] == [(1, -2), (2, -4)]
    sweep({"command": "encode", "model": "h2"}, "out")
    with pytest.raises(ValueError, match="encode, levels"):
        load_sweep("out")
    assert load_sweep("out", command="levels").rows == rows


def test_the_command_reports_a_failed_point_and_exports_the_rest(capsys):
    text = 'command = "levels"\nmodel = "hubbard"\nlattice = 2\n[vary]\nelectrons = [1, 99, 2]\n'
    Path("plan.toml").write_text(text)
    assert (
        main(["sweep", "plan.toml", "-o", "out", "--json", "--csv", "out/a.csv", "--plot", "a.png"])
        == 1
    )
    printed = json.loads(capsys.readouterr().out)
    assert (printed["computed"], printed["reused"], printed["failed"]) == (2, 0, 1)
    (failure,) = printed["failures"]
    assert failure["point"] == {"electrons": 99} and "99" in failure["message"]
    lines = csv.DictReader(Path("out/a.csv").read_text().splitlines())
    assert [float(line["energies[0]"]) for line in lines] == pytest.approx([-1, dimer_energy(4)])
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert main(["sweep", "plan.toml", "-o", "out"]) == 1
    assert "0 computed, 2 reused, 1 failed" in capsys.readouterr().out


def test_a_misspelt_back_end_stops_the_plan(tmp_path):
    plan = {"command": "evolve", "model": "xyz", "vary": {"backend": ["exact", "qsin"]}}
    with pytest.raises(ValueError, match="did you mean 'qsim'"):
        fermiloom.sweep(plan, tmp_path / "results")


def test_points_of_another_version_are_named_and_can_be_renewed():
    plan = DIMER | {"vary": {"u": [1, 2]}}
    sweep(plan, "results")
    for path in Path("results").glob("*.json"):
        record = json.loads(path.read_text())
        record["versions"]["fermiloom"], record["value"]["result"]["energies"] = "0.1.0", [7.0]
        path.write_text(json.dumps(record))
    with pytest.warns(UserWarning, match="2 of the points .* 0.1.0.*--recompute"):
        assert sweep(plan, "results").outdated == load_sweep("results").outdated == 2
    renewed = sweep(plan, "results", recompute=True)
    assert (renewed.computed, renewed.outdated) == (2, 0)
    assert load_sweep("results").rows[1]["energies"] == pytest.approx([dimer_energy(2)])
    assert load_sweep("results/superseded").rows[1]["energies"] == [7.0]
    assert sweep(plan, "results", recompute=True).computed == 0

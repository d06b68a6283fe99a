from pathlib import Path

import numpy as np
import pytest

from fermiloom import Sweep, evolve, load_result, load_sweep, sweep
from fermiloom.store import key_of
from fermiloom.studies.sweep.plan import read_plan

US = (0, 2, 4)
VALUES = np.random.default_rng(0).random((len(US), 5, 2, 2, 2))
SHAPES = {"pairs": np.s_[..., 0, 0], "hops": np.s_[...], "[0^ 0]": np.s_[:, 0, 0, 0]}
ROWS = tuple(
    {
        "u": u,
        "times": [0, 1, 2, 3, 4],
        "observables": {name: values[part].tolist() for name, part in SHAPES.items()},
        "axes": {"pairs": ["site"], "hops": ["mode", "mode"]},
    }
    for u, values in zip(US, VALUES)
)
SWEEP = Sweep("evolve", "out", ("u",), ROWS, len(US), 0, 0, ())


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def keys(plan):
    return [key_of(point.definition) for point in read_plan(plan)]


@pytest.mark.parametrize("choice", [{"y": "pairs"}, {"y": "observables.pairs", "x": "u"}])
def test_the_final_value_is_averaged_over_sites_and_the_title_says_so(choice):
    figure = SWEEP.plot(**choice)
    ((line,),) = (axes.lines for axes in figure.axes)
    assert np.allclose(line.get_xydata().T, [US, VALUES[:, -1, :, 0, 0].mean(1)])
    assert figure.get_suptitle().endswith("pairs, at the final time, mean over sites")


def test_a_column_is_still_drawn_in_time_and_brackets_may_be_part_of_a_name():
    (axes,) = SWEEP.plot(y="observables.[0^ 0]").axes
    assert np.allclose([line.get_ydata() for line in axes.lines], VALUES[:, :, 0, 0, 0])


def test_an_entry_of_a_complex_observable_gets_two_panels():
    panels = SWEEP.plot(y="hops[1,0]").axes
    assert [axes.get_ylabel() for axes in panels] == ["Re hops[1, 0]", "Im hops[1, 0]"]
    assert np.allclose([axes.lines[0].get_ydata() for axes in panels], VALUES[:, -1, 1, 0].T)


@pytest.mark.parametrize(
    ("y", "cause"),
    [("pairs[2]", "no entry"), ("pairs[0,0]", "no entry"), ("u[0]", "only an"), ("pair", "pairs")],
)
def test_a_wrong_column_or_entry_is_refused(y, cause):
    with pytest.raises(ValueError, match=cause):
        SWEEP.plot(y=y)


def test_holes_have_one_spelling():
    plan = {"command": "noise", "model": "hubbard"}
    assert keys(plan | {"holes": "2,1"}) == keys(plan | {"holes": [1, 2]}) != keys(plan)
    assert keys(plan | {"holes": 1}) == keys(plan | {"holes": [1]})
    with pytest.raises(ValueError, match="numbers of sites"):
        keys(plan | {"holes": "first"})


def test_a_later_parameter_at_zero_reuses_a_point_stored_without_it():
    plan = {"command": "levels", "model": "hubbard", "lattice": 3, "count": 1}
    sweep(plan, "out")
    result = sweep(plan | {"vary": {"t2": [0, 0.5]}}, "out")
    assert (result.reused, result.computed) == (1, 1)
    assert [row["t2"] for row in load_sweep("out").rows] == [0, 0.5]
    Path("bond.csv").write_text("source,target,t\n0,1,3\n")
    assert keys(plan | {"lattice": "bond.csv", "v": 0}) != keys(plan | {"lattice": "bond.csv"})
    result.save("sweep.json")
    assert load_result("sweep.json").rows == result.rows


def test_a_plan_takes_named_and_typed_observables_and_holes():
    options = {"lattice": 3, "backend": "exact", "holes": [1]}
    options["observe"] = ["double-occupancy", "[0^ 0]"]
    result = sweep({"command": "evolve", "model": "hubbard", **options, "vary": {"u": US}}, "out")
    alone = [evolve("hubbard", u=u, **options).observables for u in US]
    for name in options["observe"]:
        (line,) = result.plot(y=name).axes[0].lines
        assert np.allclose(line.get_ydata(), [each[name][-1].mean() for each in alone])

import io
import json
import pickle
import subprocess
import sys
from dataclasses import dataclass, replace
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import numpy as np
import pandas
import pytest
from openfermion import QubitOperator

import fermiloom
from fermiloom import load_result
from fermiloom.cli import main
from fermiloom.cli.registry import COMMANDS
from fermiloom.serialize import to_json
from released import record

SAVED = record.HERE / "results"
SCAN = {"window": (0.42, 0.46), "points": 20, "backend": "exact"}
SPIN = QubitOperator("Z0", -0.5)
SMALL = {
    "herald": lambda: fermiloom.herald(SPIN, [1, -1], initial="0"),
    "probes": lambda: fermiloom.probe_together(SPIN, [1, 2], initial="0"),
    "phases": lambda: fermiloom.phase_estimation("xyz", lattice=2, bits=5),
    "merged": lambda: fermiloom.merge_scans([fermiloom.spectrum("water-csf", **SCAN)] * 2),
    "nothing merged": lambda: fermiloom.merge_scans([replace(saved("spectrum"), peaks=())]),
    "lifted": lambda: fermiloom.lift_degeneracy(
        SPIN, SPIN, strength=0.01, initial="0", **SCAN | {"window": (0.98, 1.03)}
    ),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(run):
    return load_result(SAVED / f"{run}.json")


def elements(html):
    """The tags and the text of some HTML."""
    parser, tags, text = HTMLParser(), [], []
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.append(tag), text.append
    parser.feed(html)
    return tags, "".join(text)


def part_of(new, old):
    """`new` without the keys that were added since `old`, at any depth."""
    if isinstance(old, dict):
        return {key: part_of(new[key], value) for key, value in old.items()}
    if isinstance(old, list):
        return [part_of(*pair) for pair in zip(new, old, strict=True)]
    return new


@pytest.mark.parametrize("run", record.RUNS)
def test_a_released_file_opens_whole_and_shows_and_saves_again(run):
    result, old = saved(run), json.loads((SAVED / f"{run}.json").read_text())
    result.save("again.json")
    again = json.loads(Path("again.json").read_text())
    assert part_of(again, old) == old
    assert isinstance(load_result("again.json"), getattr(fermiloom, again["result"]))
    assert str(result).split()[0] in elements(result._repr_html_())[1]
    result.save("table.csv")
    assert len(pandas.read_csv("table.csv")) == len(result.to_pandas()) > 0
    if run in ("evolve-plan", "figures"):
        with pytest.raises(ValueError, match="to plot"):
            result.plot()
    else:
        assert any(axes.has_data() for axes in result.plot().axes)


def test_arrays_records_and_operators_come_back_as_such():
    device = saved("evolve-device")
    assert device.populations.shape == device.errors["populations"].shape == (2, 2)
    assert device.errors["observables"]["energy"].shape == (2,)
    assert isinstance(device.labels, tuple)
    assert saved("compare-device").rows[0].routed_two_qubit_gates > 0
    assert saved("spectrum").peaks[0].frequency == pytest.approx(0.44, abs=0.02)
    loaded, fresh = (
        saved("encode"),
        fermiloom.encode("spinless", lattice="2x2", encoding="superfast"),
    )
    assert (loaded.operator.to_qiskit() - fresh.operator.to_qiskit()).simplify().coeffs == [0]


@pytest.mark.parametrize("name", SMALL)
def test_the_probes_results_have_the_same_methods(name):
    result = SMALL[name]()
    result.save("result.json")
    loaded = load_result("result.json")
    assert (type(loaded), str(loaded), to_json(loaded)) == (
        type(result),
        str(result),
        to_json(result),
    )
    assert loaded.to_pandas().equals(result.to_pandas())
    assert loaded.plot().axes[0].has_data() == (name != "nothing merged")


def test_merged_scans_are_still_a_tuple():
    merged = fermiloom.merge_scans([saved("spectrum")])
    assert merged == (merged[0],) == pickle.loads(pickle.dumps(merged))


def test_a_result_prints_what_its_command_does_and_both_save_the_same(capsys):
    assert main(["levels", "--lattice", "2", "-o", "command.json"]) == 0
    result = fermiloom.levels("hubbard", lattice=2, output=Path("function.json"))
    assert capsys.readouterr().out == f"{result}\n"
    assert Path("command.json").read_text() == Path("function.json").read_text()
    assert np.array_equal(result.to_pandas()["energy"], result.energies)


@pytest.mark.parametrize("name", [n for n, c in COMMANDS.items() if c.output.metavar == "FILE"])
@pytest.mark.parametrize("output", ["missing/result.json", ".", 3])
def test_a_bad_destination_is_refused_before_the_model_is_read(name, output):
    with pytest.raises(ValueError, match="cannot write"):
        getattr(fermiloom, name)("no such model", output=output)


def test_own_formats_can_be_saved_afterwards_or_say_why_not():
    saved("encode").save("operator.txt")
    assert fermiloom.load_model("operator.txt").size == saved("encode").qubits
    saved("compare").save("report.html")
    assert "img" in elements(Path("report.html").read_text("utf-8"))[0]
    for run, cause in (
        ("circuit", "no gates"),
        ("spectrum", "no circuit"),
        ("thermal", "one circuit"),
        ("levels", "end its name"),
    ):
        with pytest.raises(ValueError, match=cause):
            saved(run).save("circuit.qasm")
    assert not Path("circuit.qasm").exists()


def test_a_figure_draws_later_as_it_would_have_at_once():
    result, later = replace(saved("trotter"), model=r"$\broken{$.txt"), io.BytesIO()
    with matplotlib.rc_context({"font.size": 30, "savefig.dpi": 20}):
        figure = result.plot()
        assert matplotlib.rcParams["font.size"] == 30
        figure.savefig(later, format="png")
    result.plot("at-once.png")
    assert later.getvalue() == Path("at-once.png").read_bytes()
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_plotting_leaves_pyplot_unloaded():
    code = (
        "import sys, fermiloom; fermiloom.load_result(sys.argv[1]).plot('levels.png')\n"
        "assert 'matplotlib.pyplot' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code, SAVED / "levels.json"], check=True)


def test_a_notebook_gets_a_short_table_in_which_text_stays_text():
    name = "<script>alert(1)</script> & <b>"
    result = replace(saved("levels"), model=name, energies=np.arange(5000.0))
    tags, text = elements(result._repr_html_())
    assert not {"script", "b"} & set(tags)
    assert tags.count("tr") == 13
    assert all(part in text for part in (name, "4999", "5,000 rows"))


def test_a_subclass_has_its_parents_views():
    @dataclass(frozen=True)
    class Mine(fermiloom.Levels):
        pass

    mine = Mine(**vars(saved("levels")))
    mine.save("mine.json")
    assert str(mine) == str(load_result("mine.json")) == str(saved("levels"))


def test_what_was_not_finite_comes_back_as_nan():
    replace(saved("levels"), energies=np.array([1.0, np.inf])).save("levels.json")
    assert np.array_equal(load_result("levels.json").energies, [1, np.nan], equal_nan=True)


LEVELS = {"format_version": 1, "model": "m", "energies": [1.0]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not JSON"),
        (b"\x89PNG\xff", "not JSON"),
        (b'{"model": "m", "ener', "cut short"),
        (b"[" * 100_000, "not JSON"),
        ([1, 2], "no result of Fermiloom"),
        ({"name": "a package", "rows": []}, "no result of Fermiloom"),
        ({"result": {"ok": True}}, "no result of Fermiloom"),
        ({"format_version": 1, "definition": {}, "value": {}}, "load_sweep"),
        (LEVELS | {"format_version": 2}, "format 2.*upgrade"),
        (LEVELS | {"result": "evolve"}, "no result called evolve"),
        (LEVELS | {"result": "Evolution"}, "no key 'energies'"),
        ({"result": "Levels", "model": "m"}, "lacks the key 'energies'"),
        (LEVELS | {"energies": ["1"]}, "energies is not an array"),
        (LEVELS | {"energies": [[1], [1, 2]]}, "energies is not an array"),
        (LEVELS | {"energies": [10**400]}, "too large"),
        (LEVELS | {"spin": 0.5}, "spin is not a whole number"),
        ({"model": "m", "initial": "0", "time": 1, "rows": [3]}, r"rows\[0\] is not a record"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gets_one_clear_message(content, cause):
    Path("bad.json").write_bytes(
        content if isinstance(content, bytes) else json.dumps(content).encode()
    )
    with pytest.raises(ValueError, match=rf"^cannot load bad\.json: .*{cause}"):
        load_result("bad.json")


def test_a_missing_file_and_a_folder_are_refused():
    for path, cause in (("missing.json", "no such file"), (".", "load_sweep")):
        with pytest.raises(ValueError, match=cause):
            load_result(path)

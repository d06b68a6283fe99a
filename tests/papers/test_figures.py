"""The mechanism, on toy figures; and every registered figure, from its stored numbers."""

import json
import logging
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
from fermiloom.cli import main
from fermiloom.papers import registry, stored
from fermiloom.papers.figure import PaperFigure
from fermiloom.papers.index import index_page

REGISTERED = registry.all_figures()
DATA = Path(__file__).parents[2] / "data" / "figures"

TOY = PaperFigure(
    name="spectroscopy-toy",
    title="A line",
    caption="It rises.",
    parameters={"points": (0, 1)},
    differences=("It is straight.",),
    compute=lambda: {"y": np.array([0.0, 1.0])},
    draw=lambda figure, numbers: figure.text(*numbers["y"], "y"),
    tolerance=1e-3,
)


def refuse_to_compute():
    pytest.fail("the stored numbers were not used")


@pytest.fixture
def register(monkeypatch, tmp_path):
    """Work in an empty folder whose `kept` stands in for data/figures."""
    monkeypatch.chdir(tmp_path)
    Path("kept").mkdir()
    monkeypatch.setattr(stored, "checkout_folder", lambda: Path("kept"))

    def only(*figures):
        monkeypatch.setattr(registry, "all_figures", lambda: list(figures))

    only(TOY)
    return only


@pytest.mark.parametrize("figure", REGISTERED, ids=lambda figure: figure.name)
def test_every_figure_redraws_from_its_stored_numbers(figure, tmp_path):
    assert stored.read_numbers(DATA, figure), f"run: fermiloom figures {figure.name} --store"
    (row,) = fermiloom.figures(figure.name, output=tmp_path).rows
    assert row.source == "stored"
    assert (tmp_path / f"{figure.name}.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / f"{figure.name}.pdf").read_bytes().startswith(b"%PDF")
    assert stored.read_numbers(tmp_path, figure) == row.numbers
    assert f'src="{figure.name}.png"' in (tmp_path / "index.html").read_text(encoding="utf-8")


def test_names_are_distinct_described_and_match_the_stored_files():
    names = [figure.name for figure in REGISTERED]
    assert sorted(names) == sorted(path.stem for path in DATA.glob("*.json"))
    assert {figure.paper for figure in REGISTERED} == set(registry.PAPERS)
    assert all(f.title and f.caption and f.parameters and f.differences for f in REGISTERED)


def test_list_puts_a_name_first_on_each_line(capsys):
    assert main(["figures", "--list"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == [figure.name for figure in REGISTERED]


def test_a_paper_selects_its_figures_once_each():
    rows = fermiloom.figures(["spectroscopy-3", "spectroscopy"], list=True).rows
    assert [row.name for row in rows][:4] == [f"spectroscopy-{k}" for k in (1, 2, 3, 4)]
    assert all(row.name.startswith("spectroscopy-") for row in rows)


def test_stored_numbers_are_drawn_until_recomputed_or_out_of_date(register):
    def drawn(**options):
        fermiloom.figures(**options)
        return json.loads(Path("figures/spectroscopy-toy.json").read_text())["numbers"]["y"]

    assert drawn(store=True) == [0, 1]
    changed = replace(TOY, compute=lambda: {"y": [0, 0.5]})
    register(changed)
    assert (drawn(), drawn(recompute=True), drawn()) == ([0, 1], [0, 0.5], [0, 1])
    register(replace(changed, parameters={"points": (0, 2)}))
    assert drawn() == [0, 0.5]


def test_an_installed_package_computes_and_says_so(register, monkeypatch, caplog):
    monkeypatch.setattr(stored, "checkout_folder", lambda: None)
    with caplog.at_level(logging.INFO, "fermiloom"):
        assert fermiloom.figures(output="first").rows[0].source == "computed"
    assert "no current numbers are stored" in caplog.text
    with pytest.raises(ValueError, match="no stored numbers"):
        fermiloom.figures(check=True)
    register(replace(TOY, compute=refuse_to_compute))
    assert fermiloom.figures(data="first").rows[0].source == "stored"


@pytest.mark.parametrize(
    ("numbers", "status", "message"),
    [
        ({"y": [0, 1.0009]}, 0, "agree"),
        ({"y": [0, 1.0011]}, 1, "numbers.y[1] was 1.0, and is now 1.0011"),
        ({"y": [0]}, 1, "was a list of 2, and is now a list of 1"),
        ({"y": [0, True]}, 1, "is now True"),
        ({"y": [0, 1], "z": 1}, 1, "was {y}, and is now {y, z}"),
        (None, 1, "no numbers are stored"),
    ],
)
def test_check(register, capsys, numbers, status, message):
    if numbers:
        stored.write_numbers(Path("kept"), TOY, {"y": [0.0, 1.0]})
        register(replace(TOY, compute=lambda: numbers))
    assert main(["figures", "--check"]) == status
    assert message in capsys.readouterr().out
    assert main(["figures", "--check", "--json"]) == status
    assert json.loads(capsys.readouterr().out)["passed"] == (status == 0)
    assert not Path("figures").exists()


@pytest.mark.parametrize(
    ("line", "text", "message"),
    [
        ("spectroscopy-tot", "", "did you mean 'spectroscopy-toy'"),
        ("--check --store", "", "only one of"),
        ("--data nowhere", "", "no folder nowhere"),
        ("--check -o kept", "", "would replace the stored numbers"),
        ("-o kept/spectroscopy-toy.json", "", "it is a file"),
        ("", "{", "does not hold the numbers"),
        ("", '{"format_version": 2}', "format 2"),
    ],
)
def test_refusals(register, capsys, line, text, message):
    Path("kept/spectroscopy-toy.json").write_text(text)
    assert main(["figures", *line.split()]) == 2
    assert message in capsys.readouterr().err


def test_the_index_keeps_figures_of_earlier_runs(register):
    register(TOY, replace(TOY, name="spectroscopy-b"), replace(TOY, name="spectroscopy-c"))
    fermiloom.figures("spectroscopy-toy")
    page = Path(fermiloom.figures("spectroscopy-b").index).read_text(encoding="utf-8")
    assert [f"spectroscopy-{name}.png" in page for name in ("toy", "b", "c")] == [True, True, False]


def test_the_index_escapes_text():
    text = '"><b>&'
    page = index_page(
        [replace(TOY, title=text, caption=text, parameters={text: [text]}, differences=(text,))]
    )
    assert "<b>" not in page
    assert page.count("&quot;&gt;&lt;b&gt;&amp;") == 6


leaves = st.none() | st.booleans() | st.text() | st.floats(allow_nan=False, allow_infinity=False)


@given(st.recursive(leaves, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner)))
def test_any_plain_data_survives_its_file(tmp_path_factory, value):
    folder = tmp_path_factory.mktemp("numbers")
    stored.write_numbers(folder, TOY, {"value": value})
    numbers = stored.read_numbers(folder, TOY)
    assert numbers == {"value": value}
    assert stored.compare_numbers(TOY, numbers, {"value": value}) == (0, [])

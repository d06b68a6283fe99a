"""The auxiliary-fermion figures, against the paper's tables and closed forms."""

from dataclasses import replace

import fermimap
from fermiloom.papers.auxiliary import graphs, scaling, tables
from fermiloom.papers.stored import plain
from fermiloom.plotting import saved_figure
from fermimap import registry
from fermimap.errors import NotApplicable


def test_four_modes_have_three_links_and_an_auxiliary_each():
    sketch = graphs.four_modes()["sketch"]
    assert sketch["links"] == [[0, 2], [0, 3], [1, 3]]
    assert sketch["auxiliaries"] == [1, 1, 1, 1]


def test_tables_are_equations_12_and_13():
    numbers = tables.tables()
    rows = {
        name.replace("^\\dagger", "+"): " ".join(cells).replace("^\\dagger", "+")
        for name, cells in (numbers["links"] | numbers["hops"]).items()
    }
    assert numbers["qubits"] == ["1", "1'", "2", "2'", "3", "3'", "4", "4'"]
    assert rows == {
        "M_{13}": "I X Z Z Z X I I",
        "M_{14}": "I Y Z Z Z Z Z Y",
        "M_{24}": "I I I X Z Z Z X",
        "a+_1 M_{13} a_3": "A+ -iY I I A X I I",
        "a+_1 M_{14} a_4": "A+ iX I I I I A Y",
        "a+_2 M_{24} a_4": "I I A+ -iY I I A X",
        "a+_1  a_2": "A+ Z A I I I I I",
        "a+_2  a_3": "I I A+ Z A I I I",
        "a+_3  a_4": "I I I I A+ Z A I",
    }


def test_degrees_of_the_square_lattice():
    numbers = graphs.degrees()
    assert numbers["degree"] == [2, 3, 2, 3, 4, 3, 2, 3, 2]
    assert numbers["backbone_degree"] == [1, 2, 2, 2, 2, 2, 2, 2, 1]
    assert numbers["links"] == [1, 1, 0, 1, 2, 1, 0, 1, 1]
    assert numbers["auxiliaries"] == [1, 1, 0, 1, 1, 1, 0, 1, 1]


def test_scaling_follows_the_closed_forms(monkeypatch):
    monkeypatch.setattr(fermimap, "names", lambda: ["jordan-wigner", "auxiliary"])
    sides = (2, 3, 4)
    curves = scaling.costs(2, sides)["encodings"]
    assert curves["jordan-wigner"]["max_weight"] == [2 * side for side in sides]
    assert curves["auxiliary"]["max_weight"] == [4, 4, 4]
    assert curves["auxiliary"]["qubits"] == [4 * (side**2 - 1) for side in sides]


def test_eight_encodings_differ_in_style_and_a_refusal_is_noted(monkeypatch, tmp_path):
    modules = {f"encoding-{k}": "fermimap.maps.jordan_wigner" for k in range(8)}
    monkeypatch.setattr(registry, "_MODULES", modules)
    build = fermimap.build

    def choosy(name, operator, **options):
        if name == "encoding-7" and options["n_modes"] == 16:
            raise NotApplicable("it needs a plane")
        return replace(build(name, operator, **options), name=name)

    monkeypatch.setattr(fermimap, "build", choosy)
    numbers = plain({"lattices": [scaling.costs(2, (2, 3)), scaling.costs(3, (2,))]})
    with saved_figure(tmp_path / "scaling.png") as figure:
        scaling.draw_scaling(figure, numbers)
    square, cubic = figure.axes[-2:]
    assert len({line.get_color() for line in square.lines}) == 8
    assert len({line.get_marker() for line in square.lines}) == 8
    assert len(cubic.lines) == 7
    assert [text.get_text() for text in cubic.texts] == ["Not applicable: encoding-7"]

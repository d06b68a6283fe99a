"""Sketches and drawings of an encoding over its graph."""

import networkx as nx
import openfermion
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist, pdist

from fermiloom.circuits.layout_drawing import draw_layout
from fermiloom.circuits.layout_sketch import sketch_layout, split_bonds
from fermiloom.circuits.register import encode_model
from fermiloom.models.lattice import Lattice
from fermiloom.models.load import load_model
from fermiloom.plotting import saved_figure


def system(model, encoding="auxiliary", **options):
    return encode_model(load_model(model, **options), encoding, "auto")


def drawn(encoded):
    with saved_figure() as figure:
        draw_layout(figure, encoded)
    return figure


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(2, 9), st.integers(1, 20), st.sampled_from(["hubbard", "spinless"]))
def test_each_bond_is_a_step_or_a_link(sites, bonds, model):
    graph = nx.gnm_random_graph(sites, bonds, seed=bonds)
    encoded = system(model, lattice=graph)
    sketch = sketch_layout(encoded)
    along, _, others = split_bonds(sketch)
    assert not others
    assert len(along) + len(sketch.links) == len(graph.edges) * (1 + sketch.spinful)
    assert len(sketch.points) + sum(sketch.auxiliaries) == encoded.n_qubits
    assert pdist(sketch.points).min() == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "lattice",
    ["3x3x3", "2x2x5", "kagome:2x2", Lattice(3, ((0, 1), (1, 2)), positions=((0, 0),) * 3)],
)
def test_no_two_modes_overlap(lattice):
    assert pdist(sketch_layout(system("hubbard", lattice=lattice)).points).min() > 0.999


def test_periodic_bonds_bend_round_the_sites_between():
    encoded = system("spinless", lattice="4x4", periodic=True)
    points = sketch_layout(encoded).points
    lines = [line for kind in drawn(encoded).axes[0].collections for line in kind.get_segments()]
    assert len(lines) == 32
    assert all((cdist(line, points).min(axis=0) < 0.2).sum() == 2 for line in lines)


def test_another_encoding_shows_its_order_even_without_a_lattice():
    operator = openfermion.fermi_hubbard(3, 3, 1, 1, periodic=False, spinless=True)
    figure = drawn(system(operator, "jw"))
    legend = {text.get_text() for text in figure.legends[0].get_texts()}
    assert legend == {"Mode order", "Other bond", "Mode", "First mode"}
    assert [len(kind.get_segments()) for kind in figure.axes[0].collections] == [8, 4]


def test_site_names_stay_text(tmp_path):
    names = ["$x^$", "<b>", "copper"]
    figure = drawn(system("spinless", lattice=nx.cycle_graph(names)))
    figure.savefig(tmp_path / "names.svg")
    assert sorted(text.get_text() for text in figure.axes[0].texts) == names


def marks(encoded):
    return {line.get_label(): line.get_xydata() for line in drawn(encoded).axes[0].lines}


def test_superfast_has_a_qubit_halfway_along_each_edge():
    places = marks(system("spinless", "superfast", lattice="3x2"))
    assert set(places) == {"Mode, with no qubit", "Edge qubit"}
    expected = [(x + 0.5, y) for x in (0, 1) for y in (0, 1)] + [(x, 0.5) for x in (0, 1, 2)]
    assert sorted(map(tuple, places["Edge qubit"].round(6))) == sorted(expected)


def test_qubits_on_crossing_edges_do_not_hide_each_other():
    places = marks(system("spinless", "superfast", lattice="complete:4"))["Edge qubit"]
    assert len(places) == 6 and pdist(places).min() > 0.15


@pytest.mark.parametrize("lattice", ["3x3", "4x4"])
def test_compact_shows_every_qubit_and_its_faces_form_a_chequerboard(lattice):
    encoded = system("spinless", "compact", lattice=lattice)
    places = marks(encoded)
    assert sum(map(len, places.values())) == encoded.n_qubits
    assert (places["Face qubit"] % 1 == 0.5).all()
    assert len(set(places["Face qubit"].sum(axis=1) % 2)) == 1


@pytest.mark.parametrize("encoding", ["auxiliary", "compact"])
def test_a_tapered_encoding_is_drawn_as_its_base(encoding):
    model = load_model("hubbard", lattice="3x2")
    whole, tapered = (encode_model(model, encoding, taper=taper) for taper in (False, True))
    assert sketch_layout(tapered) == sketch_layout(whole)

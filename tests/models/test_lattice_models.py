import subprocess
import sys

import networkx as nx
import numpy as np
import openfermion as of
import pytest

from fermiloom.models import hubbard, load_model, spinless, xyz
from fermiloom.models.load_lattice import load_lattice
from fermiloom.states.bits import initial_bits


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("shape", [(2, 1), (5, 1), (2, 2), (3, 2), (4, 3)])
def test_fermion_models_equal_openfermions(shape, periodic):
    spec = "{}x{}".format(*shape)
    for ours, without_spin in (
        (hubbard(spec, periodic=periodic, t=0.5, u=3, mu=0.25), False),
        (spinless(spec, periodic=periodic, t=0.5, v=3, mu=0.25), True),
    ):
        theirs = of.fermi_hubbard(*shape, 0.5, 3, 0.25, periodic=periodic, spinless=without_spin)
        assert of.normal_ordered(ours.operator).terms == of.normal_ordered(theirs).terms


@pytest.mark.parametrize(
    ("spec", "sites", "degree", "triangles"),
    [
        ("6", 6, 2, 0),
        ("4x4x4", 64, 6, 0),
        ("triangular:4x4", 16, 6, 32),
        ("honeycomb:3x3", 18, 3, 0),
        ("kagome:3x3", 27, 4, 18),
    ],
)
def test_tilings_are_regular_with_bonds_of_unit_length(spec, sites, degree, triangles):
    graph = nx.Graph(load_lattice(spec, periodic=True).edges)
    assert [d for _, d in graph.degree] == [degree] * sites
    assert sum(nx.triangles(graph).values()) == 3 * triangles
    patch = load_lattice(spec)
    places = np.array(patch.positions)
    touching = np.isclose(np.linalg.norm(places[:, None] - places, axis=2), 1)
    assert {*zip(*np.nonzero(np.triu(touching)))} == {tuple(sorted(e)) for e in patch.edges}


def test_complex_hopping_threads_a_flux_through_a_ring():
    ring = spinless(5, periodic=True, t=np.exp(0.3j), v=0).operator
    matrix = of.jw_number_restrict_operator(of.get_sparse_operator(ring), 1).toarray()
    assert np.allclose(matrix, matrix.conj().T)
    band = -2 * np.cos(2 * np.pi * np.arange(5) / 5 + 0.3)
    assert np.allclose(np.linalg.eigvalsh(matrix), np.sort(band))


def test_xyz_keeps_tiny_terms():
    assert xyz(2, jx=1e-12, jy=0, jz=2, hy={1: 3}).operator.terms == {
        ((0, "X"), (1, "X")): 1e-12,
        ((0, "Z"), (1, "Z")): 2,
        ((1, "Y"),): 3,
    }


def test_values_come_from_the_caller_then_the_graph_then_the_default(caplog):
    graph = nx.Graph([("s10", "s2", {"T": 2}), ("s1", "s2", {"T": 5, "length": 1})])
    graph.nodes["s10"]["u"] = 7
    with caplog.at_level("INFO", "fermiloom"):
        model = hubbard(graph, t={("s2", "s1"): 1j})
    assert model.operator.terms == hubbard(3, t=[-1j, 2], u=[4, 4, 7]).operator.terms
    assert "s10 -> 2" in caplog.text
    assert "length are not used" in caplog.text


def test_neel_follows_the_graph():
    assert initial_bits(xyz("2x2"), None) == (1, 0, 0, 1)
    assert initial_bits(hubbard(3), "neel") == (1, 0, 0, 1, 1, 0)
    assert initial_bits(spinless("complete:3"), "neel") == (1, 0, 1)


@pytest.mark.parametrize(
    ("initial", "message"),
    [("101", "3 bits"), ("1021", "0 and 1"), ("nel", "neel"), ("hf", "molecule"), (5, "0 and 1")],
)
def test_bad_initial_states_are_refused(initial, message):
    with pytest.raises(ValueError, match=message):
        initial_bits(hubbard(2), initial)


def test_a_bare_operator_can_have_unused_modes():
    operator = of.FermionOperator("2^ 0")
    model = load_model(operator, n_modes=5)
    assert (load_model(operator).size, model.size, model.spinful) == (3, 5, False)
    assert model.operator is operator


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("hubard", {}, "did you mean.*hubbard"),
        ("hubbard", {"lattice": "kagame:2x2"}, "did you mean.*kagome"),
        ("hubbard", {"set": "muu=1"}, "did you mean.*mu"),
        ("hubbard", {"set": "u"}, "u=8"),
        ("hubbard", {"set": "u=nan"}, "finite"),
        ("hubbard", {"set": "u=1", "u": 2}, "twice"),
        ("hubbard", {"u": 1j}, "Hermitian"),
        ("hubbard", {"t": [1, 2]}, "one per edge"),
        ("hubbard", {"t": {(0, 2): 1}}, "not an edge"),
        ("hubbard", {"lattice": "99999x99999"}, "limit"),
        ("hubbard", {"lattice": "complete:99999"}, "limit"),
        ("hubbard", {"lattice": "0x3"}, "no sites"),
        ("hubbard", {"lattice": nx.path_graph(3), "periodic": True}, "does not apply"),
        ("water", {"lattice": 4}, "does not apply"),
        ("water", {"u": 4}, "no parameters"),
        ("missing.data", {}, "cannot read"),
        (of.FermionOperator("3^ 0"), {"n_modes": 2}, "at least 4"),
        (of.QubitOperator("X0", np.inf), {}, "finite"),
        (of.BosonOperator("0"), {}, "BosonOperator"),
    ],
)
def test_bad_models_are_refused(model, options, message):
    with pytest.raises(ValueError, match=message):
        load_model(model, **options)


def test_loading_imports_nothing_slow():
    code = (
        "import sys; from fermiloom.models import load_model;"
        "load_model('hubbard', lattice='4x4'); load_model('water');"
        "assert not {'openfermion', 'cirq', 'networkx'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

"""Counts above an edge list, the formats that have them, and names that look alike."""

import unicodedata
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from fermiloom import levels, load_model
from fermiloom.models.readers import edge_list, read_lattice
from fermiloom.models.readers.document import Document

MAXCUT = Path(__file__).resolve().parents[3] / "shared" / "inputs" / "maxcut8_qedc.txt"
FROM_0, FROM_1 = "0 1\n1 2\n2 3\n", "1 2\n2 3\n3 4\n"


def read(text):
    return edge_list.read(Document(Path("edges"), text.encode()))


@pytest.mark.parametrize(
    "text",
    [
        "4 3\n" + FROM_0,
        "4 3\n" + FROM_1,
        "4\n" + FROM_0,
        "3\n" + FROM_0,
        "4\n3\n" + FROM_1,
        "4 4 3\n" + FROM_1,
        "My little chain\n4 3\n" + FROM_0,
        "4 3\nsource target\n" + FROM_0,
        "4,3\n0,1\n1,2\n2,3",
        "4\n0,1\n1,2\n2,3",
        "4 3\na b\nb c\nc d",
        "4 3 \n1 2 1\n2 3 1\n3 4 1",
        "4 3\n" + FROM_0 + "1 0\n2 1\n3 2",
        "c a chain; of, four\nc\np edge 4 3\ne 1 2\nc more\ne 2 3\ne 3 4",
        "p sp 4 6\na 1 2 1\na 2 1 1\na 2 3 1\na 3 2 1\na 3 4 1\na 4 3 1",
        "p tw 4 3\n" + FROM_1,
        "%%MatrixMarket matrix coordinate pattern symmetric\n% note\n4 4 3\n2 1\n3 2\n4 3",
        "3 2\n2 1\n1 0",
        "4 3\n3 2\n2 1",
    ],
)
def test_a_chain_of_four(text):
    lattice = read(text)
    assert (lattice.n_sites, sorted(map(sorted, lattice.edges))) == (4, [[0, 1], [1, 2], [2, 3]])


def test_counts_that_could_be_an_edge(caplog):
    lowest = levels("xyz", lattice=read("4 3\n" + FROM_0), count=1).energies[0]
    assert lowest == pytest.approx(-6.464102, abs=1e-6)
    assert "line 1 is read as counts" in caplog.text
    assert read("source target\n4 3\n" + FROM_0).n_sites == 5
    assert read("4 2\n" + FROM_0).n_sites == 5
    assert len(read("4 4\n" + FROM_0 + "3 0").edges) == 4


def test_counted_sites_with_no_edge_are_kept(caplog):
    lattice = read("5 2\n1 2 1\n4 5 -1")
    assert (lattice.n_sites, lattice.edges) == (5, ((0, 1), (3, 4)))
    assert "1 have no edge" in caplog.text


@pytest.mark.parametrize("value", [0.5, 0.5 - 2j, -1e-7 + 1e-9j])
@pytest.mark.parametrize("symmetry", ["general", None])
def test_what_scipy_writes(value, symmetry, tmp_path):
    hopping = np.diag([value, 2, 3], 1)
    hopping = hopping + hopping.conj().T
    scipy.io.mmwrite(tmp_path / "t.mtx", scipy.sparse.coo_array(hopping), symmetry=symmetry)
    lattice = read_lattice(tmp_path / "t.mtx")
    assert len(lattice.edges) == 3
    assert lattice.edge_values["weight"] == tuple(hopping[edge] for edge in lattice.edges)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("4 3\n1 2 1\n2 3 1", "line 1.*3 edges, but 2 follow"),
        ("c\np edge 4 3\ne 1 2", "line 2.*3 edges, but 1 follow"),
        ("p edge 3 3\n" + FROM_1, "line 1.*3 sites"),
        ("p edge 9999999999 3\n" + FROM_1, "limit"),
        ("p edge 2 1\nn 1 5\ne 1 2", "line 2.*DIMACS"),
        ("c\np edge 2 2\ne 1 2\ne 2 2", "line 4.*itself"),
        ("5 2\n1 2\n3 4", "line 1.*p edge.*source target"),
        ("2024\n" + FROM_0, "line 1.*cannot tell"),
        ("%%MatrixMarket matrix array real general\n1 1\n1", "coordinate"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1", "square"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1", "Hermitian"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=f"^edges.*{message}"):
        read(text)


@pytest.mark.skipif(not MAXCUT.exists(), reason="needs the public samples")
def test_a_public_max_cut_instance():
    assert levels("xyz", lattice=MAXCUT, count=1).energies[0] == pytest.approx(-15.926405816)


def test_unicode_forms_are_one_site(caplog):
    lattice = read("Bern Zürich\n" + unicodedata.normalize("NFD", "Zürich Genève"))
    assert lattice.site_names == ("Bern", "Genève", "Zürich")
    assert not caplog.text


def test_names_that_differ_in_case_are_two_sites_with_a_warning(caplog):
    assert read("Alpha beta\nbeta alpha").n_sites == 3
    assert "'Alpha' and 'alpha'" in caplog.text
    load_model("xyz", lattice=nx.path_graph(["Up", "up"]))
    assert "'Up' and 'up'" in caplog.text

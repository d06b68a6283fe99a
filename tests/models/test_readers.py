import gzip
import marshal

import networkx as nx
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom.files import write_atomically
from fermiloom.models import load_model
from fermiloom.models.readers import document, read_lattice, read_model
from fermiloom.models.readers.operator_text import format_operator

EDGES = "source,target,t\n0,1,0.5\n1,2,-1.5\n"
OPERATOR = "FermionOperator:\n0.5 [0^ 1] +\n-1+2j [2]"
quick = settings(max_examples=100, deadline=None, derandomize=True)
numbers = st.complex_numbers(allow_nan=False, allow_infinity=False).filter(bool)
ladders = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 1)), max_size=4).map(tuple)
paulis = st.dictionaries(st.integers(0, 20), st.sampled_from("XYZ"), max_size=4).map(
    lambda factors: tuple(sorted(factors.items()))
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("readers") / "input.data"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("utf-32"),
        lambda text: f"# Zürich\n{text}".encode("cp1252"),
        lambda text: text.replace("\n", "\r").replace("-", "\N{MINUS SIGN}"),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_encodings_change_nothing(saved, encode):
    assert read_lattice(saved(encode(EDGES))).edge_values == {"t": (0.5, -1.5)}
    terms = read_model(saved(encode(OPERATOR))).operator.terms
    assert terms == {((0, 1), (1, 0)): 0.5, ((2, 0),): -1 + 2j}


@pytest.mark.parametrize(
    "text",
    [
        "0 1 0.5\n1 2 -1.5",
        "1\t2\t0,5\n\n2  3 -1,5 # last\n",
        "My chain;;\n;;\nVon;Nach;T\n1;2;0,5\n2;3;-1,5\n",
        '"t","Target","Source","note"\n0.5,"site b","site a",x\n-1.5,"site c","site b",y\n',
        "# i j t\n0.0e+00 1.0e+00 5e-1\n1.0e+00 2.0e+00 -1.5D0\n",
        "a -- b 0.5\nb -- c -1.5\nc -- b -1.5\n",
        "sep=:\n0:1:0.5\n1:2:-1.5",
        "3 site chain\nsource target T\n0 1 0.5\n1 2 -1.5",
        ",a,b,t\n0,0,1,0.5\n1,1,2,-1.5",
        ",0,1,2\n0,0,1,0.5\n1,1,2,-1.5",
        "#,source,target,t\n1,0,1,0.5\n2,1,2,-1.5",
        ",,1.0,2.0,0.5,\n,,2.0,7.0,-1.5,",
        'i,j,Hopping (eV),note\n0,1,0.5,"a\nb"\n1,2,-1.5,"bond # 2"',
        "| i | j | t |\n|---|---|---|\n| 0 | 1 | 0.5 |\n| 1 | 2 | -1.5 |",
        "(0, 1, 0.5),\n(1, 2, -1.5)",
        "0 1 0.5#a\n1 2 -1.5#b",
        "i j t\n0 1 0.5\ni j t\n1 2 -1.5",
        "0-1 0.5\n1-2 -1.5\n",
        "0 1 {'t': 0.5}\n1 2 {'t': -1.5}\n",
    ],
)
def test_edge_list_dialects_give_one_model(saved, text):
    expected = load_model("hubbard", lattice=3, t=[0.5, -1.5]).operator.terms
    assert load_model("hubbard", lattice=saved(text)).operator.terms == expected


def test_a_stray_legacy_byte_leaves_other_names_intact(saved, caplog):
    lattice = read_lattice(saved("Zürich Bern\n".encode() + "Bern Genève".encode("cp1252")))
    assert lattice.site_names == ("Bern", "Genève", "Zürich")
    assert "Windows-1252" in caplog.text


def test_a_row_with_one_site_twice_holds_its_values(saved):
    model = load_model("hubbard", lattice=saved("i,j,t,U\n1,2,2j,\n2,2,,8\n"))
    assert model.operator.terms == load_model("hubbard", lattice=2, t=2j, u=[4, 8]).operator.terms


@quick
@given(st.integers(0, 999), st.sampled_from(" \t,;|"), numbers)
def test_edge_lists_round_trip(saved, seed, separator, weight):
    graph = nx.random_labeled_tree(6, seed=seed)
    nx.set_edge_attributes(graph, weight, "weight")
    lattice = read_lattice(saved("\n".join(nx.generate_edgelist(graph, separator, ["weight"]))))
    assert lattice.edges == tuple(graph.edges)
    assert lattice.edge_values == {"weight": (weight,) * 5}


@quick
@given(
    st.tuples(st.just(of.FermionOperator), st.dictionaries(ladders, numbers))
    | st.tuples(st.just(of.QubitOperator), st.dictionaries(paulis, numbers))
)
def test_operators_round_trip_exactly_here_and_in_openfermion(saved, case):
    kind, terms = case
    operator = kind()
    operator.terms = terms
    path = saved(format_operator(operator))
    ours = read_model(path).operator
    theirs = of.load_operator(path.name, str(path.parent), plain_text=True)
    assert (type(ours), ours.terms) == (kind, terms)
    assert theirs.terms == (terms or {(): 0})


def test_an_interaction_operator_is_written_term_by_term(saved):
    h2 = load_model("h2").operator
    assert (
        read_model(saved(format_operator(h2))).operator.terms == of.get_fermion_operator(h2).terms
    )


@pytest.mark.parametrize(
    ("read", "content", "message"),
    [
        (read_model, OPERATOR[:-1], "line 3.*cut off"),
        (read_model, OPERATOR + " +\n", "line 3.*cut off"),
        (read_model, OPERATOR.replace("0.5", "nan"), "line 2.*finite"),
        (read_model, OPERATOR.replace("[2]", "[X2]"), "line 3.*factor"),
        (read_model, OPERATOR.replace("[2]", "[999999999]"), "line 3.*limit"),
        (read_model, "BosonOperator:\n1 [0]", "BosonOperator"),
        (read_model, marshal.dumps(("QubitOperator", {(): 1j})), "plain_text=True"),
        (read_model, gzip.compress(OPERATOR.encode(), mtime=0)[:-9], "cut off"),
        (read_model, EDGES, "as the lattice"),
        (read_lattice, OPERATOR, "as the model"),
        (read_lattice, "", "empty"),
        (read_model, "1e308 [X0] + 1e308 [X0]", "finite"),
        (read_lattice, "4 sites\n0 1\n1 2", "line 1.*named site"),
        (read_lattice, "Ring, open, v2\n0,1,0.5", "line 1.*title"),
        (read_lattice, "0,1\n#REF!,2", "line 2.*formula"),
        (read_lattice, '0,1,"0.5', "line 1.*cut off"),
        (read_lattice, "0 1\n1 -2", "line 2.*range"),
        (read_lattice, "0 1\n1 99999999999", "line 2.*range"),
        (read_lattice, "0 1\n1 nan", "line 2.*site"),
        (read_lattice, EDGES + "2,3", "line 4: t is missing"),
        (read_lattice, EDGES + "2", "line 4.*two sites"),
        (read_lattice, EDGES + "1,0,3", "line 4: repeats line 2"),
        (read_lattice, EDGES + "2,3,inf", "line 4.*finite"),
        (read_lattice, "0,1,0,5\n1,2,1,5", "line 1: 4 columns"),
        (read_lattice, EDGES + "2,3,(1.5)", "line 4.*negative"),
        (read_lattice, "0;1;1,500", "thousands"),
        (read_lattice, "Table 1\n0 1\n1 2", "line 1.*title"),
        (read_lattice, "0 1\n1 1", "line 2.*itself"),
    ],
)
def test_bad_files_are_refused_with_the_cause(saved, read, content, message):
    with pytest.raises(ValueError, match=f"input.data.*{message}"):
        read(saved(content))


@pytest.mark.parametrize("members", [1, 10])
def test_unpacked_size_is_limited(saved, monkeypatch, members):
    monkeypatch.setattr(document, "MAX_FILE_BYTES", 1000)
    with pytest.raises(ValueError, match="limit"):
        read_lattice(saved(gzip.compress(b"0 1\n" * (1000 // members)) * members))


def test_a_gzip_bomb_is_refused_whatever_its_trailer_says(saved):
    with pytest.raises(ValueError, match="200 times"):
        read_lattice(saved(gzip.compress(b"0" * 2**22) * 2000))


@settings(quick, max_examples=400)
@given(st.booleans(), st.integers(0, 40), st.integers(0, 40), st.binary(max_size=4))
def test_damaged_files_give_a_result_or_our_own_error(saved, edges, start, length, noise):
    read, data = (read_lattice, EDGES.encode()) if edges else (read_model, OPERATOR.encode())
    path = saved(data[:start] + noise + data[start + length :])
    try:
        read(path)
    except ValueError as error:
        assert str(path) in str(error)


def test_writing_replaces_a_file_or_says_why_not(tmp_path):
    write_atomically(tmp_path / "out", "old")
    write_atomically(tmp_path / "out", b"new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"]
    with pytest.raises(ValueError, match="does not exist"):
        write_atomically(tmp_path / "missing" / "out", "")
    with pytest.raises(ValueError, match="folder"):
        write_atomically(tmp_path, "")

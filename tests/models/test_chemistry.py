"""Geometries, MolecularData files, active spaces, and hf for bare operators."""

import gzip
import json
import logging
import sys
from contextlib import suppress
from itertools import combinations
from pathlib import Path

import h5py
import numpy as np
import openfermion
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom import levels, load_model
from fermiloom.models import chemistry
from fermiloom.models.active_space import frozen
from fermiloom.models.molecules import molecule
from fermiloom.models.readers import geometry, molecular_data
from fermiloom.models.readers.document import Document
from fermiloom.states.bits import initial_bits

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "inputs"
ATOMS = "O 0 0 0\nH 0.757 0.586 0\nH -0.757 0.586 0\n"
WATER = f"3\nwater\n{ATOMS}"
quick = settings(max_examples=100, deadline=None, derandomize=True)


@pytest.fixture
def xyz(tmp_path):
    pytest.importorskip("pyscf")

    def write(text):
        (tmp_path / "m.xyz").write_text(text)
        return tmp_path / "m.xyz"

    return write


def atoms_of(text, frame=None):
    document = Document(Path("m.xyz"), text.encode())
    assert geometry.recognises(document)
    return read_atoms(document, frame)


def read_atoms(document, frame=None):
    return geometry._atoms(document, geometry._chosen_frame(document, frame), None)


def saved(folder, model):
    data = openfermion.MolecularData([("H", (0, 0, 0))], "sto-3g", 1, filename=str(folder / "m"))
    data.n_electrons, data.nuclear_repulsion = model.electrons, model.integrals.constant
    data.one_body_integrals = model.integrals.one_body
    data.two_body_integrals = model.integrals.two_body.transpose(0, 2, 3, 1)
    data.save()
    return folder / "m.hdf5"


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.integers(1, 4)):
        data[rng.integers(len(data))] = rng.choice([rng.integers(256), *b"\n 09-#"])
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.2 else data)


@quick
@given(
    st.lists(st.tuples(st.integers(1, 118), st.floats(-9, 9), st.floats(-9, 9)), min_size=1),
    st.sampled_from([" ", "\t", ",", ", ", ";"]),
    st.sampled_from(["", "{}\n", " {}\n\n", "{}\n7\n", "{}\n# note\n", "{}\nH 1 2 3\n"]),
    st.sampled_from([str.lower, str.upper, "{}12".format, None]),
    st.sampled_from([[], ["0.25"]]),
)
def test_a_written_geometry_reads_back(rows, separator, header, label, extra):
    atoms = [(chemistry.ELEMENTS[n - 1], (k / 2, y, z)) for k, (n, y, z) in enumerate(rows)]
    lines = [
        separator.join([label(symbol) if label else str(row[0]), *map(repr, position), *extra])
        for row, (symbol, position) in zip(rows, atoms)
    ]
    assert atoms_of(header.format(len(atoms)) + "\n".join(lines)) == atoms


def test_frames_count_from_one():
    assert atoms_of(WATER + "1\n\nHe 0 0 1,5", 2) == [("He", (0, 0, 1.5))]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (WATER * 2, {}, "2 frames"),
        (WATER, {"frame": 0}, "no frame 0"),
        (f"4\nwater\n{ATOMS}", {}, "line 1: the count is 4"),
        (ATOMS + "H 0 0 0.01", {}, "line 4: this atom overlaps that of line 1"),
        (ATOMS + "Qq 0 0 5", {}, "line 4: unknown element"),
        (ATOMS + "H 0 0 nan", {}, "not a finite"),
        (WATER, {"basis": "sto-33g"}, "unknown basis"),
        (WATER, {"basis": "H S\n 1+1 1.0"}, "unknown basis"),
        (WATER, {"basis": __file__}, "unknown basis"),
        (WATER, {"basis": "cc-pv5z"}, "limit of 128"),
        ("U 0 0 0", {}, "no functions for U"),
        ("I 0 0 0", {"basis": "def2-svp"}, "core potential"),
        (WATER, {"charge": 10}, "no electrons"),
        (WATER, {"charge": -6}, "cannot hold 16"),
        (WATER, {"spin": 1}, "even spin from -4 to 4"),
    ],
)
def test_bad_geometries_are_refused_before_the_scf(xyz, monkeypatch, text, options, message):
    monkeypatch.delattr(chemistry, "converged_field")
    with pytest.raises(ValueError, match=message):
        load_model(xyz(text), **options)


def test_a_basis_name_is_not_a_path(xyz, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    Path("631g").write_text("He S\n 1.0 1.0\n")
    assert load_model(xyz("He 0 0 0"), basis="631g").size == 4
    assert load_model(xyz("He 0 0 0"), basis="6-31G(d,p)").size == 10


def test_an_unconverged_field_is_refused(xyz):
    from pyscf import gto

    with pytest.raises(ValueError, match="did not converge"):
        chemistry.converged_field(gto.M(atom=ATOMS, verbose=0), "water", gradient=1e-14, cycles=1)


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscf", None)
    (tmp_path / "m").write_text(WATER)
    with pytest.raises(ValueError, match=r"pip install 'fermiloom\[chemistry\]'"):
        load_model(tmp_path / "m")


@pytest.mark.parametrize(("charge", "spin", "active"), [(0, 0, 4), (0, 2, 4), (1, 1, 5)])
def test_active_spaces_match_casci(xyz, charge, spin, active):
    from pyscf import gto, mcscf, scf

    field = scf.RHF(gto.M(atom=ATOMS, basis="6-31g", charge=charge, spin=spin, verbose=0))
    expected = mcscf.CASCI(field.run(conv_tol=1e-12), 4, active).kernel()[0]
    result = levels(xyz(WATER), basis="6-31G", charge=charge, spin=spin, active=(active, 4))
    assert result.energies[0] == pytest.approx(expected, abs=1e-6)
    assert f"6-31g, charge {charge}, spin {spin}" in result.model


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are absent")
def test_sample_geometries():
    pytest.importorskip("pyscf")
    for name, known in json.loads((SAMPLES / "energies.json").read_text())["geometries"].items():
        energy = levels(SAMPLES / name, count=1).energies[0]
        assert energy == pytest.approx(known["fci_energy"], abs=1e-8)


def test_shuffled_orbitals_give_the_same_active_space(caplog):
    integrals = frozen(load_model("water").integrals, [], [6, 2, 0, 4, 5, 1, 3])
    with caplog.at_level(logging.INFO, "fermiloom"):
        result = levels(molecule(integrals, name="m", electrons=10, spin=0), active="4,3")
    assert result.energies == pytest.approx(levels("water", active="4,3").energies, abs=1e-10)
    assert "the core is 2 3 6 and the active ones are 4 5 7" in caplog.text


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("water", {"active": "4"}, "ELECTRONS,ORBITALS"),
        ("water", {"active": "3,4"}, "even number"),
        ("water", {"active": "4,5"}, "from 1 to 4"),
        ("water", {"active": "6,2"}, "cannot hold"),
        ("water", {"basis": "6-31g"}, "geometry"),
        ("hubbard", {"active": "2,2"}, "has none"),
        ("xyz", {"spin": 0}, "does not apply"),
    ],
)
def test_options_that_do_not_fit(model, options, message):
    with pytest.raises(ValueError, match=message):
        load_model(model, **options)


def test_spin_sets_the_default_sector_and_hf():
    triplet = load_model("h2", spin=2)
    assert initial_bits(triplet, "hf") == (1, 0, 1, 0)
    assert levels(triplet, count=1).spin == 2


@pytest.mark.parametrize("size", [4, 5])
def test_hf_of_an_operator_is_its_lowest_diagonal_element(size):
    rng = np.random.default_rng(size)
    operator = openfermion.FermionOperator()
    for p, q in combinations(range(size), 2):
        for term in f"{p}^ {q}^ {p} {q}", f"{q} {p}^ {q}^ {p}", f"{p} {p}^", f"{p}^ {q}":
            operator += openfermion.FermionOperator(term, rng.normal())
    diagonal = openfermion.get_sparse_operator(operator).diagonal().real
    for electrons in range(size + 1):
        best = min((e, k) for k, e in enumerate(diagonal) if k.bit_count() == electrons)[1]
        bits = initial_bits(load_model(operator, electrons=electrons), "hf")
        assert bits == tuple(map(int, f"{best:0{size}b}"))


def test_openfermions_own_molecule_gzipped(tmp_path):
    path = Path(openfermion.config.DATA_DIRECTORY) / "H2_6-31g_singlet_0.75.hdf5"
    (tmp_path / "m.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert levels(tmp_path / "m.gz").energies[0] == pytest.approx(-1.151688547501, abs=1e-9)


@settings(quick, max_examples=10)
@given(st.lists(st.integers(0, 6), min_size=1, unique=True))
def test_saved_molecular_data_reads_back(tmp_path_factory, orbitals):
    integrals = frozen(load_model("water").integrals, [], orbitals)
    model = molecule(integrals, name="m", electrons=2, spin=0)
    read = load_model(saved(tmp_path_factory.mktemp("hdf5"), model))
    assert (read.electrons, read.spin, read.integrals.constant) == (2, 0, integrals.constant)
    assert np.array_equal(read.integrals.one_body, integrals.one_body)
    assert np.array_equal(read.integrals.two_body, integrals.two_body)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (h5py.ExternalLink("other.hdf5", "x"), "is a link"),
        (False, "holds no numbers"),
        (np.eye(3), "has the shape"),
        (np.eye(120), "has the shape"),
        (np.full((2, 2), np.nan), "not finite"),
        (np.tri(2), "Hermitian"),
    ],
)
def test_bad_molecular_data(tmp_path, value, message):
    path = saved(tmp_path, load_model("h2"))
    with h5py.File(path, "r+") as file:
        del file["one_body_integrals"]
        file["one_body_integrals"] = value
    with pytest.raises(ValueError, match=message):
        load_model(path)


def test_oversized_molecular_data_is_not_loaded(tmp_path):
    with h5py.File(tmp_path / "m", "w") as file:
        file["one_body_integrals"] = np.eye(500)
        file.create_dataset("two_body_integrals", (500,) * 4, float, chunks=(2,) * 4)[
            0, 0, 0, 0
        ] = 1
    with pytest.raises(ValueError, match="past the limit"):
        load_model(tmp_path / "m")


def test_damaged_copies_give_a_result_or_a_value_error(tmp_path):
    rng = np.random.default_rng(0)
    hdf5 = saved(tmp_path, load_model("h2")).read_bytes()
    for reader, data in (read_atoms, WATER.encode()), (molecular_data.read, hdf5):
        results = 0
        for _ in range(500):
            with suppress(ValueError):
                reader(Document(Path("m"), damaged(data, rng)))
                results += 1
        assert 0 < results < 500

"""Geometries as programs and people write them, and the orbitals that come of them."""

import logging
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fermiloom import encode, levels, load_model
from fermiloom.models.basis_sets import all_electron_shells
from fermiloom.models.readers import geometry
from fermiloom.models.readers.document import Document

pytest.importorskip("pyscf")

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "inputs"
WATER = [("O", (0, 0, 0.1173)), ("H", (0, 0.7572, -0.4692)), ("H", (0, -0.7572, -0.4692))]
CHAIN = "H 0 0 0\nH 0 0 1\nH 0 0 2\n"
CORNERS = 0.629 * np.array([(1, 1, 1), (1, -1, -1), (-1, 1, -1), (-1, -1, 1)])


def ring(count, radius, height=0):
    angles = 2 * np.pi * np.arange(count) / count
    return [("H", (radius * np.cos(a), radius * np.sin(a), height)) for a in angles]


def atoms_of(text, frame=None):
    whole = document(text)
    return geometry._atoms(whole, geometry._chosen_frame(whole, frame), None)


def document(text):
    result = Document(Path("m.xyz"), text.encode())
    assert geometry.recognises(result)
    return result


def read(text, **options):
    return geometry.read(document(text), **options)


def turned(atoms, seed, decimals=13):
    matrix = Rotation.random(random_state=seed).as_matrix()
    positions = np.array([x for _, x in atoms]) @ matrix + [0.3, 1.234567, -2]
    rows = zip(atoms, positions.round(decimals))
    return "".join(f"{symbol} {x} {y} {z}\n" for (symbol, _), (x, y, z) in rows)


def ground(model):
    return levels(model, count=1).energies[0]


def test_ions_with_an_odd_number_of_protons():
    assert ground(read("He 0 0 0\nH 0 0 0.775", charge=1)) == pytest.approx(-2.851600507, abs=1e-9)
    assert read("O 0 0 0\nH 0 0 0.97", charge=-1).electrons == 10


@pytest.mark.parametrize(
    "line",
    [
        "{symbol} {z}.0 {short}",
        "{name} {z}.0 {long}",
        "{symbol} {z} {long}",
        "{symbol} 0 {short}",
        "{symbol} -1 {long}",
        "{symbol}(Fragment=1) {frozen} {long}",
        "{symbol} {k} {long}",
        "{k} {z} 0 {long}",
        "{k} {z} {long}",
        "{k} {symbol} {z}.0000 {long}",
        "{symbol} {long} {charge}",
        "{symbol} {long} 0.1 0.2 0.3",
    ],
)
@pytest.mark.parametrize("header", ["", "3\n\n", "0 1\n"])
def test_columns_around_the_coordinates(line, header):
    lines = [
        line.format(
            symbol=symbol,
            name={"O": "OXYGEN", "H": "HYDROGEN"}[symbol],
            z={"O": 8, "H": 1}[symbol],
            charge={"O": -0.8, "H": 0.4}[symbol],
            k=k,
            frozen=-(k % 2),
            short=" ".join(map(str, position)),
            long=" ".join(f"{x:.6f}" for x in position),
        )
        for k, (symbol, position) in enumerate(WATER, 1)
    ]
    assert atoms_of(header + "\n".join(lines)) == WATER


def test_the_energy_of_gamess_water():
    text = "O 8.0 0 0 0.1173\nH 1.0 0 0.7572 -0.4692\nH 1.0 0 -0.7572 -0.4692"
    assert ground(read(text)) == pytest.approx(-75.012578241, abs=1e-9)


@pytest.mark.parametrize(
    ("comment", "options", "sector"),
    [
        ("1 1", {}, (2, 0)),
        ("+1,3", {}, (2, 2)),
        ("Charge = 1 Multiplicity = 3", {}, (2, 2)),
        ("# charge: -1, mult: 1", {}, (4, 0)),
        ('total_charge="1.0" spin=3', {}, (2, 2)),
        ("charge 1- spin=2", {}, (4, 2)),
        ("chrg=0 uhf=3", {}, (3, 3)),
        ("the quartet", {}, (3, 3)),
        ("12 500", {}, (3, 1)),
        ("charge=0.25 energy=-1.5 a.u.", {}, (3, 1)),
        ("1 3", {"charge": 0}, (3, 1)),
        ("1 3", {"sector": (None, 0)}, (2, 0)),
    ],
)
def test_the_comment_gives_the_sector_unless_an_option_does(comment, options, sector):
    model = read(f"3\n{comment}\n{CHAIN}", **options)
    assert (model.electrons, model.spin) == sector


def test_what_the_comment_gave_is_logged(caplog):
    with caplog.at_level(logging.INFO, "fermiloom"):
        assert ground(read(f"3\n1 1\n{CHAIN}")) == pytest.approx(-1.224876618, abs=1e-9)
        read(f"3\na cation, in bohr\n{CHAIN}")
    for words in "charge 1, from", "multiplicity 1, from", "in bohr, from", "no charge could":
        assert words in caplog.text


@pytest.mark.parametrize(
    ("comment", "units", "bohr"),
    [
        ("in Bohr", None, True),
        ("units=a.u.", None, True),
        ("H2 (atomic units)", None, True),
        ("converted from bohr to angstrom", None, False),
        ("energy in a.u., forces in hartree/bohr", None, False),
        ("in bohr", "angstrom", False),
        ("in Å", "bohr", True),
    ],
)
def test_units(comment, units, bohr):
    repulsion = read(f"2\n{comment}\nH 0 0 0\nH 0 0 1.4", units=units).integrals.constant
    assert repulsion == pytest.approx((1 if bohr else 0.529177211) / 1.4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"3\nbohr or angstrom\n{CHAIN}", "line 2: .* --units"),
        (f"3\ncharge=1 charge=2\n{CHAIN}", "line 2: .* --charge"),
        (f"3\nmultiplicity 1\n{CHAIN}", "line 2: .* 3 electrons cannot"),
        (f"2\n\n{CHAIN}", "the count is 2"),
        ("O 0 0 0.12 -0.8\nH 0 0.76 -0.47 0.4\nH 0 -0.76 -0.47 0.4", "may be a flag"),
    ],
)
def test_doubtful_files_are_refused(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_qm9s_numbers_and_last_lines():
    frame = (
        "2\ngdb 1\t2.5\nH\t1.5*^-6\t0.\t0.\t0.0\nH\t0.\t0.\t.74\t0.0\n4400.1\n[H][H]\nInChI=1S\n"
    )
    assert atoms_of(frame * 2, 2) == [
        ("H", (1.5e-6, 0, 0)),
        ("H", (0, 0, 0.74)),
    ]


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the sample files are absent")
def test_samples():
    for name, energy in ("water_qm9.xyz", -75.014042888), ("h3plus_qibochem.xyz", -1.224876618):
        assert ground(load_model(SAMPLES / name)) == pytest.approx(energy, abs=1e-9)


@pytest.mark.parametrize(
    ("basis", "symbol"),
    [
        *((basis, "I") for basis in ("def2-mtzvp", "pob-tzvp-rev2", "minao")),
        *((basis, "C") for basis in ("ccecp-cc-pv6z", "bfd-vdz", "crenbl")),
    ],
)
def test_a_valence_basis_is_refused(basis, symbol):
    with pytest.raises(ValueError, match="core potential"):
        all_electron_shells(basis, symbol)


def test_the_same_sets_serve_where_they_have_a_core():
    for basis, symbol in ("minao", "C"), ("def2-mtzvp", "Br"), ("sto-3g", "I"), ("3-21g", "Li"):
        assert all_electron_shells(basis, symbol)


@pytest.mark.parametrize("decimals", [3, 4, 6, 13])
def test_water_costs_what_the_built_in_does(decimals, caplog):
    text = turned(WATER, decimals, decimals)
    with caplog.at_level(logging.INFO, "fermiloom"):
        clean, noisy = read(text), read(text, keep_noise=True)
    assert encode(clean).terms == encode("water").terms == 1086 < encode(noisy).terms
    assert caplog.text.count("rounding noise") == 1
    assert ground(clean) == pytest.approx(ground(noisy), abs=1e-10 + 100.0**-decimals)


def test_a_small_real_distortion_is_kept():
    text = "O 0 0 0\nH 0.757213 0.586521 0\nH -0.757413 0.586521 0"
    assert encode(read(text)).terms > 1086
    assert ground(read(text)) == pytest.approx(ground(read(text, keep_noise=True)), abs=1e-10)


@pytest.mark.parametrize(
    ("atoms", "basis", "share"),
    [
        ([("N", (0, 0, 0)), ("N", (0, 0, 1.1))], "sto-3g", 0.16),
        ([("O", (0, 0, 0)), ("H", (0, 0, 0.97))], "sto-3g", 0.36),
        ([("C", (0, 0, 0)), *(("H", x) for x in CORNERS)], "sto-3g", 0.26),
        ([("N", (0, 0, 0)), *ring(3, 0.94, 0.38)], "sto-3g", 0.41),
        (ring(4, 0.9), "sto-3g", 0.29),
        ([("C", (0, 0, 0))], "cc-pvdz", 0.14),
    ],
)
def test_orbitals_are_sparse_and_do_not_depend_on_the_axes(atoms, basis, share):
    first, second, rounded = (
        read(turned(atoms, *way), basis=basis).integrals for way in [(1,), (2,), (3, 4)]
    )
    assert second.one_body == pytest.approx(first.one_body, abs=1e-8)
    assert abs(second.two_body - first.two_body).max() < 1e-8
    assert abs(rounded.two_body - first.two_body).max() < 1e-3
    assert np.array_equal(rounded.two_body != 0, first.two_body != 0)
    assert np.mean(first.two_body != 0) < share

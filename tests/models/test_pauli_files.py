"""Pauli labels in text, CSV, JSON and HDF5, and operators typed in place."""

import json
import logging
from pathlib import Path

import h5py
import numpy as np
import openfermion as of
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import SparsePauliOp

import fermiloom
from fermiloom.models import load_model
from fermiloom.models.readers import read_lattice
from fermiloom.models.readers.expression import parse_operator

SAMPLES = Path(__file__).parents[3] / "shared" / "inputs"
TERMS = {((0, "X"), (1, "Y")): 0.5, ((0, "Z"),): -0.25, (): 2}
DIALECTS = [
    "XYI 0.5\nZII -0.25\nIII 2",
    "0.5 XYI\n-0.25 ZII\n2 III\n",
    "XYI\n(0.5+0j)\nZII\n(-0.25+0j)\nIII\n(2+0j)\n",
    "0.5\nXYI\n-0.25\nZII\n2\nIII\n",
    "# a note\nMy XXZ model\nxyi\t.25\nZII\t\u22122.5D-1 # another\n\nIII\t2\nXYI\t.25",
    "Pauli string,Coefficient\nXYI,0.5\nZII,-0.25\nIII,2\n,\n",
    'sep=;\n"label";"coeff"\n"XYI";0,5\n"ZII";-0,25\n"III";2',
    '"label","coefficient"\n"XYI","0.5"\n"ZII","-0.25"\n"III","2"',
    "XYI 0.5+0j\nZII -0.25+0j\nIII (2 + 0j)",
    "Number of qubits = 3\nThe Hamiltonian is  (2) [I2]\n+ (-0.25) [Z0]\n+ (0.5) [X0 Y1]",
    "XYI 0,5\nZII -0,25\nIII 2",
    ",label,coeff\n0,XYI,(0.5+0j)\n1,ZII,(-0.25+0j)\n2,III,(2+0j)",
    "1 0.5 XYI\n2 -0.25 ZII\n3 2 III",
    "imag,real,label,note\n0,0.5,XYI,hop\n,-0.25,ZII,field\n0,2,III,shift",
    "XYI 0.5 0.0\nZII -0.25 0.0\nIII 2 0",
    "| label | weight |\n|---|---|\n| XYI | 0.5 |\n| ZII | -0.25 |\n| III | 2 |",
    "XYI: 0.5\nZII: -0.25\nIII: 2",
    "0.5 X Y I\n-0.25 Z I I\n2 I I I",
    "0.5 * XYI\n- 0.25 * ZII\n+ 2.0 * III",
    "0.5+0.j * XYI +\n-0.25+0.j * ZII +\n2.+0.j * III",
    "0.5 XYI - 0.25 ZII + 2 III",
    "2.0\n0.5 X0 Y1 I2\n-0.25 Z0",
    "X0 Y1,0.5\nZ0,-0.25\nI2,2",
    "H = 0.5 X0 Y1 - 0.25 Z0\n + 2 I2",
    '{"XYI": 0.25, "ZII": [-0.25, 0], "III": {"real": 2, "imag": 0}, "XYI": "0.25+0j"}',
    '{"note": "run #3", "n": 3, "op": {"X0 Y1 I2": 0.5, "Z0": -0.25, "": 2}}',
    '[[{"0": "X", "1": "Y", "2": "I"}, 0.5], [{"0": "Z"}, -0.25], [{}, 2]]',
    '[[0.5, "XYI"], [-0.25, "ZII"], [2, "III"]]',
    '[["XYI", 0.5, 0], ["ZII", -0.25, 0], ["III", 2, 0]]',
    '{"paulis": ["XYI", "ZII", "III"], "coeffs": [0.5, -0.25, 2], "n_qubits": 3}',
    '{"op": "XYI", "coeff": 0.5}\n{"op": "ZII", "coeff": -0.25}\n{"op": "III", "coeff": 2}',
    "[('XYI', np.complex128(0.5+0j)), ('ZII', (-0.25+0j)), ('III', 2),]",
    "('XYI', 0.5),\n('ZII', -0.25),\n('III', 2),\n",
    "[('YX', [1, 0], 0.5), ('Z', [0], -0.25), ('I', [2], 2)]",
    "H = {'XYI': .5, 'ZII': -0.25, 'III': 2.}",
    "SparsePauliOp.from_list([('IYX', 0.5), ('IIZ', -0.25), ('III', 2)])",
    "  (2) [I2]\n+ (-0.25) [Z0]\n+ ((0.5+0j)) [X0 Y1]",
    "0.5 * (X(0) @ Y(1)) + -0.25 * Z(0) + (2+0j) * I([0, 1, 2])",
    "(\n    0.25 * (2 * X(0) @ Y(1)\n  + -1 * Z(0))\n  + I()\n  + I(2)\n)",
    "0.5 * X(0) @ Y(1)\n+ 2.0 * I\n+ -0.25 * Z(0) @ I(2)",
    "0.5*(PauliX(wires=[0]) @ PauliY(wires=[1])) + -0.25*(PauliZ(wires=[0])) + 2*Identity(2)",
]


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (path := tmp_path / "h.txt").write_text(text, "utf-8")
        return load_model(path, **options)

    return load


@pytest.mark.parametrize("text", DIALECTS)
def test_dialects(load, text):
    model = load(text)
    assert (model.size, model.fermionic, model.operator.terms) == (3, False, TERMS)


@settings(max_examples=40, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(
    st.lists(
        st.tuples(st.text("IXYZ", min_size=3, max_size=3), st.complex_numbers(max_magnitude=1e6)),
        min_size=1,
        max_size=6,
    )
)
def test_what_qiskit_prints_has_qiskits_matrix(load, terms):
    operator = SparsePauliOp.from_list(terms)
    expected = operator.to_operator().reverse_qargs().data
    for text, end in ((repr(operator), None), (repr(operator.to_list()), "right")):
        found = of.get_sparse_operator(load(text, qubit_zero=end).operator, 3).toarray()
        assert found == pytest.approx(expected, abs=1e-7 * max(1, *abs(operator.coeffs)))


def test_the_end_that_is_qubit_0_is_logged_and_can_be_turned(load, caplog):
    caplog.set_level(logging.INFO, "fermiloom")
    assert load("ZII 1").operator.terms == {((0, "Z"),): 1}
    assert "left end" in caplog.text and "--qubit-zero right" in caplog.text
    assert load("ZII 1", qubit_zero="right").operator.terms == {((2, "Z"),): 1}
    assert "is the right end" in caplog.text
    assert load(repr(SparsePauliOp("ZII")), qubit_zero="left").operator.terms == {((0, "Z"),): 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("XX 1\nZZZ 2", "two kinds or lengths"),
        ("XQ 1\nZZ 2", "line 1: expected a Pauli label"),
        ("label,coeff\nconstant,0.5\nZZ,2", "line 2: expected a Pauli label"),
        ("XX,(0.5)\nZZ,2", "spreadsheet's negative"),
        ('{"hamiltonian": {"XX": null}, "number": {"ZZ": 1}}', "XX"),
        ("x y 1\ny z 2", "expected a Pauli label|not a known format"),
        ("XX abc\nZZ 2", "line 1: expected a Pauli label"),
        ("XX 1\nZZ", "line 2: expected a Pauli label"),
        ("XX 1\nZZ,#REF!", "line 2: expected a Pauli label"),
        ("XX\n1\nZZ", "cut off"),
        ("3\n0.5 X0\n0.5 Z1", "line 1: expected a Pauli label"),
        ("XX,0,5\nZZ,1,5", "name the columns"),
        ("XX;1,234\nZZ;2,500", "decimals or thousands"),
        ("XX nan\nZZ 1", "not finite"),
        ("0.5 X0 X0", "twice"),
        ("0.5 X99999999", "past the limit"),
        ("0.5 X0 + 0.3 Z1 +", "cut off"),
        ("0.5 * (X(0) @ Z(1)", "cut off"),
        ("0.5 * X('a')", "numbered qubits"),
        ("X0 X1\nX1 X2", "not a known format"),
        ('{"XX": 1, "ZZ": 2, "ZQ": 3}', "ZQ"),
        ('{"XX": 1, "ZZ": NaN}', "ZZ"),
        ('{"XX": 1, "ZZ": 2', "cut off"),
        ('{"a": {"XX": 1}, "b": {"ZZ": 1}}', "--key from 'a', 'b'"),
        ('{"labels": ["XX", "ZZ", "YY"], "coeffs": [1, 2]}', "YY"),
        ("[('XX', __import__('os').getpid())]", "cannot read"),
        (repr(SparsePauliOp(["XX"] * 1001)), "left terms out"),
        ("[" * 100_000 + '"X"', "nest too deeply"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(load, text, message):
    with pytest.raises(ValueError, match=message):
        load(text)


def test_keys_in_json(load):
    text = json.dumps({"hamiltonian": {"XI": 1}, "data": {"number": {"IZ": 2}}})
    assert load(text).operator.terms == {((0, "X"),): 1}
    for key in ("number", "/data/number"):
        assert load(text, key=key).operator.terms == {((1, "Z"),): 2}
    with pytest.raises(ValueError, match="no operator has the key 'numbr'.*from 'data/number'"):
        load(text, key="numbr")


def test_hamlib(tmp_path):
    fermions = of.fermi_hubbard(2, 1, 1.0, 4.0)
    with h5py.File(path := tmp_path / "lib.hdf5", "w") as file:
        file["dimer/ham_JW-4"] = str(of.jordan_wigner(fermions))
        file["dimer/ham_molec-4"] = np.bytes_(str(fermions))
        file["graph"] = np.eye(2)
        file["elsewhere"] = h5py.ExternalLink("other.hdf5", "/")
    assert load_model(path, key="ham_JW-4").operator == of.jordan_wigner(fermions)
    assert load_model(path, key="/dimer/ham_molec-4").operator == fermions
    with pytest.raises(ValueError, match="holds 2 operators; choose with --key"):
        load_model(path)


def test_sites_named_like_paulis_still_make_an_edge_list(tmp_path):
    (path := tmp_path / "edges.txt").write_text("X0 X1 0.5\nX1 X2 0.7")
    assert read_lattice(path).edges == ((0, 1), (1, 2))
    path.write_text("XX 0.5\nZZ 0.7")
    with pytest.raises(ValueError, match="pass it as the model"):
        read_lattice(path)


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the samples are not part of the project")
@pytest.mark.parametrize(
    ("name", "electrons", "energy"),
    [("h3plus_symmer.json", 2, -1.2744127), ("bose_hubbard_hamlib_qedc.json", None, -1)],
)
def test_samples(name, electrons, energy):
    assert fermiloom.levels(SAMPLES / name, electrons=electrons).energies[0] == pytest.approx(
        energy
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Z0 Z1", of.QubitOperator("Z0 Z1")),
        ("0.5 X0 X1 + Z2", of.QubitOperator("0.5 [X0 X1] + [Z2]")),
        ("z1*y0-2*X3 - 1", of.QubitOperator("[Y0 Z1] - 2 [X3] - 1 []")),
        ("Z1 -1+2j X0", of.QubitOperator("[Z1] + (-1+2j) [X0]")),
        ("(X0 + Y0)(Z1 - 2)", of.QubitOperator("[X0 Z1] + [Y0 Z1] - 2 [X0] - 2 [Y0]")),
        ("0^ 1 + 1^ 0", of.FermionOperator("[0^ 1] + [1^ 0]")),
        (
            "2 * 0^ 0 - 0.5 1 3^ + 3 [2] + 1.0",
            of.FermionOperator("2 [0^ 0] - .5 [1 3^] + 3 [2] + []"),
        ),
    ],
)
def test_typed_operators(text, expected):
    assert parse_operator(text).operator == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "cut off"),
        ("energy", "did not expect 'energy'"),
        ("2 0^ 1", "coefficient or a mode"),
        ("0^ 0 - 1", "coefficient or a mode"),
        ("0^ 1 + Z0", "did not expect 'Z0'"),
        ("0.5 X0 0.3 Z1", "is missing"),
        ("(" * 99 + "X0" + ")" * 99, "nest"),
        (" ".join(["(" + "+".join(f"X{q}" for q in range(1001)) + ")"] * 2), "past the limit"),
    ],
    ids=lambda value: value[:20],
)
def test_typed_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        parse_operator(text)

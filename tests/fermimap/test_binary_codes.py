"""OpenFermion's binary codes as encodings, and the mode order of a user's own table."""

import numpy as np
import openfermion as of
import pytest

import fermiloom
import fermimap

HUBBARD = of.fermi_hubbard(3, 1, 1.0, 4.0, 0.3, 0.2, periodic=False)
HUBBARD += of.FermionOperator("0.3j [0^ 4] - 0.3j [4^ 0] + 0.7 [2^ 2]")
BY_SPIN = of.interleaved_code(6) * (of.checksum_code(3, 0) + of.checksum_code(3, 1))
CODES = {
    "jordan-wigner": of.jordan_wigner_code(6),
    "bravyi-kitaev": of.bravyi_kitaev_code(6),
    "parity": of.parity_code(6),
    "interleaved": of.interleaved_code(6),
    "holes": of.BinaryCode(np.eye(6, dtype=int), ["w0 + 1", "w1", "w2", "w3 + 1", "w4", "w5"]),
    "odd": of.checksum_code(6, 1),
    "by spin": BY_SPIN,
    "concatenated": of.checksum_code(6, 1) * of.bravyi_kitaev_code(5),
}


@pytest.mark.parametrize("code", CODES.values(), ids=CODES)
def test_operators_and_states_are_openfermions(code):
    encoding = fermimap.build(code, HUBBARD)
    assert encoding.n_qubits == code.n_qubits
    assert encoding.encode(HUBBARD).to_openfermion() == of.binary_code_transform(HUBBARD, code)
    word = [encoding.representative([0, 1, 2]) >> q & 1 for q in range(code.n_qubits)]
    assert [n.evaluate(word) for n in code.decoder] == [1, 1, 1, 0, 0, 0]


@pytest.mark.parametrize("name", ["parity", "holes", "by spin"])
@pytest.mark.parametrize("backend", ["subspace", "qsim"])
def test_evolution_is_the_same_in_a_code(name, backend):
    options = {"initial": "111000", "time": 0.7, "steps": 3, "backend": backend}
    expected = fermiloom.evolve(HUBBARD, **options).populations
    found = fermiloom.evolve(HUBBARD, encoding=CODES[name], **options).populations
    assert found == pytest.approx(expected, abs=1e-5)


def test_levels_of_the_sector_that_a_code_holds():
    expected = fermiloom.levels(HUBBARD, electrons=3, spin=1).energies
    found = fermiloom.levels(HUBBARD, electrons=3, spin=1, encoding=BY_SPIN).energies
    assert found == pytest.approx(expected)
    with pytest.raises(ValueError, match="does not hold every state"):
        fermiloom.levels(HUBBARD, encoding=BY_SPIN)
    with pytest.raises(ValueError, match="do not taper"):
        fermiloom.levels(HUBBARD, encoding=BY_SPIN, taper=True)


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        (of.weight_one_segment_code() * 2, {}, "not linear"),
        (of.BinaryCode([[1, 1], [0, 1]], ["w0", "w1"]), {}, "does not undo"),
        (of.checksum_code(3, 0) * 2, {}, "changes a parity that the code fixes"),
        (BY_SPIN, {"occupied": [0, 1]}, r"an even count in modes \[0, 2, 4\]"),
        (BY_SPIN, {"mode_order": [1, 0, 2, 3, 4, 5]}, "leave out the mode order"),
        (of.parity_code(4), {}, "cannot encode 4 modes"),
        (3, {}, "give a name"),
    ],
)
def test_refusals(code, options, message):
    with pytest.raises(ValueError, match=message):
        fermimap.build(code, HUBBARD, **options)


def test_compare_skips_a_code_that_does_not_apply():
    result = fermiloom.compare(HUBBARD, encodings=["jw", of.checksum_code(3, 0) * 2])
    assert [skipped.encoding for skipped in result.skipped] == ["binary-code"]


def test_own_tables_cost_what_the_built_in_does(tmp_path):
    images = ["Z" * mode + pauli for mode in range(6) for pauli in "XY"]
    (path := tmp_path / "mine.txt").write_text("\n".join(images))
    encodings = ["jw", fermimap.from_majoranas(images), path, of.jordan_wigner_code(6)]
    gates = {}
    for order in ("auto", "natural"):
        rows = fermiloom.compare("hubbard", lattice=3, encodings=encodings, mode_order=order).rows
        (gates[order],) = {row.two_qubit_gates for row in rows}
    assert gates["auto"] < gates["natural"]


def test_a_built_encoding_keeps_its_order():
    built = fermimap.build("jw", HUBBARD, mode_order=[5, 1, 2, 3, 4, 0])
    encoded = fermiloom.encode(HUBBARD, encoding=built, mode_order="auto")
    assert encoded.mode_order == built.mode_order

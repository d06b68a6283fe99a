from pathlib import Path

import pytest

from fermiloom.circuits.drawing import circuit_text
from fermiloom.circuits.gates import Circuit, Gate


def test_a_diagram_keeps_gates_apart_and_in_order():
    gates = [Gate("CX", (2, 0)), Gate("RZ", (1,), 0.5), Gate("S_DAG", (0,)), Gate("M", (2,))]
    assert circuit_text(Circuit(3, gates), "abc").splitlines() == [
        "a ─⊕───S†──────",
        "b ─┼─Rz(0.5)───",
        "c ─●─────────M─",
    ]


def test_a_small_circuit_is_drawn_whole_and_a_large_one_says_what_is_shown(cli):
    small = cli("circuit xyz --lattice 2 --steps 1 --order 1").out
    assert "⊕" in small and "Only the start" not in small
    assert "Only the start is shown" in cli("circuit --lattice 2x2").out
    assert "too many to draw" in cli("circuit --lattice 30 --steps 1").out


def test_a_picture_is_recommended_only_until_one_is_saved(cli):
    wide = "circuit xyz --lattice 40 --steps 1 --order 1 --set jx=0,jy=0"
    assert "-o FILE.png" in cli(f"{wide} -o gates.csv").out
    saved = cli(f"{wide} -o wide.png")
    assert "40 qubits" in saved.out and "FILE.png" not in saved.out
    assert Path("wide.png").read_bytes().startswith(b"\x89PNG")
    assert "⊕" in cli("circuit xyz --lattice 2 --steps 1 -o small.png").out


def test_json_counts_what_the_file_holds(cli_json):
    result = cli_json("circuit --lattice 2x2 --steps 1 --qasm-version 3 -o c.qasm")
    text = Path("c.qasm").read_text()
    assert text.startswith("OPENQASM 3.0;")
    assert text.count("\ncx ") == result["two_qubit_gates"]
    assert [result["readout"][mode]["qubits"] for mode in result["mode_order"]] == [
        [q] for q in range(8)
    ]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("circuit --qasm-version 4", "use 2 or 3"),
        ("circuit --lattice 2 --steps 1000000000000", "fewer steps"),
        ("compare --device torino", "such as fake_boston"),
        ("compare --device fake_torin", "fake_torino"),
    ],
)
def test_bad_input_is_refused(cli, line, message):
    result = cli(line)
    assert result.status == 2 and message in result.err


def test_an_encoding_wider_than_the_device_says_so_in_its_row(cli):
    out = cli("compare spinless --lattice complete:5 --encodings jw,aux --device fake_manila").out
    fits, wide = [line for line in out.splitlines() if line.startswith(("jordan", "aux"))][2:]
    assert "only 5 qubits" in wide and "only" not in fits
    assert "simulated" in out

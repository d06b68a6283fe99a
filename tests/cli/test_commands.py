import csv
import json
from pathlib import Path
from unittest.mock import ANY

import numpy as np
import openfermion
import pytest

from fermiloom.cli.registry import COMMANDS

SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


@pytest.mark.parametrize(
    "name", [name for name in COMMANDS if COMMANDS[name].output.metavar == "FILE"]
)
def test_defaults_work_and_a_json_file_holds_what_is_printed(cli, cli_json, name):
    default = {"packet": "particle", "thermal": "xyz", "spectrum": "water"}.get(name, "hubbard")
    assert default in cli(name).out.lower()
    printed = cli_json(f"{name} -o result.json")
    assert json.loads(Path("result.json").read_text()) == {
        "format_version": 1,
        "result": ANY,
        **printed,
    }


@pytest.mark.parametrize(
    ("line", "suffix"),
    [
        ("compare --lattice 2", "svg"),
        ("encode xyz --lattice 2", "png"),
        ("levels --lattice 2", "pdf"),
        ("evolve --lattice 2 --observe energy", "png"),
    ],
)
def test_pictures(cli, line, suffix):
    assert cli(f"{line} -o plot.{suffix}").status == 0
    assert Path(f"plot.{suffix}").read_bytes().startswith(SIGNATURES[suffix])


def test_compare_finds_the_auxiliary_counts(cli, cli_json):
    (row,) = cli_json("compare hubbard --lattice 4x4 --encodings aux")["rows"]
    assert (row["encoding"], row["qubits"], row["max_weight"]) == ("auxiliary", 60, 4)
    printed = cli("compare hubbard --lattice 4x4 --encodings aux").out.splitlines()
    assert list(map(str, row.values())) in [line.split() for line in printed]


def test_encode_writes_what_openfermion_reads(cli, cli_json):
    expected = openfermion.jordan_wigner(openfermion.fermi_hubbard(2, 1, 1.0, 4.0, periodic=False))
    assert "X0" not in cli("encode --lattice 2 -o dimer.data").out
    assert openfermion.load_operator("dimer", ".", plain_text=True) == expected
    listed = cli_json("encode --lattice 2")["operator"]
    terms = (openfermion.QubitOperator(label, complex(re, im)) for label, re, im in listed)
    assert sum(terms, openfermion.QubitOperator()) == expected


def test_levels_of_the_dimer(cli_json):
    result = cli_json("levels --lattice 2 --set u=8 --electrons 2 --count 1")
    assert result["energies"] == pytest.approx([4 - np.sqrt(20)])


def test_one_hop_is_a_rabi_oscillation_in_json_and_csv(cli_json):
    result = cli_json("evolve spinless --lattice 2 --initial 10 --observe energy -o hop.csv")
    assert "probabilities" not in result
    times = np.linspace(0, 1, 11)
    expected = np.column_stack([np.cos(times) ** 2, np.sin(times) ** 2])
    np.testing.assert_allclose(result["populations"], expected, atol=1e-5)
    heading, *rows = csv.reader(Path("hop.csv").read_text().splitlines())
    assert heading == ["time", "0", "1", "energy"]
    columns = [result["times"], result["populations"], result["observables"]["energy"]]
    np.testing.assert_array_equal(np.array(rows, float), np.column_stack(columns))


def test_shots_are_decoded_and_repeatable(cli, cli_json):
    line = "evolve spinless --lattice 2 --initial 10 --encoding bk --shots 2000"
    shares = cli_json(line)["probabilities"]
    assert shares == pytest.approx({"10": np.cos(1) ** 2, "01": np.sin(1) ** 2}, abs=0.05)
    assert ["01", f"{shares['01']:.4f}"] in [row.split() for row in cli(line).out.splitlines()]


def test_a_file_name_is_never_markup_or_a_formula(cli):
    name = "_[red]$x^^$.txt"
    Path(name).write_text("FermionOperator:\n1.0 [0^ 1] +\n1.0 [1^ 0]\n")
    result = cli(["evolve", name, "--initial", "10", "--observe", name, "-o", "plot.svg"])
    assert result.status == 0, result.err
    assert "_[red]$x^^$" in result.out
    assert Path("plot.svg").read_text().count("_[red]$x^^$") == 2

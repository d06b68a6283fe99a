from pathlib import Path

import pytest

import fermiloom

SMALL = "noise spinless --lattice 2x2 --steps 2 --trajectories 600"


def test_a_row_depends_on_its_seed_and_not_on_threads_or_other_rows(cli_json):
    rows = cli_json(f"{SMALL} --encodings jw,aux --error-rates 0,0.01 --threads 1")["rows"]
    alone = f"{SMALL} --encodings aux --error-rates 0.01 --threads 3"
    assert cli_json(alone)["rows"] == rows[3:]
    assert cli_json(f"{alone} --seed 1")["rows"][0]["error"] != rows[3]["error"]
    assert [rows[2][key] for key in ("error", "postselected_error", "kept")] == [0, 0, 1]
    assert 0 < rows[3]["postselected_error"] < rows[3]["error"]


def test_readout_noise_alone_has_a_closed_form():
    options = {"lattice": 2, "initial": "10", "t": 0, "encodings": "jw", "error_rates": 0}
    (row,) = fermiloom.noise("spinless", readout_error=0.1, trajectories=20_000, **options).rows
    assert row.error == pytest.approx(0.1, abs=4 * row.standard_error)
    assert row.kept == pytest.approx(0.81)


def test_noisy_checks_cost_gates_but_leave_the_raw_error(cli_json):
    line = f"{SMALL} --encodings aux --error-rates 0.001"
    (free,), (paid,) = cli_json(line)["rows"], cli_json(f"{line} --noisy-checks")["rows"]
    assert paid["check_gates"] > free["check_gates"] == 0
    assert paid["error"] == free["error"]


def test_an_encoding_that_does_not_apply_is_set_apart(cli_json):
    result = cli_json("noise spinless --lattice complete:4 --steps 1 --encodings jw,compact")
    assert {row["encoding"] for row in result["rows"]} == {"jordan-wigner"}
    assert [each["encoding"] for each in result["skipped"]] == ["compact"]


def test_the_report_and_the_plot(cli):
    result = cli("noise xyz --lattice 3 --commutator --error-rates 0,0.01 -o noise.png")
    assert "stabilizers is left out" in result.out
    assert Path("noise.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--error-rates 1.5", "probability from 0 to 1"),
        ("--error-rates low", "probability from 0 to 1"),
        ("--error-rates ,", "at least one error rate"),
        ("--idle-error nan", "the idle error"),
        ("--trajectories 1", "number of trajectories"),
        ("--lattice 6x6 --encodings jw", "2^70 amplitudes"),
        ("--lattice 12x12", "--set u=0"),
        ("--lattice 2x2 --device 4", "needs 8 qubits"),
        ("--lattice complete:4 --encodings compact", "no encoding applies"),
    ],
)
def test_refusals(cli, line, message):
    result = cli(f"noise hubbard {line}")
    assert result.status == 2
    assert message in result.err

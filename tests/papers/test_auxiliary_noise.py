import json
from dataclasses import asdict
from pathlib import Path

import pytest

import fermiloom
from fermiloom.papers.auxiliary.noise import SETTINGS, TRAJECTORIES

ROOT = Path(__file__).parents[2]
STORED = json.loads((ROOT / "data/figures/auxiliary-noise.json").read_bytes())["numbers"]


def table_lines():
    for title, rows in STORED.items():
        for row in rows:
            if row["error_rate"] == 0.001:
                errors = [
                    f"{1e3 * row[f'{kind}error']:.2f} ± {1e3 * row[f'{kind}standard_error']:.2f}"
                    for kind in ("", "postselected_")
                ]
                sizes = [row["qubits"], row["two_qubit_gates"]]
                cells = [title.split()[1], row["encoding"], *sizes, *errors, f"{row['kept']:.2f}"]
                yield f"| {' | '.join(map(str, cells))} |"


def test_the_manual_quotes_the_stored_numbers():
    assert "\n".join(table_lines()) in (ROOT / "docs/noise.md").read_text(encoding="utf-8")


def test_stored_rows_are_what_the_command_gives():
    settings = SETTINGS | {"error_rates": 0.001, "encodings": "jw,aux,compact,superfast"}
    for row in fermiloom.noise(lattice="2x2", trajectories=TRAJECTORIES["2x2"], **settings).rows:
        assert pytest.approx(asdict(row)) in [r | {"scheme": None} for r in STORED["Hubbard 2x2"]]

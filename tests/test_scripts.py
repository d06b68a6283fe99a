"""The research scripts run in any folder, and their tables agree with closed forms."""

import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.linalg import expm

SCRIPTS = Path(__file__).parents[1] / "scripts"


@pytest.fixture
def table_of(tmp_path, monkeypatch):
    def run(name):
        monkeypatch.chdir(tmp_path)
        runpy.run_path(str(SCRIPTS / f"{name}.py"), run_name="__main__")
        plt.close("all")
        stem = name.replace("_", "-")
        assert Path(f"{stem}.png").read_bytes().startswith(b"\x89PNG")
        return np.genfromtxt(f"{stem}.csv", delimiter=",", names=True, dtype=None, ndmin=1)

    return run


def test_the_auxiliary_encoding_keeps_its_weight_as_jordan_wigners_grows(table_of):
    table = table_of("encoding_costs")
    plain, local = (table[table["encoding"] == name] for name in ("jordan-wigner", "auxiliary"))
    assert list(plain["qubits"]) == list(2 * plain["side"] ** 2)
    assert np.all(np.diff(plain["max_weight"]) > 0)
    assert local["max_weight"][-1] == local["max_weight"][-2] < plain["max_weight"][-1]


def test_the_quench_without_repulsion_is_that_of_free_fermions(table_of):
    table = table_of("hubbard_quench")
    hopping, signs = -np.eye(6, k=1) - np.eye(6, k=-1), (-1) ** np.arange(6)
    free = [signs @ abs(expm(-1j * t * hopping)) ** 2 @ signs / 6 for t in table["time"]]
    assert table["U0"] == pytest.approx(free, abs=5e-3)
    assert table["U8"][:25].min() > table["U0"][:25].min() + 0.5


def test_the_dimer_has_its_line_between_the_two_even_singlets(table_of):
    (peak,) = table_of("dimer_spectrum")
    gap = np.hypot(4, 4)  # sqrt(U^2 + 16 t^2)
    assert peak["frequency"] == pytest.approx(gap, abs=1e-3)
    assert peak["nearest_exact_gap"] == pytest.approx(gap, abs=1e-6)

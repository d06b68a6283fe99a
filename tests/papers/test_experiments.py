"""The stored numbers against independent ones, and each computation on a small problem."""

from pathlib import Path

import numpy as np
import openfermion
import pytest
from scipy.sparse.linalg import expm_multiply

from fermiloom.papers import stored
from fermiloom.papers.experiments import gates, heron, published, willow

DATA = Path(__file__).parents[2] / "data" / "figures"


def numbers_of(module):
    return stored.read_numbers(DATA, module.FIGURES[0])


def exact_quench(width, height, u, bits, time, steps):
    """Populations and double occupancies at each time, from OpenFermion's Hamiltonian."""
    model = openfermion.fermi_hubbard(width, height, 1, u, periodic=False)
    start = np.eye(1, 2 ** len(bits), int(bits, 2), dtype=complex)[0]
    generator = -1j * openfermion.get_sparse_operator(model)
    chances = abs(expm_multiply(generator, start, 0, time, steps + 1)) ** 2
    filled = np.arange(len(start))[:, None] >> np.arange(len(bits))[::-1] & 1
    return chances @ filled, chances @ (filled[:, ::2] * filled[:, 1::2])


def test_the_stored_stripe_agrees_with_tdvp_far_better_than_the_hardware_does():
    ours, runs = numbers_of(willow), published.stripe()["runs"]
    assert willow.distance(ours, runs["tdvp"]) == pytest.approx(0.00086, abs=1e-4)
    assert willow.distance(runs["willow-2"], runs["tdvp"]) > 0.02
    assert willow.distance(runs["willow-3"], runs["tdvp"]) > 0.02
    for run, within in (runs["tdvp"], 1e-5), (ours, 0.002):
        electrons = np.reshape(run["populations"], (-1, 2)).sum(axis=0)
        assert electrons == pytest.approx([15, 15], abs=within)


def test_the_stripe_is_a_column_between_domains_of_opposite_phase():
    start = {"populations": list(map(int, willow.PROBLEM["initial"])), "double_occupancy": [0] * 36}
    charge, staggered, _ = willow.profiles(start).values()
    assert charge.tolist() == [1, 1, 0, 1, 1, 1]
    assert staggered.tolist() == [0.5, 0.5, 0, -0.5, -0.5, -0.5]


def test_the_stripe_is_computed_rightly_on_a_plaquette(monkeypatch):
    pytest.importorskip("monoprop")
    problem = willow.PROBLEM | {"lattice": "2x2", "initial": "10000110"}
    monkeypatch.setattr(willow, "PROBLEM", problem)
    populations, double = exact_quench(2, 2, problem["u"], problem["initial"], problem["time"], 1)
    exact = {"populations": populations[-1], "double_occupancy": double[-1]}
    assert willow.distance(willow.propagate(), exact) < 2e-3


@pytest.mark.parametrize("chip", ["line", "grid"])
def test_the_smallest_stored_circuits_are_what_is_built_today(chip):
    side = gates.SIDES[0]
    built = gates.cost(f"{side}x{side}", gates.SQUARE_STEPS, gates.DEVICES[chip])
    _, mismatches = stored.compare_numbers(
        *gates.FIGURES, numbers_of(gates)["squares"][chip][0], built
    )
    assert not mismatches


@pytest.mark.parametrize(
    ("family", "chip", "counts"),
    [
        ("squares", "grid", published.WILLOW_SQUARES),
        ("chains", "heavy-hex", published.HERON_CHAINS),
    ],
)
def test_no_stored_circuit_costs_more_than_the_published_one(family, chip, counts):
    curves = numbers_of(gates)[family]
    for size, their_gates, their_depth in counts:
        ours = curves[chip][curves["sizes"].index(size)]
        assert ours["gates"] <= their_gates
        assert ours["depth"] <= (their_depth or np.inf)


def test_the_stored_exact_chain_is_openfermions():
    exact = numbers_of(heron)["exact"]
    populations, double = exact_quench(5, 1, heron.U, "1001100110", heron.TIME, heron.STEPS)
    staggered = (populations[:, ::2] - populations[:, 1::2]) @ [1, -1, 1, -1, 1] / 10
    every = len(exact["times"]) // heron.STEPS
    np.testing.assert_allclose(exact["populations"], populations, atol=1e-8)
    np.testing.assert_allclose(exact["staggered"][::every], staggered, atol=1e-8)
    np.testing.assert_allclose(exact["double"][::every], double.mean(axis=1), atol=1e-8)


def test_mitigation_removes_most_of_the_stored_runs_noise():
    numbers = numbers_of(heron)
    raw, mitigated = (
        np.linalg.norm(heron.distances(numbers[name], numbers["noiseless"]))
        for name in ("raw", "mitigated")
    )
    assert mitigated < raw / 2


def test_a_small_experiment_runs_and_draws(monkeypatch):
    from matplotlib.figure import Figure

    monkeypatch.setattr(heron, "DEVICE", "fake_manila")
    numbers = stored.plain(heron.experiment(sites=2, time=0.5, steps=3))
    exact = {"populations": exact_quench(2, 1, heron.U, "1001", 0.5, 3)[0]}
    raw, mitigated = (heron.distances(numbers[name], exact).mean() for name in ("raw", "mitigated"))
    assert mitigated < raw / 2
    heron.draw(Figure(layout="constrained"), numbers)


def test_the_mitigated_means_lie_within_their_error_bars():
    numbers = numbers_of(heron)
    found, noiseless = numbers["mitigated"], numbers["noiseless"]
    for name, bars in found["errors"].items():
        assert np.all(abs(np.subtract(found[name], noiseless[name])) <= 2.5 * np.array(bars) + 1e-4)

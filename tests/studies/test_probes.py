"""Heralding, several probes, degeneracy and phase estimation."""

import numpy as np
import pytest
from openfermion import FermionOperator
from openfermion import QubitOperator as Q

import fermiloom
from reference import basis_vector, evolved, matrix, populations

LEVELS = np.linalg.eigvalsh(
    matrix(fermiloom.load_model("water-csf").operator, 5).toarray()[:18, :18]
)


def test_a_two_level_system_follows_rabi():
    result = fermiloom.herald(Q("Z0", -0.5), [1, -1], initial="0", coupling=0.01, time=[100, 50])
    chances = [t.probability for t in result.transitions]
    assert chances == pytest.approx(np.sin([1, 0.5]) ** 2)
    assert (result.success, result.energy, result.fidelity) == pytest.approx(
        (np.prod(chances), -0.5, 1)
    )


def test_a_chain_climbs_to_the_level_wanted():
    result = fermiloom.herald("water-csf", [LEVELS[3] - LEVELS[0], LEVELS[1] - LEVELS[3]])
    assert [t.energy for t in result.transitions] == pytest.approx(LEVELS[[3, 1]])
    assert result.fidelity > 0.95


def test_several_probes_against_one_big_hamiltonian():
    system, operator = Q("Z0", -0.5) + Q("Z1", -0.7) + Q("X0 X1", 0.1), Q("X0") + Q("Y1", 0.5)
    whole = (
        system + Q("Z2", -1.0 / 2) + Q("Z3", -1.4 / 2) + operator * (Q("X2", 0.03) + Q("X3", 0.05))
    )
    expected = 1 - populations(evolved(whole, 4, basis_vector([0, 0, 1, 1]), 30))[2:]
    options = {"operator": operator, "initial": "00", "coupling": [0.03, 0.05], "time": 30}
    result = fermiloom.probe_together(system, [1.0, 1.4], **options)
    assert result.probabilities == pytest.approx(expected)
    assert result.patterns["10"] + result.patterns["11"] == pytest.approx(expected[0])


def test_a_perturbation_splits_only_the_degenerate_line():
    spins = Q("Z0", -0.5) + Q("Z1", -0.5) + Q("Z2", -0.8)
    options = {"initial": "000", "window": (0.7, 1.8), "time": 300, "backend": "exact"}
    lifted = fermiloom.lift_degeneracy(spins, Q("Z0"), strength=0.05, **options)
    parts = [[round(part.frequency, 2) for part in s.parts] for s in lifted.splittings]
    assert parts == [[0.9, 1.0], [1.6]]


def test_phase_estimation_finds_what_the_start_overlaps():
    result = fermiloom.phase_estimation("water-csf", initial="hf")
    step = result.energies[1] - result.energies[0]
    assert result.energies[result.probabilities.argmax()] == pytest.approx(LEVELS[0], abs=step)
    exact = fermiloom.phase_estimation(Q("X0", 0.25), initial="0", bits=3, window=(-1, 1))
    assert exact.probabilities == pytest.approx([0, 0, 0, 0.5, 0, 0.5, 0, 0], abs=1e-6)


def test_from_11111_it_finds_nothing_where_the_probe_finds_eleven_levels():
    padding = -75.4629745226
    blind = fermiloom.phase_estimation("water-csf", initial="11111")
    assert blind.levels == pytest.approx([padding], abs=5e-3)
    strings = ["XXXXX", "XXXIX", "XXXII", "XXIIX", "XXIII", "XIXXX", "XIIXX", "XIIIX", "IXXXI"]
    operator = Q.accumulate(
        Q([(q, p) for q, p in enumerate(s) if p == "X"], 1 / 3) for s in strings
    )
    options = {"window": (0.4, 2.5), "points": 525, "coupling": 0.002, "time": 800}
    scan = fermiloom.spectrum(
        "water-csf", operator=operator, initial="11111", backend="exact", **options
    )
    found = [padding + peak.frequency for peak in scan.peaks if peak.height > 0.02]
    assert found == pytest.approx(LEVELS[:11], abs=1e-3)


@pytest.mark.parametrize(
    "action, message",
    [
        (lambda: fermiloom.herald("water-csf", []), "frequencies"),
        (lambda: fermiloom.herald("water-csf", 1, coupling=0), "positive"),
        (lambda: fermiloom.probe_together("water-csf", [1, 2, 3], coupling=[1, 2]), "1 or 3"),
        (lambda: fermiloom.probe_together("water-csf", range(30)), "memory"),
        (lambda: fermiloom.lift_degeneracy("xyz", FermionOperator("0^ 0")), "QubitOperator"),
        (lambda: fermiloom.phase_estimation("xyz", lattice=6), "32 reachable"),
    ],
)
def test_refusals(action, message):
    with pytest.raises(ValueError, match=message):
        action()

"""The stored spectra against the matrix exponential, and what their captions claim."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import expm

import fermiloom
from fermiloom.papers import registry, stored
from fermiloom.papers.spectroscopy import water
from reference import matrix

PAULIS = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]])}


def numbers_of(number):
    (figure,) = registry.select([f"spectroscopy-{number}"])
    return stored.read_numbers(stored.checkout_folder(), figure)


@pytest.fixture(scope="module")
def hamiltonian():
    return matrix(fermiloom.load_model("water-csf").operator, 5).toarray()


def decay(hamiltonian, scan, frequency):
    strings = scan.strings.split()
    coupling = sum(reduce(np.kron, [PAULIS[letter] for letter in s + "X"]) for s in strings)
    total = (
        np.kron(hamiltonian, np.eye(2))
        + np.kron(np.eye(32), np.diag([-frequency / 2, frequency / 2]))
        + scan.coupling * coupling / np.sqrt(len(strings))
    )
    state = expm(-1j * scan.time * total)[:, int(scan.initial + "1", 2)]
    return np.sum(abs(state[::2]) ** 2)


@pytest.mark.parametrize(
    ("number", "scan"),
    [(2, water.SINGLE_FLIPS), (2, water.INSET), (3, water.DOUBLE_FLIPS), (4, water.FROM_PADDING)],
)
def test_stored_curves_match_the_matrix_exponential(hamiltonian, number, scan):
    curves = numbers_of(number)["inset"] if scan is water.INSET else numbers_of(number)
    for k in [0, *np.argsort(curves["probabilities"])[-4:]]:
        expected = decay(hamiltonian, scan, curves["frequencies"][k])
        assert curves["exact_probabilities"][k] == pytest.approx(expected, abs=1e-6)
    assert curves["probabilities"] == pytest.approx(curves["exact_probabilities"], abs=2e-3)


@pytest.mark.parametrize(("number", "faint"), [(2, [7, 10]), (3, []), (4, [])])
def test_marked_transitions_carry_peaks(number, faint):
    numbers = numbers_of(number)
    frequencies, heights = np.array(numbers["frequencies"]), np.array(numbers["probabilities"])
    marks = zip(numbers["levels"], numbers["transitions"])
    assert [j for j, gap in marks if heights[abs(frequencies - gap) < 0.005].max() < 0.02] == faint


def test_the_inset_has_no_peak_from_1_to_7():
    inset = numbers_of(2)["inset"]
    assert inset["transition_1_to_7"] == pytest.approx(0.9709, abs=1e-4)
    half_width = np.pi / water.INSET.time
    near = abs(np.array(inset["frequencies"]) - inset["transition_1_to_7"]) < half_width
    assert np.array(inset["probabilities"])[near].max() < 5e-4


@pytest.mark.parametrize("figure", registry.select(["spectroscopy"]), ids=lambda f: f.name)
def test_recomputing_without_the_circuit_gives_the_stored_numbers(figure, monkeypatch):
    monkeypatch.setattr(water, "BACKEND", "exact")
    old = stored.read_numbers(stored.checkout_folder(), figure)
    new = stored.plain(figure.compute())
    assert stored.compare_numbers(replace(figure, tolerance=2e-3), old, new)[1] == []

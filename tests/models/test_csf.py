import numpy as np
import openfermion as of
import pytest

from fermiloom import csf_model, levels, load_model
from fermiloom.models.active_space import frozen
from fermiloom.models.csf import csf_hamiltonian, csf_labels, determinants_of
from fermiloom.models.operators import matrix_operator
from fermiloom.states.bits import initial_bits
from reference import matrix


def test_the_papers_water():
    water = load_model("water-csf")
    dense = matrix(water.operator, 5).toarray()
    energies = np.linalg.eigvalsh(dense[:18, :18])
    assert initial_bits(water, None) == (0, 0, 0, 1, 0)
    assert energies[0] == pytest.approx(-74.9967308390, abs=1e-9)
    assert energies[1:4] - energies[0] == pytest.approx([0.603478, 1.019703, 1.083902], abs=1e-6)
    assert np.allclose(dense[18:], -75.4629745226 * np.eye(32)[18:])


@pytest.mark.parametrize("electrons, spin", [(4, 0), (4, 2), (3, 1), (5, 3)])
def test_csfs_are_orthonormal_states_of_their_spin(electrons, spin):
    labels = csf_labels(frozen(load_model("lih").integrals, [], range(4)), electrons, spin, None)
    vectors = np.zeros((256, len(labels)))
    for k, label in enumerate(labels):
        for state, coefficient in determinants_of(label, spin).items():
            vectors[int(f"{state:08b}"[::-1], 2), k] = coefficient
    assert np.allclose(vectors.T @ vectors, np.eye(len(labels)))
    assert np.allclose(
        matrix(of.s_squared_operator(4), 8) @ vectors, spin * (spin + 2) / 4 * vectors
    )


def test_all_spins_and_symmetries_together_give_every_level():
    lih = load_model("lih")
    blocks = [
        csf_hamiltonian(lih.integrals, labels, spin)
        for spin in (0, 2, 4)
        for irrep in ("A1", "A2", "B1", "B2")
        if (labels := csf_labels(lih.integrals, 4, spin, irrep))
    ]
    energies = np.sort(np.concatenate([np.linalg.eigvalsh(block) for block in blocks]))
    assert energies == pytest.approx(levels(lih, count=1000).energies, abs=1e-10)


def test_a_matrix_and_its_pauli_strings():
    dense = np.random.default_rng(0).normal(size=(8, 16)).view(complex)
    assert np.allclose(matrix(matrix_operator(dense), 3).toarray(), dense)


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("hubbard", {}, "need a molecule"),
        ("h2", {"spin": 1}, "0 CSFs"),
        ("h2", {"core": 2}, "active orbitals"),
        ("lih", {"irrep": "B4"}, "unknown irrep"),
        ("h2", {"order": ["20"]}, "each of these once"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        csf_model(load_model(model), **options)

import numpy as np
import openfermion as of
import pytest

import fermiloom
import fermimap
from reference import grid, hopping, matrix, random_hamiltonian


@pytest.mark.parametrize("encoding", fermimap.names())
def test_a_sector_in_every_encoding(encoding):
    hamiltonian = random_hamiltonian(6, 10, 1, quartic=True)
    if encoding == "compact":
        hamiltonian = hopping(grid(3, 2), np.exp(1j * np.arange(7)))
    sector = of.jw_number_restrict_operator(matrix(hamiltonian, 6), 2, 6).toarray()
    result = fermiloom.levels(hamiltonian, electrons=2, count=100, encoding=encoding)
    assert result.energies == pytest.approx(np.linalg.eigvalsh(sector), abs=1e-11)


def test_the_periodic_dimer_has_one_bond():
    options = {"lattice": 2, "periodic": True, "count": 1}
    assert fermiloom.levels("hubbard", electrons=2, **options).energies == pytest.approx(
        [2 - 8**0.5]
    )
    assert fermiloom.levels("hubbard", **options).energies == pytest.approx([-1])


def test_lanczos_finds_every_copy_of_a_degenerate_level():
    orbitals = np.sort(-2 * np.cos(2 * np.pi * np.arange(8) / 8))
    options = {"lattice": 8, "periodic": True, "u": 0, "electrons": 8, "spin": 0}
    energies = fermiloom.levels("hubbard", count=5, **options).energies
    assert energies[:4] == pytest.approx([2 * orbitals[:4].sum()] * 4, abs=1e-9)
    assert energies[4] == pytest.approx(energies[0] + 2**0.5, abs=1e-9)


def test_complex_hops_on_more_modes_than_a_word_has():
    model = fermiloom.spinless(70, periodic=True, t=np.exp(0.3j), v=0)
    one_body = np.zeros((70, 70), complex)
    for ((p, _), (q, _)), t in model.operator.terms.items():
        one_body[p, q] = t
    a, b, c = np.linalg.eigvalsh(one_body)[:3]
    assert fermiloom.levels(model, electrons=2, count=2).energies == pytest.approx([a + b, a + c])


def test_molecules_default_to_their_own_sector():
    assert fermiloom.levels("lih").energies[0] == pytest.approx(-7.880982314826, abs=1e-7)


def test_spin_sectors_of_a_heisenberg_bond():
    assert fermiloom.levels("xyz", lattice=2, spin=0).energies == pytest.approx([-3, 1])


@pytest.mark.parametrize(
    "model, options, message",
    [
        ("hubbard", {"electrons": 2, "spin": 1}, "no state"),
        ("hubbard", {"electrons": 99}, "from 0 to 8"),
        ("hubbard", {"lattice": "8x8"}, "memory"),
        ("xyz", {"hx": 1, "spin": 0}, "does not conserve spin"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(ValueError, match=message):
        fermiloom.levels(model, **options)

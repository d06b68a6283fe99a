from dataclasses import replace
from itertools import product

import numpy as np
import openfermion as of
import pytest

from fermiloom.models import determinants, load_model
from fermiloom.models.integrals import Integrals
from fermiloom.states.bits import initial_bits


def diagonal_energy(operator, bits):
    filled = np.flatnonzero(bits)
    v = operator.two_body_tensor
    pairs = sum(v[p, q, q, p] - v[p, q, p, q] for p in filled for q in filled)
    return operator.constant + operator.one_body_tensor[filled, filled].sum() + pairs


@pytest.mark.parametrize(("name", "energy"), [("h2", -1.137270174625), ("lih", -7.880982314826)])
def test_ground_energy_equals_that_of_openfermions_reference_data(name, energy):
    model = load_model(name)
    operator = of.normal_ordered(of.get_fermion_operator(model.operator))
    matrix = of.get_number_preserving_sparse_operator(
        operator, model.size, model.electrons, spin_preserving=True
    )
    assert np.linalg.eigvalsh(matrix.toarray())[0] == pytest.approx(energy, abs=1e-8)


def test_water_has_pyscfs_fci_energy():
    fci = pytest.importorskip("pyscf.fci")
    water = load_model("water").integrals
    energy, _ = fci.direct_spin1.kernel(water.one_body, water.two_body, 7, 10)
    assert energy + water.constant == pytest.approx(-75.01248969, abs=1e-7)


def test_water_is_exactly_symmetric():
    water = load_model("water")
    assert water.integrals.irreps == ("A1", "A1", "B2", "A1", "B1", "A1", "B2")
    assert abs(water.integrals.two_body[water.integrals.two_body != 0]).min() > 1e-6
    assert len(of.jordan_wigner(water.operator).terms) == 1086
    energy = diagonal_energy(water.operator, initial_bits(water, None))
    assert energy == pytest.approx(-74.9629745226, abs=1e-9)


@pytest.mark.parametrize("exhaustive", [True, False])
def test_hf_is_found_among_shuffled_orbitals(exhaustive, monkeypatch):
    if not exhaustive:
        monkeypatch.setattr(determinants, "_MAX_DETERMINANTS", 0)
    water = load_model("water")
    order = [6, 0, 5, 3, 1, 4, 2]
    h, v = water.integrals.one_body, water.integrals.two_body
    shuffled = Integrals(0, h[np.ix_(order, order)], v[np.ix_(*[order] * 4)])
    bits = initial_bits(replace(water, integrals=shuffled), "hf")
    assert bits[::2] == bits[1::2] == tuple(int(orbital < 5) for orbital in order)


@pytest.mark.parametrize("seed", range(5))
def test_hf_is_the_lowest_unrestricted_determinant(seed):
    rng = np.random.default_rng(seed)
    v = rng.normal(size=(3, 4, 4, 4, 4))
    v[::2] += v[::2].transpose(0, 3, 4, 1, 2)
    integrals = Integrals(0, rng.normal(size=(2, 4, 4)), v)
    operator = integrals.to_openfermion()
    sector = [b for b in product((0, 1), repeat=8) if (sum(b[::2]), sum(b[1::2])) == (2, 1)]
    lowest = min(sector, key=lambda bits: diagonal_energy(operator, bits))
    assert determinants.lowest_determinant(integrals, electrons=3, spin=1) == lowest


def test_an_oversized_tensor_is_refused_before_it_is_built():
    integrals = Integrals(0, np.eye(1000), np.broadcast_to(0.0, (1000,) * 4))
    with pytest.raises(ValueError, match="116.4 TiB"):
        integrals.to_openfermion()

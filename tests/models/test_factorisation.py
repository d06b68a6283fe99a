"""The double factorisation keeps every integral within its tolerance."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
from fermiloom.models.factorisation import eigenpairs, factorise
from fermiloom.models.integrals import Integrals
from molecules import random_molecule


@given(st.integers(1, 4), st.integers(0, 99), st.booleans(), st.floats(-9, 2))
def test_no_integral_errs_by_more_than_the_tolerance(n, seed, unrestricted, exponent):
    model = random_molecule(n, seed, unrestricted=unrestricted)
    factors = factorise(model, 10**exponent)
    error = abs(factors.truncated().two_body - model.integrals.two_body).max()
    assert error <= 10**exponent + 1e-13
    assert factors.error == pytest.approx(error, abs=1e-13)


def test_the_rank_falls_as_the_tolerance_grows():
    water = fermiloom.load_model("water")
    found = [factorise(water, tolerance) for tolerance in (0, 1e-4, 1e-2, 10)]
    assert found[0].error < 1e-12
    assert 28 == found[0].rank > found[1].rank > found[2].rank > found[3].rank == 0
    assert (found[2].values == 0).any()


def test_rounding_does_not_choose_among_degenerate_vectors():
    rng = np.random.default_rng(0)
    basis = np.linalg.qr(rng.normal(size=(5, 5)))[0]
    matrix, noise = basis * [1, 1, 1, 2, 2] @ basis.T, 1e-15 * rng.normal(size=(5, 5))
    assert abs(eigenpairs(matrix)[1] - eigenpairs(matrix + noise + noise.T)[1]).max() < 1e-10


def test_complex_or_less_symmetric_integrals_are_refused():
    model = random_molecule(2, 0)
    one, two, turn = model.integrals.one_body, model.integrals.two_body, np.array([[0, 1], [-1, 0]])
    for changed in (one + 1j * turn, two), (one, two + np.multiply.outer(turn, turn)):
        with pytest.raises(ValueError, match="complex or lack the symmetry"):
            factorise(replace(model, integrals=Integrals(0, *changed)), 1e-3)


@pytest.mark.parametrize("tolerance", [-1, float("nan"), float("inf"), True, "1e-3"])
def test_a_bad_tolerance_is_refused(tolerance):
    with pytest.raises(ValueError, match="finite number from 0 up"):
        factorise(random_molecule(2, 0), tolerance)

import warnings
from math import pi

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fermiloom
from reference import basis_vector, evolved, populations

ROUND = st.sampled_from([1, 2, 4, 8, 16, 50, pi, 2 * pi, 4 * pi, 8 * pi, 16 * pi])
TIMES = st.sampled_from([0.5, 1, 2, 4, 8, pi / 2, pi, 2 * pi])


def largest_error(model, result):
    state, worst = basis_vector(result.initial), 0
    stride = 1 + result.steps // 20
    for row in result.populations[stride::stride]:
        state = evolved(model.operator, model.size, state, result.times[stride])
        worst = max(worst, abs(populations(state) - row).max())
    return worst


@pytest.mark.parametrize("backend", ["qsim", "subspace"])
def test_a_resonant_step_is_not_certified(backend):
    result = fermiloom.evolve("hubbard", lattice=2, u=50, tolerance=1e-2, backend=backend)
    assert result.populations[-1, 0] == pytest.approx(0.9984, abs=1e-2)


def test_a_long_time_is_not_certified_from_coarse_runs():
    result = fermiloom.evolve("hubbard", lattice=4, time=50, tolerance=1e-2, backend="subspace")
    assert result.populations[-1, 0] == pytest.approx(0.4003, abs=1e-2)


@given(
    st.sampled_from(
        [("hubbard", 2, "u"), ("xyz", 3, "jz"), ("xyz", 3, "jx"), ("spinless", 4, "v")]
    ),
    ROUND,
    TIMES,
    st.sampled_from([(1, 0.3), (2, 0.3), (2, 0.02), (4, 0.02), (4, 1e-4), (6, 0.1)]),
)
def test_the_claim_holds_at_every_time_for_round_numbers(kind, coupling, time, accuracy):
    (name, lattice, parameter), (order, tolerance) = kind, accuracy
    model = fermiloom.load_model(name, lattice=lattice, **{parameter: coupling})
    result = fermiloom.evolve(
        model, time=time, order=order, tolerance=tolerance, backend="subspace"
    )
    assert largest_error(model, result) <= result.trotter_error + 1e-10 <= tolerance


def test_a_field_that_commutes_costs_no_steps():
    plain, shifted = (
        fermiloom.evolve("hubbard", mu=mu, tolerance=1e-2, backend="subspace") for mu in (0, 1e6)
    )
    assert plain.steps == shifted.steps


@pytest.mark.parametrize("backend", ["qsim", "subspace"])
def test_an_exact_formula_is_accepted_at_its_rounding(backend):
    result = fermiloom.evolve("hubbard", lattice=2, u=0, time=9, tolerance=1e-4, backend=backend)
    assert result.steps < 30
    assert result.populations[:, 0] == pytest.approx(np.cos(result.times) ** 2, abs=1e-5)


@pytest.mark.parametrize("study", [fermiloom.evolve, fermiloom.circuit])
def test_plainly_coarse_steps_are_warned_of(study):
    for options in ({"u": 8, "time": 10}, {"lattice": 2, "u": 50, "steps": 4}):
        with pytest.warns(UserWarning, match="too coarse.*--tolerance"):
            study("hubbard", **options)
    with warnings.catch_warnings(action="error", category=UserWarning):
        for model in ("hubbard", "xyz", "spinless", "h2"):
            study(model)
        study("xyz", lattice=2, time=100, steps=1)


@given(st.sampled_from([0.5, 2, pi]), st.sampled_from([2 * pi, 20, 10 * pi]), ROUND)
@settings(max_examples=8)
def test_a_scan_keeps_its_promise_at_every_frequency(jz, time, top):
    options = {"lattice": 3, "jz": jz, "time": time, "coupling": 0.1, "window": (0, top)}
    options |= {"points": 300}
    found, exact = (fermiloom.spectrum("xyz", backend=b, **options) for b in ("subspace", "exact"))
    assert found.probabilities == pytest.approx(exact.probabilities, abs=2e-3)


def test_a_scan_warns_of_steps_that_make_false_lines():
    with pytest.warns(UserWarning, match="false lines"):
        fermiloom.spectrum("xyz", lattice=2, window=(0, 8), steps=20, backend="subspace")

"""Propagation against the subspace back end, and its error estimate against the true error."""

import numpy as np
import pytest
from openfermion import FermionOperator, QubitOperator, hermitian_conjugated

from fermiloom import evolve, load_model, slater
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.simulation.propagation import engine, ladder
from fermiloom.simulation.propagation.schedule import schedule_of
from fermiloom.simulation.propagation.symmetry import orbits
from fermiloom.simulation.propagation.terms import parity
from fermiloom.simulation.quench import Quench
from fermiloom.states.starts import start_of

pytest.importorskip("monoprop")
pytestmark = pytest.mark.filterwarnings("ignore:steps of .* are too coarse")
unconverged = pytest.mark.filterwarnings("ignore:from time .* no longer converges")

_HALF = FermionOperator("[0^] + 1j [0^ 1] + 0.3 [2^ 1^] + 0.4j [2^]")
ODD = _HALF + hermitian_conjugated(_HALF)
FIELDS = QubitOperator("0.7 [X0 Y1] + [Y1 Z2 X3] + 0.4 [Z0] + 0.3 [Y2] + 0.6 [Z2 Z3]")
ORBITALS = np.random.default_rng(0).normal(size=(3, 6, 2)) @ [1, 1j]
ALL = ["energy", "double-occupancy", "one-body", "spin-correlation", "density-correlation"]


def run(model, backend="propagation", **options):
    return evolve(model, backend=backend, **{"time": 0.7, "steps": 3, "threads": 1} | options)


def errors(found, exact):
    """The largest at each time that was reached."""
    times = len(found.populations)
    pairs = [(found.populations, exact.populations)]
    pairs += [(values, exact.observables[name]) for name, values in found.observables.items()]
    return np.max([abs(a - b[:times]).reshape(times, -1).max(axis=1) for a, b in pairs], axis=0)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("hubbard", {"lattice": "2x2", "observe": ALL}),
        ("hubbard", {"lattice": "2x2", "initial": "11100000", "order": 1, "observe": ALL}),
        ("hubbard", {"lattice": "2x2", "initial": "singlets", "observe": ALL, "time": -0.5}),
        ("hubbard", {"lattice": "4", "initial": "free", "observe": "double-occupancy"}),
        ("hubbard", {"lattice": "3", "initial": slater(ORBITALS), "observe": ALL}),
        ("hubbard", {"lattice": "3", "device": "6", "order": 1, "steps": 5}),
        (
            "spinless",
            {"lattice": "2x3", "flux": 0.2, "order": 4, "steps": 1, "observe": "one-body"},
        ),
        (
            "spinless",
            {"lattice": "6", "periodic": True, "initial": "110100", "observe": "one-body"},
        ),
        ("xyz", {"lattice": "2x3", "observe": ["energy", "X0 Y1", "spin-correlation"]}),
        ("xyz", {"lattice": "2x3", "initial": "singlets", "commutator": True, "observe": "X0 Y1"}),
        ("h2", {"observe": ["energy", "one-body"]}),
        (ODD, {"initial": "100", "observe": ["energy", "one-body"]}),
        (FIELDS, {"initial": "1001", "observe": ["energy", "Y0"]}),
    ],
)
def test_without_truncation_it_agrees_with_subspace(model, options):
    found = run(model, truncation=0, **options)
    assert errors(found, run(model, "subspace", **options)).max() < 1e-10
    assert not found.truncation_error.any()


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({"lattice": "6x6"}, 9),  # The formula has both mirrors, but treats x and y apart.
        ({"lattice": "4x3"}, 6),  # Along three sites, the mirror swaps two layers.
        ({"lattice": "6x6", "periodic": True}, 1),
    ],
)
def test_populations_share_propagations_as_far_as_the_formula_allows(options, count):
    model = load_model("hubbard", **options)
    quench = Quench(encode_model(model, None, "natural"), start_of(model, None, None), Formula(), 1)
    operators = [parity([mode], True) for mode in range(model.size)]
    assert len(list(orbits(operators, schedule_of(quench, [])))) == count


@unconverged
def test_the_true_error_rarely_passes_the_estimate_and_never_by_much():
    rng, ratios = np.random.default_rng(0), []
    for _ in range(8):
        for model, options in (
            ("hubbard", {"lattice": "5", "u": rng.uniform(-2, 8), "observe": "double-occupancy"}),
            ("spinless", {"lattice": "2x4", "v": rng.uniform(0, 4)}),
            ("xyz", {"lattice": "2x4", "jz": rng.uniform(0, 2), "observe": "energy"}),
        ):
            options |= {"time": rng.uniform(0.1, 0.8), "steps": int(rng.integers(3, 9))}
            found = run(model, truncation=10 ** rng.uniform(-3.3, -2), **options)
            true = errors(found, run(model, "subspace", **options))
            ratios += [*true[1:] / found.truncation_error[1:]]
    assert np.mean(np.array(ratios) > 1) < 0.05
    assert max(ratios) < 2
    assert np.median(ratios) > 0.05


def test_light_cones_reach_past_the_modes_that_monoprop_holds(monkeypatch):
    monkeypatch.setattr(ladder, "MOST_MODES", 9)
    options = {"time": 0.3, "steps": 6, "order": 1}
    with pytest.warns(UserWarning, match="stopped after time"):
        wide = run("xyz", lattice="24", truncation=0, **options)
    exact = run("xyz", "subspace", lattice="14", **options).populations[: len(wide.times)]
    assert len(wide.times) > 2
    assert wide.populations[:, :6] == pytest.approx(exact[:, :6], abs=1e-12)


def test_at_the_memory_cap_it_returns_the_times_that_it_finished(monkeypatch):
    monkeypatch.setattr(ladder, "available_bytes", lambda: 400_000)
    options = {"lattice": "10", "steps": 6, "order": 1}
    with pytest.warns(UserWarning, match="stopped after time"):
        found = run("xyz", truncation=0, **options)
    assert 1 < len(found.times) < 7
    assert errors(found, run("xyz", "subspace", **options)).max() < 1e-12


@unconverged
def test_by_default_a_large_operator_goes_on_at_a_coarser_threshold(monkeypatch):
    options = {"lattice": "5", "time": 1, "steps": 6}
    fine = run("hubbard", **options)
    monkeypatch.setattr(engine, "MOST_TERMS", 500)
    coarse = run("hubbard", **options)
    assert coarse.truncation_error[1] == fine.truncation_error[1]
    assert coarse.truncation_error[-1] > fine.truncation_error[-1]
    assert (errors(coarse, run("hubbard", "subspace", **options)) <= coarse.truncation_error).all()


def test_threads_and_workers_change_nothing(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(ladder, "_TERMS_FOR_THREADS", 0)
    options = {"lattice": "3", "time": 0.3, "observe": "energy"}
    alone = run("hubbard", **options)
    for shared in ({"threads": 2}, {"workers": 1}):
        assert errors(run("hubbard", **options, **shared), alone).max() < 1e-12


def test_a_tolerance_is_met_on_the_observables():
    with pytest.warns(UserWarning, match="bounds the Trotter error alone"):
        run("spinless", lattice="4", time=0.2, tolerance=1e-4)
    found = run("spinless", lattice="8", time=0.5, tolerance=0.002, truncation=2e-5)
    exact = run("spinless", "exact", lattice="8", time=0.5, steps=found.steps)
    assert errors(found, exact).max() < 0.002


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shots": 10}, "no shots"),
        ({"observe": "entropy"}, "cannot give entropy"),
        ({"observe": "echo"}, "cannot give echo"),
        ({"initial": np.ones(16) / 4}, "starts from bits"),
    ],
)
def test_what_needs_a_state_is_refused(options, cause):
    with pytest.raises(ValueError, match=f"{cause}.*use --backend"):
        run("hubbard", lattice="2", **options)


def test_without_monoprop_it_says_why(monkeypatch):
    monkeypatch.setattr(engine, "find_spec", lambda _: None)
    with pytest.raises(ValueError, match="none for Windows"):
        run("hubbard", lattice="2")

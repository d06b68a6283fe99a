"""Gaussian trajectories, against state vectors that are given the very same errors."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openfermion import FermionOperator, get_sparse_operator, hermitian_conjugated
from scipy.linalg import expm

import fermimap
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Gate
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip
from fermiloom.models.load import load_model
from fermiloom.simulation.noise.amplitudes import Amplitudes
from fermiloom.simulation.noise.faults import Rates, faults_of
from fermiloom.simulation.noise.gaussian import Gaussian
from fermiloom.simulation.noise.kernels import sampled_effects
from fermiloom.simulation.noise.projection import number_projected
from fermiloom.simulation.noise.tracks import faulty_runs, track_of
from fermiloom.simulation.noise.trajectories import sample
from fermiloom.states.starts import start_of
from fermiloom.studies.noise.experiments import Plan, build
from fermiloom.studies.noise.interaction import with_faint_interaction
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.stabilizers import signed_paulis
from fermimap.errors import NotApplicable

HUBBARD = {"model": "hubbard", "lattice": "3x2", "u": 0}
FLUX = {"model": "spinless", "lattice": "3x2", "v": 0, "flux": 0.4, "mu": 0.3, "t2": 0.2}
TORUS = {"model": "spinless", "lattice": "3x3", "v": 0, "periodic": True}
PAIRING = FermionOperator("0^ 1^", 0.7j) + FermionOperator("1^ 2", 0.6 + 0.5j)
RATES = Rates(0.004, 0.0005, 0.0005, 0.003)


def circuits(engine, options, encoding, initial, device=None, taper=False, formula=(2.1, 2, 2)):
    model = load_model(**options)
    start, faint = start_of(model, initial), with_faint_interaction(model)
    system = encode_model(faint or model, encoding, "auto", initial=start, taper=taper)
    plan = Plan(start, Formula(*formula), device and load_chip(device), 0, bool(faint), True)
    return build(system, plan, engine.of)


@pytest.mark.parametrize(
    "case",
    [
        *((HUBBARD, encoding, "neel") for encoding in fermimap.names()),
        (HUBBARD, "compact", "u2d0u0", None, True),
        (HUBBARD, "jw", "neel", None, False, (1, 2, 2, True)),
        (HUBBARD, "jw", "neel", 12, False, (1, 3, 1)),
        (HUBBARD, "jw", "neel", "4x4"),
        (FLUX, "jw", "101100", 6),
        (FLUX, "bk", "101100", 6),
        (FLUX | {"t2": 0}, "aux", "101100", "4x3"),
        (TORUS, "superfast", "101100100", None, False, (1, 1, 1)),
        ({"model": PAIRING + hermitian_conjugated(PAIRING)}, "jw", "001"),
    ],
)
def test_each_trajectory_agrees_with_a_state_vector(case):
    exact, free = (
        sample(circuits(engine, *case).checked, RATES, 100, np.random.default_rng(0))
        for engine in (Amplitudes, Gaussian)
    )
    assert abs(exact.populations - exact.ideal).max() > 0.05
    assert exact.kept.min() < 1e-9 < exact.kept.max()
    for name in ("ideal", "populations", "selected", "kept"):
        np.testing.assert_allclose(getattr(free, name), getattr(exact, name), atol=1e-10)


def test_asking_for_a_part_changes_no_number():
    run = circuits(Gaussian, HUBBARD, "compact", "neel").checked
    whole, raw, selected = (
        sample(run, RATES, 300, np.random.default_rng(0), only=only, threads=threads)
        for only, threads in ((None, 1), ("populations", 2), ("selected", 3))
    )
    np.testing.assert_array_equal(raw.populations, whole.populations)
    np.testing.assert_array_equal(selected.selected, whole.selected)


def test_an_interaction_is_refused_and_not_dropped():
    with pytest.raises(NotApplicable, match="keeps the fermions free"):
        circuits(Gaussian, HUBBARD | {"u": 0.01}, "compact", "neel")


def test_a_large_lattice_follows_the_one_particle_propagator():
    side, options = 6, {"model": "hubbard", "lattice": "6x6", "u": 0}
    run = circuits(Gaussian, options, "compact", "neel", formula=(0.4, 4, 4)).plain
    line = np.eye(side, k=1) + np.eye(side, k=-1)
    hops = np.kron(np.kron(line, np.eye(side)) + np.kron(np.eye(side), line), np.eye(2))
    expected = abs(expm(0.4j * hops)) ** 2 @ start_of(load_model(**options), "neel").bits
    ideal = sample(run, Rates(0), 2, np.random.default_rng(0)).ideal
    np.testing.assert_allclose(ideal, expected, atol=1e-4)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(0, 31), st.sampled_from([0, 1e-4, 1]), st.integers(0, 99))
def test_the_projection_on_a_number(size, start, strength, seed):
    random = np.random.default_rng(seed)
    lower = [get_sparse_operator(FermionOperator(f"{p}"), size).toarray() for p in range(size)]
    terms = sum(
        complex(*random.normal(size=2)) * a.T @ b + strength * random.normal() * a @ b
        for a, b in product(lower, lower)
    )
    state = expm(terms - terms.conj().T)[:, start % 2**size]
    one_body = np.array([[np.vdot(a @ state, b @ state) for b in lower] for a in lower])
    bits = np.array([np.diag(a.T @ a).real for a in lower])
    for number in range((start % 2**size).bit_count() % 2, size + 1, 2):
        weights = abs(state) ** 2 * (bits.sum(axis=0) == number)
        (chance,), (populations,) = number_projected(one_body[None], number)
        assert chance == pytest.approx(weights.sum(), abs=1e-12)
        np.testing.assert_allclose(chance * populations, bits @ weights, atol=1e-12)


def test_the_projection_on_a_pair_that_is_half_filled():
    for number, expected in ((0, 0), (2, 1)):
        chance, populations = number_projected(np.eye(2)[None] / 2, number)
        np.testing.assert_allclose(
            [*chance, *populations[0]], [0.5, expected, expected], atol=1e-14
        )


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999))
def test_errors_carried_forward_match_their_effects_traced_back(seed):
    random, gates = np.random.default_rng(seed), []
    for name in random.choice(["CX", "CZ", "H", "S", "SQRT_X", "X", "RX", "RY", "RZ"], 40).tolist():
        qubits = tuple(random.permutation(4)[: 1 + (name[0] == "C")].tolist())
        gates.append(Gate(name, qubits, 0.3 if name[0] == "R" else None))
    measured = PauliSum.from_terms([(((0, "X"), (2, "Y")), 1), (((1, "Z"), (3, "Z")), 1)], 4)
    rates = Rates(0.1, 0.02, 0.03, 0.05)
    track = track_of(rates.with_places(gates, range(4)), 4, measured.strings)
    reversed_, flipped = faulty_runs(track, 20, np.random.default_rng(seed))
    faults = faults_of(gates, 4, signed_paulis(measured), rates)
    effects = sampled_effects(faults, 20, np.random.default_rng(seed)).view(np.uint8)
    bits = np.unpackbits(effects, axis=1, count=track.n_rotations + 2, bitorder="little")
    np.testing.assert_array_equal(np.hstack([reversed_[:, :-1], flipped]), bits)
    assert bits.any()
    assert not reversed_[:, -1].any()

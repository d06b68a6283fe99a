"""Trajectories in the code space, against the density matrix of the same gates on every qubit."""

from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st
from openfermion import FermionOperator, hermitian_conjugated
from scipy.linalg import expm

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip
from fermiloom.models.load import load_model
from fermiloom.simulation.noise import estimates
from fermiloom.simulation.noise.amplitudes import Amplitudes
from fermiloom.simulation.noise.faults import Rates
from fermiloom.simulation.noise.kernels import final_state
from fermiloom.simulation.noise.rotations import Rotations
from fermiloom.simulation.noise.trajectories import sample
from fermiloom.states.slater import slater
from fermiloom.states.starts import start_of
from fermiloom.studies.circuit.study import export
from fermiloom.studies.noise.experiments import Plan, build
from fermiloom.studies.noise.study import noise

PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": [[0, -1j], [1j, 0]], "Z": np.diag([1, -1])}
RING = {"model": "spinless", "lattice": "2x2"}
PAIRING = FermionOperator("0^ 1^", 0.7j) + FermionOperator("1^ 2", 0.6 + 0.5j)
DETERMINANT = slater([[1, 0.5j, 0.2, -1], [0.3, 1, 1j, 0.4]])
ANY_NUMBER = np.arange(16) * np.exp(1j * np.arange(16)) / 1240**0.5
EVEN = np.isin(range(16), [0, 3, 10, 15]) / 2


def density_matrix(gates, n, rates):
    rho, depths = np.zeros((2,) * 2 * n, complex), [0] * n
    rho.flat[0] = 1

    def conjugated(rho, matrix, qubits):
        k = len(qubits)
        tensor = np.reshape(matrix, (2,) * 2 * k)
        for factor, axes in ((tensor, qubits), (tensor.conj(), [n + q for q in qubits])):
            rho = np.moveaxis(np.tensordot(factor, rho, (range(k, 2 * k), axes)), range(k), axes)
        return rho

    def depolarised(rho, chance, qubits):
        if not chance:
            return rho
        mixed, size = rho, 4 ** len(qubits)
        for q in qubits:
            mixed = sum(conjugated(mixed, pauli, [q]) for pauli in PAULIS.values())
        return (1 - chance) * rho + chance * (mixed - rho) / (size - 1)

    def idled(rho, qubits):
        until = max(depths[q] for q in qubits)
        for q in qubits:
            for _ in range(until - depths[q]):
                rho = depolarised(rho, rates.idle, [q])
            depths[q] = until + 1
        return rho

    for name, qubits, angle in gates:
        if angle is None:
            matrix = stim.Tableau.from_named_gate(name).to_unitary_matrix(endian="big")
        else:
            matrix = expm(-0.5j * angle * np.array(PAULIS[name[1]]))
        pair = len(qubits) == 2
        rho = conjugated(idled(rho, qubits) if pair else rho, matrix, qubits)
        rho = depolarised(rho, rates.two_qubit if pair else rates.one_qubit, qubits)
    rho = idled(rho, range(n))
    for q in range(n):
        rho = (1 - rates.readout) * rho + rates.readout * conjugated(rho, PAULIS["X"], [q])
    return rho.reshape(2**n, 2**n) / np.trace(rho.reshape(2**n, 2**n))


def exact(system, run, rates):
    """The populations, those after post-selection, and the share kept."""
    n = run.parities.n_qubits

    def matrices(strings):
        for term, sign in strings.terms():
            yield sign * reduce(np.kron, [PAULIS[dict(term).get(q, "I")] for q in range(n)], 1)

    rho = density_matrix(run.gates, n, rates)
    filled = np.array([(1 - np.diag(z).real) / 2 for z in matrices(run.parities)])
    code = reduce(np.matmul, [(np.eye(2**n) + s) / 2 for s in matrices(run.checks)], np.eye(2**n))
    weights = np.diag(code @ rho @ code).real
    ideal = np.diag(density_matrix(run.gates, n, Rates(0))).real
    charges = [filled[modes].sum(axis=0) for modes in system.conserved_numbers]
    charges += [filled[modes].sum(axis=0) % 2 for modes in system.conserved_parities]
    for values in charges:
        if len(seen := set(values[ideal > 1e-9])) == 1:
            weights = weights * (values == seen.pop())
    return filled @ np.diag(rho).real, filled @ weights / weights.sum(), weights.sum()


def built(options, encoding, initial, taper=False, device=None):
    model = load_model(**options)
    start = start_of(model, initial)
    system = encode_model(model, encoding, "auto", initial=start, taper=taper)
    plan = Plan(start, Formula(0.8, 2, 1), device and load_chip(device), noisy_checks=True)
    return system, build(system, plan, Amplitudes.of)


def prepared(*arguments):
    return built(*arguments)[1].plain


@pytest.mark.parametrize(
    ("options", "encoding", "initial", "taper", "rates"),
    [
        (RING, "jw", [1, 0, 0, 1], False, Rates(0.02)),
        (RING, "jw", [1, 0, 0, 1], False, Rates(0, one_qubit=0.01)),
        (RING, "bk", [1, 0, 0, 1], False, Rates(0, idle=0.03)),
        (RING, "bk", [1, 0, 0, 0], True, Rates(0.01, readout=0.1)),
        (RING, "aux", [1, 0, 0, 1], False, Rates(0.01)),
        (RING, "aux", [1, 1, 0, 1], True, Rates(0.01, 0.002, 0.003, 0.02)),
        (RING, "superfast", [1, 1, 0, 0], False, Rates(0.02)),
        (RING, "compact", [1, 0, 0, 1], False, Rates(0.02)),
        (RING, "ternary-tree", [1, 0, 0, 0], False, Rates(0.02)),
        ({"model": PAIRING + hermitian_conjugated(PAIRING)}, "jw", [0, 0, 1], False, Rates(0.05)),
        ({"model": "xyz", "lattice": 3, "jy": 0.5, "hx": 0.4}, None, [1, 0, 0], False, Rates(1)),
        (RING, "bk", DETERMINANT, True, Rates(0.02, 0.005)),
        (RING, "aux", DETERMINANT, False, Rates(0.01)),
        (RING, "jw", ANY_NUMBER, False, Rates(0.01)),
        (RING, "superfast", EVEN, False, Rates(0.02)),
        ({"model": "hubbard", "lattice": 2}, "parity", "singlets", False, Rates(0.03)),
    ],
)
def test_against_a_density_matrix(options, encoding, initial, taper, rates):
    require_agreement(*built(options, encoding, initial, taper), rates)


@pytest.mark.parametrize(
    ("encoding", "initial", "device", "scheme"),
    [
        ("jw", [1, 0, 0, 1], 5, "swap network on a line"),
        ("jw", DETERMINANT, 4, "swap network on a line"),
        ("bk", [1, 0, 0, 1], 4, "Qiskit's routing"),
        ("aux", [1, 0, 0, 1], "3x2", "local layout"),
    ],
)
def test_on_a_chip_against_a_density_matrix(encoding, initial, device, scheme):
    system, circuits = built(RING, encoding, initial, device=device)
    assert circuits.scheme == scheme
    pairs = {tuple(sorted(g.qubits)) for g in circuits.checked.gates if len(g.qubits) == 2}
    assert pairs <= load_chip(device).couplers.keys()
    require_agreement(system, circuits, Rates(0.01, 0.002, 0.003, 0.02))


def require_agreement(system, circuits, rates):
    for run in {circuits.plain, circuits.checked}:
        ideal = exact(system, run, Rates(0))[0]
        populations, selected, kept = exact(system, run, rates)
        runs = sample(run, rates, 40_000, np.random.default_rng(1))
        np.testing.assert_allclose(runs.ideal, ideal, atol=1e-5)
        mean = ideal + runs.chance * (runs.populations.mean(axis=0) - ideal)
        np.testing.assert_allclose(mean, populations, atol=0.008 * runs.chance)
        assert estimates.kept_share(runs) == pytest.approx(kept, abs=0.01 * runs.chance)
        for estimator, truth in (
            (estimates.raw_error, populations),
            (estimates.postselected_error, selected),
        ):
            value, bar = estimator(runs)
            assert abs(value - abs(truth - ideal).mean()) < 4 * bar + 1e-6
            assert bar < 0.003


def test_the_study_counts_the_preparation_and_skips_what_cannot_hold_the_start():
    options = {"lattice": 3, "initial": "singlets", "holes": [2], "steps": 2}
    result = noise("hubbard", encodings="bk", error_rates=0.01, trajectories=20, **options)
    whole = export("hubbard", encoding="bk", **options)
    evolution = export("hubbard", encoding="bk", lattice=3, steps=2)
    assert result.rows[0].two_qubit_gates == whole.two_qubit_gates > evolution.two_qubit_gates
    assert result.initial == "singlets with holes at 2"
    result = noise(**RING, encodings="jw,superfast", initial=ANY_NUMBER, trajectories=20)
    assert [each.encoding for each in result.skipped] == ["superfast"]
    assert all(row.kept == pytest.approx(1) for row in result.rows)


def test_error_bars_match_the_scatter_between_seeds():
    run, rates = prepared(RING, "aux", [1, 0, 0, 0]), Rates(0.02)
    samples = [sample(run, rates, 500, np.random.default_rng(seed)) for seed in range(100)]
    for estimator in (estimates.raw_error, estimates.postselected_error):
        values, bars = np.transpose([estimator(runs) for runs in samples])
        assert 0.7 < values.std() / bars.mean() < 1.3


def test_the_bias_of_an_absolute_value_is_cut_and_covered():
    samples = np.random.default_rng(0).normal(size=(400, 1000))
    value, bar = estimates.mean_magnitude(samples.mean(axis=0), samples)
    assert value < 0.65 * abs(samples.mean(axis=0)).mean()
    assert value < 2 * bar


def test_no_post_selected_error_without_survivors():
    runs = sample(prepared(RING, "jw", [1, 0, 0, 1]), Rates(0.5), 10, np.random.default_rng(0))
    assert estimates.postselected_error(replace(runs, kept=0 * runs.kept)) is None


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 4), st.lists(st.integers(1, 6), min_size=1, max_size=4), st.integers(0, 99))
def test_the_kernel_is_a_product_of_exponentials(rank, lengths, seed):
    random, size, count = np.random.default_rng(seed), 2 << rank, sum(lengths)
    flips, j = random.integers(1, size, len(lengths)), np.arange(size)
    odd = np.array([index.bit_count() % 2 for index in range(size)])
    signs = np.array([random.choice(j[odd[j & flip] == 1]) for flip in flips.repeat(lengths)])
    angles, places = random.normal(size=count), random.permutation(count)
    reversed_, expected = random.integers(0, 2, count, np.uint8), np.eye(size)[0]
    for flip, sign, angle, place in zip(flips.repeat(lengths), signs, angles, places):
        generator = np.zeros((size, size))
        generator[j ^ flip, j] = 1 - 2 * odd[j & sign]
        expected = expm((-angle if reversed_[place] else angle) * generator) @ expected
    table = np.zeros((size // 2, 1), np.uint8)
    rotations = Rotations(flips, np.cumsum([0, *lengths]), signs, angles, places, table)
    np.testing.assert_allclose(final_state(rotations, reversed_), expected, atol=1e-12)

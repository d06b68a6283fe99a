"""The split-operator circuit against dense matrices, and its gate counts."""

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import dft, expm

from fermiloom.circuits.diagonal import diagonal_gates, walsh_series
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.grid import Grid, fourier_gates, split_step, step_parts


def unitary(circuit):
    return circuit.to_cirq().unitary(cirq.LineQubit.range(circuit.n_qubits)[::-1])


@given(st.lists(st.floats(-9, 9), min_size=8, max_size=8))
def test_any_diagonal(angles):
    series = walsh_series(np.array(angles))
    circuit = Circuit(3, diagonal_gates(series, range(3)), -series[0])
    assert abs(unitary(circuit) - np.diag(np.exp(-1j * np.array(angles)))).max() < 1e-12
    assert circuit.two_qubit_gates <= 6


@pytest.mark.parametrize("n", [1, 2, 4])
def test_fourier_transform_with_reversed_bits(n):
    reverse = [int(f"{k:0{n}b}"[::-1], 2) for k in range(2**n)]
    matrix = unitary(Circuit(n, fourier_gates(range(n))))[reverse]
    assert abs(matrix / matrix[0, 0] - dft(2**n)).max() < 1e-12


@pytest.mark.parametrize("order", [1, 2])
def test_step_is_the_product_of_exponentials(order):
    well = np.random.default_rng(0).normal(size=8)
    momenta, fourier = 2 * np.pi / 5 * np.array([0, 1, 2, 3, -4, -3, -2, -1]), dft(8, "sqrtn")
    drift = expm(-0.3j * fourier.conj().T @ np.diag(momenta**2 / 4) @ fourier)
    kick = expm(-0.3j * np.diag(well) / order)
    step = unitary(split_step(Grid(3, 5.0, mass=2.0), well, None, 0.3, order))
    assert abs(step - (drift @ kick if order == 1 else kick @ drift @ kick)).max() < 1e-12


@pytest.mark.parametrize("n", [2, 3, 6, 10, 16])
def test_quadratic_step_has_quadratically_many_gates(n):
    grid = Grid(n, 17.3)
    step = split_step(grid, 0.7 * (grid.positions - 0.4) ** 2 + 3, None, 0.1, 1)
    assert step.two_qubit_gates == 4 * n * (n - 1)
    assert len(step.gates) <= 6 * n * (n + 1)


@pytest.mark.parametrize("n", [2, 5, 8])
def test_counts_of_a_quadratic_pair_and_of_arbitrary_samples(n):
    grid, well = Grid(n, 17.3, 3), np.random.default_rng(n).normal(size=2**n)
    parts = dict(step_parts(grid, well, 0.3 * grid.distances**2, 0.1, 1))
    assert parts["pair"].two_qubit_gates == 3 * 2 * n * (2 * n - 1)
    assert parts["potential"].two_qubit_gates == 3 * (2**n - 2)

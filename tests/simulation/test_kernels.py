"""Each compiled loop against plain matrices."""

import numpy as np
import openfermion as of
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from fermiloom.models.expansion import spin_monomials
from fermiloom.models.spins import Spins
from fermiloom.simulation import dense
from fermiloom.simulation.exact.engine import propagator
from fermiloom.simulation.subspace.basis import fock_state, reachable
from fermiloom.simulation.subspace.kernels import z_sums
from fermiloom.simulation.subspace.operator import Allowance, SubspaceOperator
from reference import matrix


def operator_of(labels):
    operator = of.QubitOperator()
    for k, label in enumerate(labels):
        operator += of.QubitOperator([(q, p) for q, p in enumerate(label) if p != "I"], 1 + k / 7)
    return operator


def little_endian(operator, size):
    return matrix(
        of.QubitOperator.accumulate(
            of.QubitOperator([(size - 1 - q, p) for q, p in term], c)
            for term, c in operator.terms.items()
        ),
        size,
    )


def encoded_on(spins, operator):
    return spins.encode_monomials(spin_monomials(operator))


def random_state(size):
    vector = np.random.default_rng(size).normal(size=2 * size).view(complex)
    return vector / np.linalg.norm(vector)


def strings(letters, size):
    return st.lists(
        st.text(letters, min_size=size, max_size=size), min_size=1, max_size=5, unique=True
    )


@given(strings("IXYZ", 12), strings("IZ", 12))
def test_dense_expectations(labels, diagonal):
    vector, spins = random_state(1 << 12), Spins.of(12)

    def expected(operator):
        return np.vdot(vector, little_endian(operator, 12) @ vector).real

    assert dense.expectation(3 * vector, encoded_on(spins, operator_of(labels))) == pytest.approx(
        expected(operator_of(labels))
    )
    values = dense.z_expectations(3 * vector, encoded_on(spins, operator_of(diagonal)))
    assert values == pytest.approx([expected(term) for term in operator_of(diagonal)])


@given(strings("IXYZ", 5), st.sampled_from([0, 100, None]))
def test_subspace_operators_with_and_without_tables(labels, allowance):
    spins, operator = Spins.of(5), operator_of(labels)
    encoded, full = encoded_on(spins, operator), little_endian(operator, 5).toarray()
    basis = reachable(spins, fock_state(spins, [1]), [[encoded]])
    rows = basis.states[:, 0].astype(int)
    assert sorted(rows) == np.flatnonzero(expm(abs(full))[2] > 1e-9).tolist()
    block, vector = full[np.ix_(rows, rows)], random_state(len(rows))
    tables = SubspaceOperator(basis, [encoded], Allowance(allowance))
    assert np.allclose(tables.dense(), block)
    assert np.allclose(propagator(tables, -0.7)(vector), expm(0.7j * block) @ vector, atol=1e-12)
    masks = np.arange(32, dtype=np.uint64)[:, None]
    signs = 1.0 - 2 * (np.bitwise_count(masks & basis.states[:, 0]) % 2)
    assert np.allclose(z_sums(vector, basis.states, masks), signs @ abs(vector) ** 2)

    single, rotated = encoded.take([0]), vector.copy()
    closed = reachable(spins, basis.states, [[single]])
    if len(closed) == len(basis):
        SubspaceOperator(basis, [single], Allowance(allowance)).rotate(rotated, 0.3)
        generator = little_endian(single.to_openfermion(), 5).toarray()[np.ix_(rows, rows)]
        assert np.allclose(rotated, expm(-0.3j * generator) @ vector)

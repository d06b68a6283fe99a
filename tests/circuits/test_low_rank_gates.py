"""The gates of low-rank steps, against dense matrices."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag

from fermiloom.circuits.controlled import controlled_evolution
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Circuit
from fermiloom.circuits.low_rank import parities
from fermiloom.circuits.low_rank.lowering import lowered
from fermiloom.circuits.low_rank.system import low_rank_system
from molecules import dense_formula, random_molecule


def on_register(matrix, n):
    """From modes `2 * orbital + spin` to all of spin up first, with the signs of reordering."""
    places, signs = [], []
    for bits in np.ndindex((2,) * 2 * n):
        up, down = bits[:n], bits[n:]
        places.append(int("".join(f"{a}{b}" for a, b in zip(up, down)), 2))
        signs.append((-1) ** sum(up[p] * sum(down[:p]) for p in range(n)))
    return matrix[np.ix_(places, places)] * np.outer(signs, signs)


@pytest.mark.parametrize("m", range(7))
def test_each_network_shows_every_pair_once(m):
    counts = {
        parities.all_to_all: max(m * (m - 1) // 2 + m - 1, 0),
        parities.reversing: max(m * m - 1, 0),
        parities.returning: 2 * m * (m - 1),
    }
    for network, count in counts.items():
        held, links = [{q} for q in range(m)], list(network(range(m)))
        for a, b, pair in links:
            held[b] = held[b] ^ held[a]
            assert pair is None or held[b] == set(pair)
            assert network is parities.all_to_all or abs(a - b) == 1
        assert [link.pair for link in links if link.pair] == list(combinations(range(m), 2))
        assert held == [{q} for q in range(m)][:: -1 if network is parities.reversing else 1]
        assert len(links) == count


@settings(max_examples=8)
@given(st.integers(1, 3), st.integers(0, 99), st.booleans(), st.sampled_from([0, 0.05, 0.5, 99]))
def test_the_gates_are_the_product_formula(n, seed, unrestricted, tolerance):
    system = low_rank_system(random_molecule(n, seed, unrestricted=unrestricted), tolerance)
    order, steps = (1, 2) if seed % 2 else (2, 1)
    expected = on_register(dense_formula(system, 0.8, steps, order), n)
    found = Formula(0.8, steps, order).circuit(system).to_cirq().unitary()
    assert abs(found - expected).max() < 1e-10


@pytest.mark.parametrize("tolerance, steps", [(0.4, 1), (0.4, 2), (0.1, 1)])
def test_a_line_needs_only_neighbours(tolerance, steps):
    system = low_rank_system(random_molecule(3, 1), tolerance)
    gates, ending = lowered(system, 0.8, steps, 1, tuple(range(6)), on_line=True)
    assert {abs(g.qubits[0] - g.qubits[1]) for g in gates if g.name == "CX"} == {1}
    found = Circuit(6, gates, -0.8 * system.constant).to_cirq().unitary()
    found = found.reshape([2] * 6 + [64]).transpose(*ending, 6).reshape(64, 64)
    assert abs(found - on_register(dense_formula(system, 0.8, steps, 1), 3)).max() < 1e-10


def test_a_control_switches_the_evolution_and_its_phase():
    system = low_rank_system(random_molecule(2, 3), 1e-6)
    found = controlled_evolution(system, Formula(0.8, 2, 1)).to_cirq().unitary()
    found = found.reshape(16, 2, 16, 2).transpose(1, 0, 3, 2).reshape(32, 32)
    expected = block_diag(np.eye(16), on_register(dense_formula(system, 0.8, 2, 1), 2))
    assert abs(found - expected).max() < 1e-10


def test_the_gates_are_no_more_than_on_paper():
    n = 6
    system = low_rank_system(random_molecule(n, 0), 1e-4)
    rank, rotation = system.factors.rank, 2 * n * (n - 1)
    most = (rank + 2) * rotation + rank * (n * (2 * n - 1) + 2 * n - 1)
    assert most / 2 < Formula(1, 1, 1).cost(system)[0] <= most

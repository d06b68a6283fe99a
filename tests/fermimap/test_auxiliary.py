"""The auxiliary encoding against its paper's tables and counts."""

from itertools import combinations

import networkx as nx
import numpy as np
import openfermion as of
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermimap
from reference import final_state, grid, hopping, matrix, run_in_stim, stim_string

Q = of.QubitOperator


def lower(q):
    return Q(f"X{q}", 0.5) + Q(f"Y{q}", 0.5j)


def lift(q):
    return of.hermitian_conjugated(lower(q))


def image(encoding, term):
    return encoding.encode(of.FermionOperator(term))


def test_the_four_mode_tables():
    encoding = fermimap.build("auxiliary", hopping(nx.complete_graph(4)))
    assert [dict(s.items()) for s in encoding.stabilizers] == [
        {"X1 Z2 Z3 Z4 X5": 1},
        {"Y1 Z2 Z3 Z4 Z5 Z6 Y7": 1},
        {"X3 Z4 Z5 Z6 X7": 1},
    ]
    table = {
        "0^ 2": lift(0) * Q("Y1", -1j) * lower(4) * Q("X5"),
        "1^ 3": lift(2) * Q("Y3", -1j) * lower(6) * Q("X7"),
        "0^ 3": lift(0) * Q("X1", 1j) * lower(6) * Q("Y7"),
        "1^ 2": lift(2) * Q("Z3") * lower(4),
    }
    for term, expected in table.items():
        assert image(encoding, term).to_openfermion() == expected
    hydrogen = image(encoding, "0^ 3^ 1 2")
    assert not any(p != "Z" for term, _ in hydrogen.terms() for q, p in term if q % 2)


@pytest.mark.parametrize(
    "sides, counts",
    [
        ((2, 2), (6, 1, 1)),
        ((2, 3), (10, 2, 2)),
        ((3, 3), (16, 4, 3)),
        ((4, 4), (30, 9, 5)),
        ((6, 6), (70, 25, 9)),
        ((8, 8), (126, 49, 13)),
        ((10, 10), (198, 81, 17)),
        ((3, 3, 3), (61, 28, 6)),
        ((4, 4, 4), (160, 81, 15)),
    ],
)
def test_lattice_counts_whatever_the_numbering(sides, counts):
    graph = grid(*sides)
    shuffle = dict(enumerate(np.random.default_rng(0).permutation(len(graph)).tolist()))
    for operator in (hopping(graph), hopping(nx.relabel_nodes(graph, shuffle))):
        encoding = fermimap.build("auxiliary", operator)
        assert (encoding.n_qubits, len(encoding.stabilizers), encoding.gauge_qubits) == counts
        assert encoding.encode(operator).max_weight == 2 + len(sides)


@pytest.mark.parametrize("side", [4, 5, 12])
@pytest.mark.parametrize("periodic, weight", [(False, 4), (True, 5)])
def test_hubbard_weight_does_not_grow(side, periodic, weight):
    hubbard = of.fermi_hubbard(side, side, 1.0, 4.0, periodic=periodic)
    encoding = fermimap.build("auxiliary", hubbard)
    assert encoding.encode(hubbard).max_weight == weight
    assert periodic or encoding.n_qubits == 4 * side**2 - 4


def assert_stabilized(encoding, measure):
    circuit = encoding.prepare([0, 2, 3], measure=measure)
    simulator = run_in_stim(circuit, encoding.n_qubits, seed=3)
    for term, sign in encoding.checks.terms():
        assert (
            simulator.peek_observable_expectation(stim_string(term, encoding.n_qubits, sign)) == 1
        )
    return simulator.canonical_stabilizers()


@pytest.mark.parametrize("graph", [grid(10, 10), grid(3, 3, periodic=True), nx.complete_graph(7)])
def test_both_preparations_give_one_state(graph):
    encoding = fermimap.build("auxiliary", hopping(graph))
    assert assert_stabilized(encoding, True) == assert_stabilized(encoding, False)


@given(st.sets(st.sampled_from(list(combinations(range(8), 2)))))
def test_any_graph_has_a_vacuum(edges):
    graph = nx.Graph([(0, 2), (2, 4), (0, 4), *edges])
    encoding = fermimap.build("auxiliary", hopping(graph), mode_order="natural")
    assert assert_stabilized(encoding, True) == assert_stabilized(encoding, False)


def test_single_creation_operators_reach_the_other_parity():
    encoding = fermimap.build("auxiliary", hopping(nx.complete_graph(4)))
    before, after = (final_state(encoding.prepare(modes), 8) for modes in ([1, 3], [1, 2, 3]))
    assert abs(np.vdot(after, matrix(image(encoding, "2^"), 8) @ before)) == pytest.approx(1)


def test_correlations_take_the_lightest_product_of_links():
    encoding = fermimap.build("auxiliary", hopping(grid(3, 4)))
    group = [stim_string((), encoding.n_qubits)]
    for term, _ in encoding.checks.terms():
        group += [element * stim_string(term, encoding.n_qubits) for element in group]
    for p, q in combinations(range(12), 2):
        term, _ = next(image(encoding, f"{p}^ {q}").terms())
        string = stim_string(term, encoding.n_qubits)
        assert len(term) == min((string * element).weight for element in group)


def test_terms_on_four_modes_stay_local():
    hops = fermimap.build("auxiliary", hopping(grid(6, 6)))
    assert image(hops, "1^ 28^ 7 34").max_weight == 8
    exchange = of.FermionOperator()
    for p, q in grid(8, 8).edges:
        exchange += of.FermionOperator(f"{p}^ {p + 64}^ {q + 64} {q}")
    assert fermimap.build("auxiliary", exchange).encode(exchange).max_weight <= 10

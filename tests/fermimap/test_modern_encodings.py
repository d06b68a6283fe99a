"""What is particular to the trees, the edge encodings, tapering and users' tables."""

import math
from itertools import combinations

import networkx as nx
import numpy as np
import openfermion as of
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fermiloom
import fermimap
from fermimap.algebra.stabilizers import signed_paulis
from fermimap.errors import NotApplicable
from fermimap.graphs.ordering import placed
from fermimap.graphs.problem import Problem
from fermimap.maps import adaptive_tree
from fermimap.maps.trees import tree_table
from reference import grid, hopping, matrix, random_hamiltonian, random_on

WATER = fermiloom.load_model("water").operator


@given(st.sampled_from(["parity", "ternary-tree"]), st.integers(1, 70))
def test_majoranas_anticommute_and_the_vacuum_is_all_zeros(name, size):
    encoding = fermimap.build(name, n_modes=size)
    images = signed_paulis(encoding.generators.times(1, size))
    assert not any(a.commutes(b) for a, b in combinations(images, 2))
    assert encoding.representative([]) == 0
    if name == "ternary-tree":
        assert encoding.generators.weights.max() == math.ceil(math.log(2 * size + 1, 3) - 1e-9)


def test_parity_is_openfermions():
    operator = random_hamiltonian(6, 8, 0, quartic=True)
    encoding = fermimap.build("parity", operator)
    expected = of.binary_code_transform(operator, of.parity_code(6))
    assert encoding.encode(operator).to_openfermion() == expected
    assert encoding.representative([0, 4]) == 0b001111


def test_the_adaptive_tree_beats_every_jordan_wigner_order_on_water():
    encoding = fermimap.build("adaptive-tree", WATER)
    assert encoding.encode(WATER).total_weight < 5300
    assert encoding.representative([]) == 0


def test_the_search_is_seeded_and_weighs_trees_as_their_strings_do(monkeypatch):
    operator, reported, anneal = (
        random_hamiltonian(9, 20, 1, quartic=True),
        [],
        adaptive_tree._anneal,
    )
    monkeypatch.setattr(
        adaptive_tree, "_anneal", lambda *a: reported.append(anneal(*a)) or reported[-1]
    )
    problem = Problem(operator, 9)
    children, modes = adaptive_tree._search(problem, np.random.default_rng(0))
    table = placed(tree_table(children, np.arange(9)), modes)
    assert table.products(problem.majoranas.monomials).weights.sum() == min(reported)
    one, two = (fermimap.build("adaptive-tree", operator, seed=5).encode(operator) for _ in "12")
    assert list(one.items()) == list(two.items())


def test_superfast_has_a_qubit_for_each_edge_and_a_local_check_for_each_face():
    encoding = fermimap.build("superfast", hopping(grid(6, 6)))
    assert (encoding.n_qubits, len(encoding.stabilizers)) == (60, 25)
    assert encoding.checks.max_weight <= 6
    with pytest.raises(ValueError, match=r"parity sector.*occupied=\[3\]"):
        encoding.prepare([3])


@pytest.mark.parametrize("sides, qubits", [((3, 3), 11), ((4, 4), 21), ((5, 4), 26), ((7,), 7)])
def test_compact_has_weight_three_and_no_gauge(sides, qubits):
    operator = hopping(grid(*sides))
    encoding = fermimap.build("compact", operator)
    assert encoding.n_qubits == qubits == encoding.n_modes + len(encoding.stabilizers)
    assert encoding.encode(operator).max_weight == 1 + len(sides)


@pytest.mark.parametrize("name", ["compact", "superfast"])
@pytest.mark.parametrize("sides", [(4, 4), (5, 3)])
def test_larger_lattices_in_both_parities(name, sides):
    model = hopping(grid(*sides), np.exp(1j * np.arange(30) ** 2))
    for electrons in (2, 3):
        ours, plain = (
            fermiloom.levels(model, electrons=electrons, encoding=e) for e in (name, "jw")
        )
        assert ours.energies == pytest.approx(plain.energies, abs=1e-10)


@pytest.mark.parametrize(
    "name, operator, reason",
    [
        ("compact", hopping(nx.complete_graph(3)), "square lattice"),
        ("compact", hopping(grid(2, 2, 2)), "square lattice"),
        ("compact", of.FermionOperator("[0^ 1] + [1]"), "parity"),
        ("superfast", of.FermionOperator("[0^ 1] + [1]"), "odd number"),
        ("superfast", of.FermionOperator("0^ 0"), "no modes are coupled"),
        ("adaptive-tree", of.FermionOperator("600^ 0"), "512 modes"),
    ],
)
def test_what_does_not_apply_says_why(name, operator, reason):
    with pytest.raises(NotApplicable, match=reason):
        fermimap.build(name, operator)


@pytest.mark.parametrize("name", ["jw", "bk", "parity"])
def test_tapering_renumbers_every_observable_alike(name):
    dimer = of.fermi_hubbard(2, 1, 1.0, 4.0)
    encoding = fermimap.build(name, dimer, occupied=[0, 3], taper=True, mode_order=[0, 2, 1, 3])
    n = [encoding.encode(of.number_operator(4, mode)).to_openfermion() for mode in range(4)]
    supports = [{qubit for term in number.terms for qubit, _ in term} for number in n]
    assert encoding.n_qubits == 2
    assert supports == [{0}, {1}, {0}, {1}]
    assert n[0] + n[2] == n[1] + n[3] == of.QubitOperator("")
    lowest = np.linalg.eigvalsh(matrix(encoding.encode(dimer), 2).toarray())[0]
    assert lowest == pytest.approx(2 - 8**0.5)
    with pytest.raises(NotApplicable, match="tapering"):
        encoding.encode(of.FermionOperator("0^ 1"))


@pytest.mark.parametrize("model, qubits", [("h2", 1), ("water", 10), ("xyz", 3)])
def test_tapered_commands_give_the_same_physics(model, qubits):
    plain, fewer = (
        fermiloom.evolve(model, taper=t, observe="energy", steps=2) for t in (False, True)
    )
    assert fewer.qubits == fermiloom.encode(model, taper=True).qubits == qubits
    assert fewer.populations == pytest.approx(plain.populations, abs=1e-4)
    assert fewer.observables["energy"] == pytest.approx(plain.observables["energy"], abs=1e-3)
    assert fermiloom.levels(model, taper=True).energies == pytest.approx(
        fermiloom.levels(model).energies
    )


def test_an_observable_that_leaves_the_sector_averages_to_zero():
    observable = of.FermionOperator("[0^ 1] + [1^ 0] + [0^ 0]")
    result = fermiloom.evolve("hubbard", lattice=2, taper=True, observe={"o": observable})
    assert result.observables["o"] == pytest.approx(result.populations[:, 0], abs=1e-6)


def test_a_users_table_as_an_object_and_as_a_file(tmp_path):
    table = ["X0 X1 X2 X3", "-YXXX", of.QubitOperator("Z0 X1 X2 X3"), "Y1 X2 X3"]
    table += ["Z1 X2 X3", "Y2 X3", "Z2 X3", "Y3"]
    path = tmp_path / "mine.txt"
    path.write_text("# parity, with one hole\n" + "\n".join([*table[:2], "ZXXX", *table[3:]]))
    model, options = random_on(grid(2, 2), 0), {"initial": "1000", "steps": 2}
    expected = fermiloom.evolve(model, **options).populations
    for encoding in (fermimap.from_majoranas(table), path):
        result = fermiloom.evolve(model, encoding=encoding, **options)
        assert result.populations == pytest.approx(expected, abs=1e-5)
    rows = fermiloom.compare(model, encodings=["parity", str(path)], mode_order="natural").rows
    assert (rows[1].encoding, rows[1].total_weight) == ("mine", rows[0].total_weight)


@pytest.mark.parametrize(
    "table, message",
    [
        (["X0"], "two for each"),
        (["X0", "Y0", "X1", "Y1"], "images 0 and 2 of custom commute"),
        (["X0", "Y1"], "qubit 1"),
        (["X0", "2 Y0"], "image 1"),
        (["X0", "Y0 Z0"], "image 1"),
    ],
)
def test_a_bad_table_is_refused(table, message):
    with pytest.raises(ValueError, match=message):
        fermimap.from_majoranas(table)


def test_a_table_that_is_not_diagonal_encodes_but_does_not_decode():
    encoding = fermimap.from_majoranas(["Y0", "Z0"])
    assert dict(encoding.encode(of.FermionOperator("0^ 0")).items()) == {"": 0.5, "X0": -0.5}
    with pytest.raises(ValueError, match="not diagonal"):
        encoding.prepare([0])

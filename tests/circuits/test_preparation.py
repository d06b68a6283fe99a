from itertools import combinations

import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import ortho_group, unitary_group

import fermimap
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.preparation.givens import decompose
from fermiloom.circuits.preparation.networks import linear_network
from fermiloom.circuits.register import encode_model
from fermiloom.models import hubbard, spinless, xyz
from fermiloom.states.fock_map import FockMap
from fermiloom.states.slater import slater
from fermiloom.states.starts import start_of


def made(circuit):
    """The state, with bit q of an index for qubit q."""
    import cirq

    order = cirq.LineQubit.range(circuit.n_qubits)[::-1]
    return circuit.to_cirq().final_state_vector(qubit_order=order, dtype=complex)


def assert_prepares(model, start, encoding=None, order=None, taper=False):
    system = encode_model(model, encoding, order, initial=start, taper=taper)
    wanted = FockMap(system.encoding, model.fermionic).register_vector(start)
    circuit = preparation(system, start)
    assert abs(made(circuit) - wanted).max() < 1e-11
    return circuit


def orbitals(n, m, seed, group=unitary_group):
    return group.rvs(n, random_state=seed)[:m]


def spins_apart(up, down):
    rows = np.zeros((len(up) + len(down), 2 * up.shape[1]), complex)
    rows[: len(up), ::2], rows[len(up) :, 1::2] = up, down
    return slater(rows)


def cost(model, start, encoding="jw", order="auto"):
    return preparation(encode_model(model, encoding, order, initial=start), start).two_qubit_gates


@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("encoding", fermimap.names())
def test_every_start_in_every_encoding(encoding, taper):
    model = hubbard("2x2")
    determinant = spins_apart(orbitals(4, 2, 1), orbitals(4, 1, 2))
    other = spins_apart(orbitals(4, 2, 3), orbitals(4, 1, 4))
    vector = determinant.vector() + other.vector()
    starts = ["ud20", "singlets", "singlets:0-3,1-2", determinant, vector / np.linalg.norm(vector)]
    for start in [*(start_of(model, s) for s in starts), start_of(model, "singlets", holes=[1])]:
        assert_prepares(model, start, encoding, "auto", taper)
    assert_prepares(spinless("3x2"), slater(orbitals(6, 3, 5)), encoding, "auto", taper)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.permutations(range(6)),
    st.lists(st.integers(0, 2), min_size=6, max_size=6),
    st.sampled_from(["jw", "bk", "parity", "ternary-tree"]),
    st.booleans(),
    st.integers(0, 999),
)
def test_determinants_with_any_blocks_in_any_mode_order(order, labels, encoding, taper, seed):
    rng, rows = np.random.default_rng(seed), []
    for label in set(labels):
        inside = np.equal(labels, label)
        rows += [
            inside * (rng.normal(size=6) + 1j * (seed % 2) * rng.normal(size=6))
            for _ in range(rng.integers(inside.sum() + 1))
        ]
    assert_prepares(spinless(6), slater(np.reshape(rows, (-1, 6))), encoding, order, taper)


def test_jordan_wigner_gives_openfermions_determinant():
    rows, wanted = orbitals(5, 3, 0), np.eye(32)[0]
    for row in rows[::-1]:
        creation = of.FermionOperator()
        creation.terms = {((p, 1),): c for p, c in enumerate(row)}
        wanted = of.get_sparse_operator(creation, 5) @ wanted
    circuit = preparation(encode_model(spinless(5), "jw", "natural"), slater(rows))
    assert abs(circuit.to_cirq().final_state_vector(dtype=complex) - wanted).max() < 1e-12


@pytest.mark.parametrize("taper", [False, True])
def test_spins(taper):
    model = xyz(5)
    assert (
        assert_prepares(model, start_of(model, "singlets:0-3,1-4"), taper=taper).two_qubit_gates < 3
    )
    for group, most in (ortho_group, 26), (unitary_group, 52):
        vector = start_of(model, orbitals(32, 1, 0, group)[0])
        assert assert_prepares(model, vector).two_qubit_gates <= most


def test_a_fock_state_takes_the_encodings_own_gates():
    model = hubbard("3x2")
    system, start = encode_model(model, "aux"), start_of(model, "neel")
    own = system.encoding.preparation(np.flatnonzero(start.bits).tolist())
    assert [gate[:2] for gate in preparation(system, start).gates] == own


@pytest.mark.parametrize("pairing", [False, True])
@pytest.mark.parametrize("kind", ["random", "chain", "localised", "nearly fock"])
def test_rotations_are_few_and_exact_on_long_lines(kind, pairing):
    n, m = 40, 17
    hops, noise = np.eye(n, k=1) + np.eye(n, k=-1), np.diag(np.random.default_rng(0).normal(size=n))
    scale = {"chain": 0, "localised": 8, "nearly fock": 1e7}
    rows = (
        orbitals(n, m, 0)
        if kind == "random"
        else np.linalg.eigh(hops + scale[kind] * noise)[1].T[:m]
    )
    network = decompose(rows, pairing=pairing)
    built = np.eye(n, dtype=complex)[np.flatnonzero(network.bits)]
    for p, q, angle, phase in network.rotations:
        a, b, cos, sin = built[:, p].copy(), built[:, q].copy(), np.cos(angle), np.sin(angle)
        built[:, p], built[:, q] = (cos * a - sin * b) * np.exp(1j * phase), sin * a + cos * b
    assert len(network.rotations) <= m * (n - m)
    assert abs(built.conj().T @ built - rows.conj().T @ rows).max() < 1e-11


def test_vanishing_rotations_are_left_out():
    dimers = slater(np.kron(np.eye(5), [1, 1]))
    assert cost(spinless(10), dimers) == 5
    assert cost(spinless(10), slater(np.eye(10)[[7, 2]])) == 0
    assert cost(hubbard(8), start_of(hubbard(8), "singlets")) == 12


@pytest.mark.parametrize(
    ("lattice", "filled"), [("2", 1), ("6", 3), ("7", 2), ("4x3", 6), ("3x3", 3)]
)
def test_no_more_gates_than_ffsim(lattice, filled):
    ffsim = pytest.importorskip("ffsim")
    from qiskit import QuantumCircuit, transpile

    model = hubbard(lattice)
    n, hops = model.n_sites, np.zeros((model.n_sites, model.n_sites))
    hops[tuple(np.transpose(model.lattice.edges))] = -1
    for basis in np.linalg.eigh(hops + hops.T)[1], unitary_group.rvs(n, random_state=1):
        theirs = QuantumCircuit(2 * n)
        gate = ffsim.qiskit.PrepareSlaterDeterminantJW(n, [range(filled)] * 2, basis)
        theirs.append(gate, theirs.qubits)
        theirs = transpile(theirs, basis_gates=["cx", "u"], optimization_level=3, seed_transpiler=0)
        start = spins_apart(basis.T[:filled], basis.T[:filled])
        assert cost(model, start) <= theirs.count_ops()["cx"]
        assert cost(model, start, order="natural") <= theirs.count_ops()["cx"] + 3 * n


def test_linear_networks_on_dense_matrices():
    rng = np.random.default_rng(0)
    for _ in range(20):
        matrix = np.eye(14, 12, dtype=int)
        for a, b in rng.permuted(list(combinations(range(14), 2)) * 2, axis=1):
            matrix[a] ^= matrix[b] * rng.integers(2)
        homes, gates = linear_network(matrix)
        built = np.eye(14, dtype=int)[:, homes]
        for _, (control, target), _ in gates:
            built[target] ^= built[control]
        assert (built == matrix).all()


def test_refusals_say_what_would_work():
    with pytest.raises(ValueError, match="singlets, free or a Slater"):
        cost(spinless(12), start_of(spinless(12), np.full(4096, 1 / 64)))
    for start in slater(orbitals(8, 3, 0)), start_of(hubbard(4), np.full(256, 1 / 16)):
        with pytest.raises(ValueError, match="do not taper"):
            preparation(encode_model(hubbard(4), initial=start, taper=True), start)

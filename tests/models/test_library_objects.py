"""Other libraries' Hamiltonians as models, each against that library's own matrix."""

import numpy as np
import openfermion as of
import pytest
from qiskit.quantum_info import Operator, SparseObservable, Statevector

import fermiloom
from fermiloom.models import load_model


def matrix(source):
    model = load_model(source)
    return of.get_sparse_operator(model.operator, model.size).toarray()


def random_matrix(seed, size=3):
    return np.random.default_rng(seed).normal(size=(size, size, 2)) @ [1, 1j]


def test_majorana_operator():
    terms = {(0, 3): 0.5j, (0, 1, 2, 5): 0.3, (2, 3): 0.7j, (4,): 0.2, (): 1.5, (1, 2, 3, 4): -1}
    operator = of.MajoranaOperator.from_dict(terms)
    assert matrix(operator) == pytest.approx(
        of.get_sparse_operator(of.jordan_wigner(operator)).toarray()
    )


def test_quadratic_and_diagonal_coulomb_hamiltonians():
    a, b = random_matrix(0), random_matrix(1)
    for source in (
        of.QuadraticHamiltonian(a + a.conj().T, b - b.T, 0.4, 0.9),
        of.DiagonalCoulombHamiltonian(a + a.conj().T, (b + b.T).real.copy(), 0.4),
    ):
        assert matrix(source) == pytest.approx(of.get_sparse_operator(source).toarray())


def test_small_terms_and_idle_modes_are_kept():
    model = load_model(of.QuadraticHamiltonian(np.diag([1e-12, 0, 0])))
    assert (model.size, model.operator.terms) == (3, {((0, 1), (0, 0)): 1e-12})


def test_openfermions_molecular_data(tmp_path):
    geometry = [("H", (0, 0, 0)), ("H", (0, 0, 0.7414))]
    data = of.MolecularData(geometry, "sto-3g", 1, description="0.7414")
    data.load()
    assert matrix(data) == pytest.approx(
        of.get_sparse_operator(data.get_molecular_hamiltonian()).toarray()
    )
    assert fermiloom.levels(data).energies[0] == pytest.approx(data.fci_energy)
    with pytest.raises(ValueError, match="no integrals"):
        load_model(of.MolecularData(geometry, "sto-3g", 1, filename=str(tmp_path / "none")))


def test_sparse_observable_with_projectors():
    def dense(letter):
        if letter in "IXYZ":
            return Operator.from_label(letter)
        return Statevector.from_label(letter).to_operator()

    terms = [("0+Z", 0.5), ("IrX", -0.3), ("l1-", 0.9), ("YII", 0.2)]
    expected = sum(c * dense(a).tensor(dense(b)).tensor(dense(d)) for (a, b, d), c in terms)
    assert matrix(SparseObservable.from_list(terms)) == pytest.approx(expected.reverse_qargs().data)
    with pytest.raises(ValueError, match="past the limit"):
        load_model(SparseObservable("0" * 40))


FFSIM = {
    "operator": lambda f: f.fermion_operator(f.random.random_molecular_hamiltonian(3, seed=1)),
    "hubbard": lambda f: f.fermi_hubbard_1d(3, 1.0, 4.0) + f.number_operator(0, f.Spin.BETA),
    "molecular": lambda f: f.random.random_molecular_hamiltonian(3, seed=2),
    "unrestricted": lambda f: f.random.random_molecular_hamiltonian_unrestricted(3, seed=3),
    "coulomb": lambda f: f.random.random_diagonal_coulomb_hamiltonian(3, seed=4),
    "double": lambda f: f.random.random_double_factorized_hamiltonian(3, seed=5),
    "double z": lambda f: f.random.random_double_factorized_hamiltonian(
        3, z_representation=True, seed=6
    ),
    "single": lambda f: f.SingleFactorizedHamiltonian.from_molecular_hamiltonian(
        f.random.random_molecular_hamiltonian(3, seed=7, dtype=float)
    ),
}


@pytest.mark.parametrize("kind", FFSIM)
def test_ffsim(kind):
    ffsim = pytest.importorskip("ffsim")
    source, sector = FFSIM[kind](ffsim), {"norb": 3, "nelec": (2, 1)}
    expected = ffsim.linear_operator(source, **sector) @ np.eye(9, dtype=complex)
    rows, signs = [], []
    for ups, downs in zip(*ffsim.addresses_to_strings(range(9), **sector, concatenate=False)):
        modes = [
            2 * p + s for s, bits in enumerate((ups, downs)) for p in range(3) if bits >> p & 1
        ]
        rows.append(sum(32 >> mode for mode in modes))
        signs.append((-1) ** sum(a > b for k, a in enumerate(modes) for b in modes[k:]))
    assert load_model(source).spinful
    assert matrix(source)[np.ix_(rows, rows)] * np.outer(signs, signs) == pytest.approx(expected)


def test_ffsim_spinless():
    ffsim = pytest.importorskip("ffsim")
    source = ffsim.random.random_molecular_hamiltonian_spinless(3, seed=8)
    expected = ffsim.linear_operator(source, norb=3, nelec=2) @ np.eye(3, dtype=complex)
    rows = [0b110, 0b101, 0b011]
    assert matrix(source)[np.ix_(rows, rows)] == pytest.approx(expected)


def test_molecules_of_pyscf_and_ffsim():
    pyscf, ffsim = pytest.importorskip("pyscf"), pytest.importorskip("ffsim")
    field = pyscf.M(atom="H 0 0 0; H 0 0 0.9; H 0 0 2", spin=1, verbose=0).ROHF().run()
    data = ffsim.MolecularData.from_scf(field)
    data.run_fci()
    for source in (data, field):
        assert (load_model(source).electrons, load_model(source).spin) == (3, 1)
        assert fermiloom.levels(source).energies[0] == pytest.approx(data.fci_energy)
    found = fermiloom.levels(data.hamiltonian, electrons=3).energies[0]
    assert found == pytest.approx(data.fci_energy)

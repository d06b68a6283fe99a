"""PySCF mean fields given in Python."""

import numpy as np
import pytest

from fermiloom import encode, levels
from fermiloom.models.mean_field import mean_field_model

pytest.importorskip("pyscf")
from pyscf import fci, gto, scf

WATER = "O 0 0 0; H 0.8157 0.2505 0.4349; H -0.6106 -0.1729 0.7174"


def system(atom="Li 0 0 0; H 0.6 0.8 1.1", **options):
    return gto.M(atom=atom, verbose=0, **options)


def ground(model):
    return levels(model, count=1).energies[0]


@pytest.mark.parametrize(
    ("make", "options"),
    [
        (scf.RHF, {}),
        (scf.RHF, {"symmetry": True}),
        (scf.ROHF, {"spin": 2}),
        (scf.UHF, {"charge": 1, "spin": 1}),
        (scf.UHF, {"atom": "O 0 0 0; H 0.5 0.6 0.55", "spin": 1}),
        (scf.RHF, {"atom": "H 0 0 0", "spin": 1, "basis": "cc-pvdz"}),
        (scf.RHF, {"atom": "He 0 0 0", "basis": "cc-pvtz", "cart": True}),
        (lambda m: m.RKS(xc="lda"), {}),
        (lambda m: m.UKS(xc="lda"), {"spin": 2}),
        (lambda m: scf.RHF(m).density_fit(), {}),
        (scf.RHF, {"atom": "Na 0 0 0; H 0 0 1.9", "basis": "lanl2dz", "ecp": {"Na": "lanl2dz"}}),
    ],
)
def test_every_kind_of_field_gives_the_exact_energy(make, options):
    molecule = system(**options)
    field = make(molecule).run()
    before = np.array(field.mo_coeff)
    model = mean_field_model(field)
    assert (model.electrons, model.spin) == (molecule.nelectron, molecule.spin)
    expected = fci.FCI(scf.RHF(molecule).run()).kernel()[0]
    assert ground(model) == pytest.approx(expected, abs=1e-8)
    assert np.array_equal(field.mo_coeff, before)


def test_noise_is_cleaned_unless_kept():
    field = scf.RHF(system(WATER)).run()
    clean, noisy = mean_field_model(field), mean_field_model(field, keep_noise=True)
    assert encode(clean).terms == 1086 < encode(noisy).terms
    assert ground(clean) == pytest.approx(ground(noisy), abs=1e-7)


def test_a_weak_field_that_breaks_the_symmetry_is_kept():
    molecule = system("H 0 0 -0.37; H 0 0 0.37")
    field, dipole = scf.RHF(molecule), molecule.intor("int1e_r")[2]
    h = field.get_hcore() + 1e-7 * dipole
    field.get_hcore = lambda *_: h
    coupling = mean_field_model(field.run()).integrals.one_body[0, 1]
    assert abs(coupling) == pytest.approx(
        1e-7 * abs(field.mo_coeff.T @ dipole @ field.mo_coeff)[0, 1]
    )


def test_a_field_with_its_own_integrals():
    molecule = gto.M(verbose=0)
    molecule.nelectron, molecule.incore_anyway = 2, True
    field, eri = scf.RHF(molecule), np.zeros((3,) * 4)
    np.fill_diagonal(eri, 4)
    field.get_hcore, field.get_ovlp = lambda *_: np.eye(3) - 1, lambda *_: np.eye(3)
    field._eri = eri
    assert ground(mean_field_model(field.run())) == pytest.approx(1 - 17**0.5)


def test_fields_that_cannot_serve():
    from pyscf.pbc import gto as periodic

    cell = periodic.M(atom="He 0 0 0", a=3 * np.eye(3), verbose=0)
    stale, large = scf.RHF(system()).run(), scf.RHF(system())
    stale.mol = system("Li 0 0 0; H 0 0 3")
    large.mo_coeff, large.mo_occ = np.eye(129), np.zeros(129)
    for field, message in [
        (scf.RHF(system()), "run"),
        (scf.GHF(system()), "one spin"),
        (cell.RHF(), "periodic"),
        (stale, "not orthonormal"),
        (large, "limit of 128"),
    ]:
        with pytest.raises(ValueError, match=message):
            mean_field_model(field)

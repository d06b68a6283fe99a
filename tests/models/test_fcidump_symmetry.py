"""Which symmetry an FCIDUMP has, and what its orbitals are."""

import logging
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from fermiloom import levels, load_model
from fermiloom.models.readers import fcidump
from fermiloom.models.readers.document import Document

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "inputs"
SPIN_DIMER = "-1 3 1 0 0\n-1 4 2 0 0\n4 1 1 2 2\n4 2 2 1 1\n4 3 3 4 4\n4 4 4 3 3\n0 0 0 0 0"


def read(text, **options):
    return fcidump.read(Document(Path("dump"), text.encode()), **options)


def energy(model):
    return levels(model, count=1).energies[0]


def every(*_):
    return True


def one_of_four(p, q, r, s):
    return (p, q, r, s) == max((p, q, r, s), (r, s, p, q), (q, p, s, r), (s, r, q, p))


def one_of_eight(p, q, r, s):
    return p >= q and r >= s and (p, q) >= (r, s)


def dump(h, g, flags="", listed=every, form=lambda value: f"{value:.17g}"):
    lines = [f"&FCI NORB={len(h)},NELEC=2,{flags} /"]
    lines += [
        f"{form(g[at])} {' '.join(str(k + 1) for k in at)}"
        for at in np.ndindex(g.shape)
        if g[at] and listed(*at)
    ]
    lines += [f"{form(h[p, q])} {p + 1} {q + 1} 0 0" for p, q in np.ndindex(h.shape) if h[p, q]]
    return "\n".join([*lines, f"{form(0.0)} 0 0 0 0"])


def plane_waves(n):
    """A Hubbard ring with t = 1 and u = 4."""
    p, q, r, s = np.indices((n,) * 4)
    return np.diag(-2 * np.cos(2 * np.pi * np.arange(n) / n)), 4 / n * ((p - q + r - s) % n == 0)


def random_molecule(n, imaginary=0):
    rng = np.random.default_rng(n)
    parts = rng.normal(size=(6, n, n)) + imaginary * rng.normal(size=(6, n, n))
    h, *factors = parts + parts.transpose(0, 2, 1).conj()
    return h, np.einsum("xpq,xrs->pqrs", factors, factors)


@pytest.mark.parametrize(
    ("flags", "listed", "reason"),
    [
        ("IGENERAL=1", every, "IGENERAL"),
        ("KSYM=0,1,2,KMOD=3", one_of_four, "KSYM"),
        ("SYMLZ=0,1,-1", one_of_four, "SYMLZ"),
        ("", every, "all four copies"),
    ],
)
def test_a_ring_in_plane_waves(flags, listed, reason, caplog):
    with caplog.at_level(logging.INFO, "fermiloom"):
        model = read(dump(*plane_waves(3), flags, listed))
    assert energy(model) == pytest.approx(-3.123106, abs=1e-6)
    assert f"4-fold symmetry is used, since {reason}" in caplog.text


@pytest.mark.parametrize(("n", "listed"), [*product(range(2, 7), [every]), (4, one_of_four)])
def test_no_integral_is_invented(n, listed):
    h, g = plane_waves(n)
    np.testing.assert_array_equal(read(dump(h, g, listed=listed)).integrals.two_body, g)


def test_the_option_settles_an_ambiguous_file_and_overrules_a_flag(tmp_path):
    path = tmp_path / "FCIDUMP"
    path.write_text(dump(*plane_waves(3), listed=one_of_four))
    with pytest.raises(ValueError, match=r"cannot tell.*--integral-symmetry"):
        load_model(path)
    assert energy(load_model(path, integral_symmetry=4)) == pytest.approx(-3.123106, abs=1e-6)
    flagged = dump(*plane_waves(3), "IGENERAL=1")
    assert energy(read(flagged, integral_symmetry=8)) == pytest.approx(-3.648161, abs=1e-6)


@pytest.mark.parametrize("n", [2, 4])
@pytest.mark.parametrize(
    "listed",
    [
        every,
        one_of_eight,
        one_of_four,
        lambda p, q, r, s: p >= q and r >= s,
        lambda p, q, r, s: p <= q and r <= s,
        lambda *at: one_of_eight(*([2, 0, 3, 1][k] for k in at)),
    ],
)
def test_real_orbitals_in_any_packing(n, listed, caplog):
    h, g = random_molecule(n)
    np.testing.assert_allclose(read(dump(h, g, listed=listed)).integrals.two_body, g, atol=1e-13)
    assert not caplog.text


@pytest.mark.parametrize("packing", [1, 4, 8])
def test_what_pyscf_writes(packing, tmp_path):
    pyscf = pytest.importorskip("pyscf")
    from pyscf.tools.fcidump import from_integrals

    h, g = random_molecule(4)
    from_integrals(str(tmp_path / "dump"), h, pyscf.ao2mo.restore(packing, g, 4), 4, 2)
    np.testing.assert_allclose(load_model(tmp_path / "dump").integrals.two_body, g, atol=1e-12)


def test_exchange_alone_follows_the_custom_with_a_warning(caplog):
    model = read("&FCI NORB=2,NELEC=2 /\n.2 1 2 2 1\n0 0 0 0 0")
    assert model.integrals.two_body[0, 1, 0, 1] == 0.2
    assert "--integral-symmetry 4" in caplog.text


@pytest.mark.parametrize("flags", ["", "IGENERAL=1,ITGENERAL=1"])
@pytest.mark.parametrize("layout", ["{:24.16f}{:24.16f}", "{:20.16f}{:20.16f}", "{:.16E} {:.16E}"])
def test_complex_values_in_two_bare_columns(flags, layout):
    h, g = random_molecule(3, 1j)
    assert g.imag.min() < -10
    found = read(dump(h, g, flags, form=lambda z: layout.format(z.real, z.imag))).integrals
    np.testing.assert_allclose(found.two_body, g, atol=1e-13)
    np.testing.assert_allclose(found.one_body, h, atol=1e-13)


def test_real_packed_integrals_in_two_columns_beside_complex_hopping():
    h, g = random_molecule(3, 1j)[0], random_molecule(3)[1]
    found = read(dump(h, g, "", one_of_eight, lambda z: f"{z.real:.17g} {z.imag:.17g}")).integrals
    np.testing.assert_allclose(found.two_body, g, atol=1e-13)
    np.testing.assert_allclose(found.one_body, h, atol=1e-13)


@pytest.mark.parametrize("flags", ["", "IGENERAL=1,ITGENERAL=1"])
@pytest.mark.parametrize("scale", [1e-3, 1, 10])
def test_rounding_is_cleaned_and_reported(flags, scale, caplog):
    h, g = (scale * array for array in random_molecule(3))
    noisy = g + 5e-8 * abs(g).max() * np.random.default_rng(0).uniform(-1, 1, g.shape)
    with caplog.at_level(logging.INFO, "fermiloom"):
        found = read(dump(h, noisy, flags, form="{:.8f}".format)).integrals.two_body
    np.testing.assert_array_equal(found, found.transpose(1, 0, 3, 2))
    np.testing.assert_allclose(found, g, atol=1e-5 * scale)
    assert "rounding" in caplog.text


@pytest.mark.parametrize("flags", ["", "IGENERAL=1"])
@pytest.mark.parametrize("scale", [1e-8, 1])
def test_a_real_violation_is_refused(flags, scale):
    h, g = (scale * array for array in random_molecule(3))
    g[0, 1, 2, 0] += scale
    with pytest.raises(ValueError, match="not Hermitian"):
        read(dump(h, g, flags))


def test_under_igeneral_an_absent_copy_is_zero(caplog):
    text = "&FCI NORB=3,NELEC=2,IGENERAL=1 /\n4 1 1 2 2\n0 0 0 0 0"
    assert read(text).integrals.two_body.sum() == 4
    assert "--integral-symmetry" in caplog.text
    assert read(text, integral_symmetry=4).integrals.two_body.sum() == 8
    with pytest.raises(ValueError, match=r"not Hermitian.*--integral-symmetry"):
        read(dump(*plane_waves(3), "IGENERAL=1", one_of_four))


@pytest.mark.parametrize("own", ["", "4 1 1 1 1\n4 2 2 2 2\n4 3 3 3 3\n4 4 4 4 4\n"])
def test_block2s_spin_orbitals(own, caplog):
    text = f"&FCI NORB=4,NELEC=3,IGENERAL=1 /\n{own}{SPIN_DIMER}"
    assert (read(text).size, energy(read(text))) == (4, pytest.approx(3))
    assert "--orbitals spatial" in caplog.text
    assert read(text, orbitals="spatial").size == 8


def test_orbitals_that_could_be_either(caplog):
    text = f"&FCI NORB=4,NELEC=3,IGENERAL=1 /\n9 1 1 1 1\n{SPIN_DIMER}"
    with pytest.raises(ValueError, match="--orbitals spin or --orbitals spatial"):
        read(text)
    assert energy(read(text, orbitals="spin")) == pytest.approx(3)
    assert read(f"&FCI NORB=4,NELEC=3 /\n{SPIN_DIMER}").size == 8
    assert "--orbitals spin" in caplog.text


@pytest.mark.parametrize("options", [{"orbitals": "up"}, {"integral_symmetry": 2}])
def test_bad_options(options):
    with pytest.raises(ValueError, match="must be"):
        read(f"&FCI NORB=4,NELEC=3 /\n{SPIN_DIMER}", **options)


@pytest.mark.skipif(not SAMPLES.exists(), reason="needs the public samples")
def test_public_files_over_complex_orbitals_with_no_flag():
    hubbard = load_model(SAMPLES / "hubbard8_kspace_neci.fcidump")
    assert energy(hubbard) == pytest.approx(-7.182625653, abs=1e-8)
    neon = (SAMPLES / "ne_neci_symlz.fcidump").read_text()
    unflagged = read(neon.replace("SYMLZ", "OTHER")).integrals
    np.testing.assert_array_equal(unflagged.two_body, read(neon).integrals.two_body)

"""`response` against Lehmann sums, sum rules and the free band."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fermiloom import ground_state, hubbard, load_model, load_result, response, spinless, xyz
from fermiloom.cli import main
from lehmann import Lehmann, lorentzian

RING = hubbard(6, periodic=True)


def error(result, model, *numbers):
    parts = Lehmann(model, *numbers).of(result)
    assert parts.max() > 0.05
    own = [result.addition, result.removal] if result.kind == "particle" else [result.spectral]
    return max(abs(own - parts).max(), abs(result.spectral - parts.sum(axis=0)).max())


@pytest.mark.parametrize(("kind", "evolutions"), [("particle", 2), ("spin", 1), ("charge", 1)])
def test_a_ring_has_its_lehmann_sum_from_one_site(kind, evolutions):
    result = response(RING, kind=kind, broadening=0.1)
    assert np.allclose(result.momenta, 2 * np.pi * np.arange(6) / 6)
    assert result.evolutions == evolutions and error(result, RING, 3, 3) < 5e-3


@pytest.mark.parametrize("kind", ["particle", "spin"])
@pytest.mark.parametrize(
    ("model", "numbers", "degeneracy"),
    [
        (hubbard(5, periodic=True, u=8), (3, 2), 2),
        (hubbard(4, periodic=True, flux=0.7), (2, 2), 1),
        (hubbard(4, mu=[0.3, 0, 1, -2]), (2, 2), 1),
        (hubbard("2x2", t2=0.3, v=1), (2, 1), 2),
        (load_model("h2"), (1, 1), 1),
    ],
    ids=["degenerate", "flux", "disorder", "doped", "molecule"],
)
def test_other_systems_have_theirs(kind, model, numbers, degeneracy):
    if (model.name, kind) == ("h2", "spin"):
        kind = "charge"  # No orbital of this singlet has a spin of its own.
    result = response(model, kind=kind, electrons=sum(numbers), spin=numbers[0] - numbers[1])
    assert result.degeneracy == degeneracy and error(result, model, *numbers) < 5e-3
    assert np.allclose(result.total, result.spectral.sum(axis=0))
    assert (result.momenta is None) == (model.lattice is None)


@pytest.mark.parametrize(
    ("model", "numbers", "kind"),
    [
        (xyz(6, periodic=True), [3], None),
        (xyz(5, hx=1), [], None),
        (spinless(6, v=2), [3], "charge"),
    ],
)
def test_spins_and_spinless_fermions(model, numbers, kind):
    assert error(response(model, kind=kind), model, *numbers) < 5e-3


@settings(max_examples=5)
@given(st.floats(-6, 10), st.floats(-20, 20), st.integers(0, 6), st.sampled_from([1e-3, 1, 50]))
def test_the_defaults_suit_any_couplings_filling_and_unit(u, mu, electrons, unit):
    model = hubbard(3, t=unit, u=round(u, 2) * unit, mu=round(mu, 2) * unit)
    result = response(model, electrons=electrons)
    exact = Lehmann(model, (electrons + 1) // 2, electrons // 2, unit=unit).of(result).sum(axis=0)
    assert abs(result.spectral - exact).max() < 2e-3 * exact.max()
    assert np.trapezoid(result.total, result.frequencies) > 0.9 * 3


def test_the_sum_rules():
    result = response(RING, window=(-40, 44), points=1681, broadening=0.2)
    weights = np.trapezoid([result.spectral, result.removal], result.frequencies)
    waves = np.exp(1j * np.outer(result.momenta, range(6))) / 6**0.5
    state = ground_state(RING, electrons=6, spin=0)
    filled = np.einsum("ki,ij,kj->k", waves, state.one_body()[::2, ::2], waves.conj()).real
    assert np.allclose(weights, [np.ones(6), filled], atol=5e-3)
    assert np.allclose(result.occupations, filled) and np.allclose(result.correlations[:, 0], 1)
    assert result.energy == pytest.approx(state.energy)
    # The first moment is the Hartree band.
    slopes = response(RING, time=1e-4, steps=1, window=(0, 1)).correlations[:, 1].imag / -1e-4
    assert np.allclose(slopes, 2 - 2 * np.cos(result.momenta), atol=1e-3)
    for kind in "spin", "charge":
        assert abs(response(RING, kind=kind, broadening=1).spectral[0]).max() < 1e-9


@pytest.mark.parametrize(("sites", "electrons"), [(6, 6), (30, 30), (20, 1), (20, 0), (12, 12)])
def test_the_free_band(sites, electrons):
    model = hubbard(sites, periodic=True, u=0)
    with warnings.catch_warnings(action="ignore"):  # A ring of 12 is degenerate.
        backend = "auto" if sites == 6 else "gaussian"
        result = response(model, broadening=0.6, electrons=electrons, backend=backend)
    band = -2 * np.cos(result.momenta)[:, None]
    assert abs(result.spectral - lorentzian(result.frequencies - band, 0.6)).max() < 2e-3
    assert np.allclose(result.occupations.sum(), (electrons + 1) // 2)


def test_a_honeycomb_has_two_bands(tmp_path):
    result = response(hubbard("honeycomb:4x4", periodic=True, u=0), broadening=0.4)
    band = abs(1 + np.exp(1j * result.momenta).sum(axis=1))[:, None]
    lines = sum(lorentzian(result.frequencies - sign * band, 0.4) for sign in (1, -1)) / 2
    assert abs(result.spectral - lines).max() < 2e-3
    assert abs(1 + np.exp(1j * np.array(result.zone["K"])).sum()) < 1e-12
    ticks = result.plot().axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == list("ΓMKΓ")


@pytest.mark.parametrize("kind", ["particle", "spin"])
@pytest.mark.parametrize(
    "options",
    [
        {"backend": "qsim", "encoding": "bk"},
        {"backend": "subspace", "encoding": "aux"},
        {"backend": "subspace", "encoding": "superfast"},
        {"backend": "gaussian"},
        {"backend": "mps", "truncation": 1e-9},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_every_back_end_and_encoding_runs_the_same_formula(kind, options):
    model = hubbard(3, periodic=True, flux=0.9, u=0 if options["backend"] == "gaussian" else 3)
    common = {"kind": kind, "time": 0.6, "steps": 3, "order": 1, "electrons": 4, "sites": [1]}
    common["window"] = 0, 1
    found = response(model, **common, **options).correlations
    assert np.allclose(found, response(model, **common, backend="subspace").correlations, atol=1e-5)
    assert abs(found - response(model, **common, backend="exact").correlations).max() > 1e-3


@pytest.mark.parametrize("order", [1, 2, 4])
def test_the_trotter_error_falls_with_the_order(order):
    def last(steps, backend="subspace"):
        options = {"time": 2, "steps": steps, "order": order, "backend": backend}
        return response(hubbard(3), pair=(2, 0), **options).correlations[0, -1]

    coarse, fine = (abs(last(steps) - last(1, "exact")) for steps in (40, 80))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.25)


def test_a_long_chain_is_excited_at_its_centre():
    model, options = hubbard(40, u=0), {"broadening": 0.5, "window": (-4, 4)}
    result = response(model, **options)
    assert result.sites == (19, 20) and result.evolutions == 2 and "19, 20" in str(result)
    band = lorentzian(result.frequencies + 2 * np.cos(result.momenta)[:, None], 0.5)
    assert abs(result.spectral - band).max() < 5e-3
    assert "smoothed" in result.plot().axes[0].get_xlabel()
    assert "smoothed" not in result.plot(smooth=False, part="removal").axes[0].get_xlabel()


def test_the_truncation_error_is_of_the_true_size():
    model, options = xyz(8), {"broadening": 2, "sites": "centre", "window": (0, 12), "order": 2}
    options |= {"time": 1.6, "steps": 12}
    with pytest.warns(UserWarning, match="truncation error"):
        result = response(model, backend="mps", bond_dimension=4, **options)
    exact = response(model, **options)
    assert 1 < result.truncation_error / abs(result.spectral - exact.spectral).max() < 20


def test_short_times_and_long_steps_get_warnings():
    with pytest.warns(UserWarning, match="ripple"):
        response(hubbard(2), broadening=0.1, time=5)
    with pytest.warns(UserWarning, match="repeat every line"):
        response(hubbard(2), steps=20, backend="exact", window=(-5, 9))


def test_the_command_saves_what_loads_again(tmp_path, capsys):
    path = tmp_path / "ladder.json"
    line = f"response spinless --lattice 3x2 --window -4 4 --points 9 --broadening 1 -o {path}"
    assert main(line.split()) == 0
    data, loaded = json.loads(path.read_text()), load_result(path)
    assert np.shape(data["spectral"]) == (6, 9) and np.shape(data["momenta"]) == (6, 2)
    assert str(loaded) == capsys.readouterr().out.rstrip()
    assert np.allclose(loaded.correlations[:, 0], 1) and len(loaded.plot().axes) == 4
    assert np.allclose(loaded.to_pandas()["removal"], loaded.removal.ravel())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "spinn"}, "spin"),
        ({"model": "xyz", "kind": "particle"}, "has spins"),
        ({"model": "spinless", "kind": "spin"}, "not known to have spin"),
        ({"model": "h2", "sites": "centre"}, "no centre"),
        ({"model": hubbard(2, u=lambda t: t)}, "changes in time"),
        ({"broadening": 0}, "positive"),
        ({"broadening": 1e-9}, "raise the broadening"),
        ({"time": float("nan")}, "positive finite"),
        ({"steps": 0}, "steps"),
        ({"order": 3}, "order 3"),
        ({"window": (1, 0)}, "lower end first"),
        ({"points": 1}, "points"),
        ({"sites": "7"}, "from 0 to 3"),
        ({"backend": "propagation"}, "holds none"),
        ({"backend": "gaussian"}, "use --backend"),
        ({"model": xyz(4, jz=0), "backend": "gaussian"}, "without pairing"),
        ({"lattice": 20, "backend": "subspace"}, "--backend mps"),
        ({"shots": 10}, "for devices"),
        ({"dry_run": True}, "for devices"),
        ({"pair": "0"}, "two modes"),
        ({"pair": "0,1", "sites": "all"}, "leave out sites"),
        ({"backend": "fake_manila"}, "qubits"),
        ({"backend": "fake_manila", "steps": 999}, "at most 200"),
        ({"encoding": "superfast", "output": "c.qasm"}, "one parity sector"),
    ],
)
def test_bad_input_is_refused(options, message):
    with pytest.raises(ValueError, match=message):
        response(**{"model": "hubbard"} | options)

"""The probe without dense matrices: against dense ones, the Lehmann sum, and `response`."""

import numpy as np
import openfermion as of
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.linalg import expm_multiply

import fermiloom
from fermiloom import load_model, spectrum
from fermiloom.cli.program import main
from fermiloom.studies import starts
from fermiloom.studies.spectrum import defaults, exact, formula, heralding, probes, problem, running
from fermiloom.studies.spectrum.problem import Probe, probe_problem

pytestmark = pytest.mark.filterwarnings("ignore:.*(coarse|grid|another sector)")

RING = {"lattice": 4, "periodic": True, "initial": "ground"}


@pytest.fixture
def as_if_large(monkeypatch):
    """Once called, every system takes the path of one that is too large for dense matrices."""

    def patch():
        for module in (defaults, exact, formula, heralding, probes, problem, running):
            for name in ("MOST_DIAGONALISED", "ALWAYS_DENSE", "_MOST_DENSE"):
                if hasattr(module, name):
                    monkeypatch.setattr(module, name, 0)
        monkeypatch.setattr(problem, "require_dense", lambda _: pytest.fail("a dense matrix"))

    return patch


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.integers(0, 99),
    st.sampled_from(["absorption", "emission"]),
    st.sampled_from([None, "particle:k=1", "charge:2", "1j [0^ 2] - 1j [2^ 0] + [1^ 1] + 2 []"]),
    st.sampled_from([0, 0.7]),
    st.sampled_from([1, 2, 4]),
)
def test_the_kernels_agree_with_dense_matrices(seed, mode, operator, flux, order):
    rng = np.random.default_rng(seed)
    start = (rng.normal(size=16) + 1j * flux * rng.normal(size=16)) * (rng.random(16) < 0.3)
    start[5] = 1
    options = {"lattice": 4, "periodic": True, "flux": flux, "operator": operator}
    given = probe_problem("spinless", initial=start / np.linalg.norm(start), **options)
    probe, frequencies = Probe(0.3, 4.0, mode), rng.uniform(-4, 4, 19)
    expected = exact.by_diagonalising(given, probe, frequencies)
    assert expected.max() > 0.02
    assert exact.by_series(given, probe, frequencies, 2) == pytest.approx(expected, abs=1e-11)
    steps = formula.Formula(given, probe, 5, order)
    expected = formula.by_matrices(steps, frequencies)
    assert formula.by_rotations(steps, frequencies, 2) == pytest.approx(expected, abs=1e-11)


def test_the_series_survives_a_level_beyond_the_estimated_ends():
    given, probe, frequencies = probe_problem("hubbard", lattice=3), Probe(0.1, 9), np.arange(4.0)
    vars(given)["ends"] = (0, 1)
    expected = exact.by_diagonalising(given, probe, frequencies)
    assert exact.by_series(given, probe, frequencies, 1) == pytest.approx(expected, abs=1e-11)


def test_a_ring_of_eight_against_scipy():
    model = load_model("hubbard", lattice=8, periodic=True)
    scan = {"operator": "particle", "window": (1, 5), "points": 2, "coupling": 0.3, "time": 1.5}
    result = spectrum(model, backend="exact", **scan)
    stepped = spectrum(model, backend="subspace", steps=30, **scan)
    probe = of.QubitOperator("X0 X16", 0.3) + of.QubitOperator("Z16", -1)
    whole = of.get_sparse_operator(of.jordan_wigner(model.operator) + probe, 17)
    start = np.kron(fermiloom.initial_state(model).vector(), [0, 1])
    expected = np.linalg.norm(expm_multiply(-1.5j * whole, start)[::2]) ** 2
    assert expected > 0.02
    assert result.probabilities[0] == pytest.approx(expected, abs=1e-10)
    assert stepped.probabilities == pytest.approx(result.probabilities, abs=2e-4)


def lehmann_lines(model, operator):
    """`E_n - E_0` and `|<n|A|0>|^2`, from OpenFermion's matrices alone."""
    hamiltonian = of.get_sparse_operator(model.operator)
    lowest, ground = of.jw_get_ground_state_at_particle_number(hamiltonian, model.n_sites)
    energies, vectors = np.linalg.eigh(hamiltonian.toarray())
    image = of.get_sparse_operator(operator, model.size) @ ground
    return energies - lowest, abs(vectors.conj().T @ image) ** 2


def wave(term, k):
    parts = (np.exp(0.5j * np.pi * k * j) / 2 * term(2 * j, 2 * j + 1) for j in range(4))
    total = sum(parts, of.FermionOperator())
    return total + of.hermitian_conjugated(total)


def spin(up, down):
    return of.FermionOperator(f"0.5 [{up}^ {up}] - 0.5 [{down}^ {down}]")


@pytest.mark.parametrize(
    ("name", "operator"),
    [
        ("particle:1", of.FermionOperator("[2^] + [2]")),
        ("particle:k=1", wave(lambda up, _: of.FermionOperator(f"{up}^"), 1)),
        ("spin:k=1", wave(spin, 1) / 2**0.5),
        ("spin:k=2", wave(spin, 2) / 2),
        ("charge", of.FermionOperator("[0^ 0] + [1^ 1] - []")),
    ],
)
def test_named_operators_give_the_lehmann_sums_lines(name, operator, as_if_large):
    model = load_model("hubbard", lattice=4, periodic=True, flux=0.9)
    gaps, weights = lehmann_lines(model, operator)
    as_if_large()
    result = spectrum(model, initial="ground", operator=name, backend="exact")
    tall = [peak for peak in result.peaks if peak.height > 0.05]
    for peak in tall:
        assert abs(gaps[weights > 1e-3] - peak.frequency).min() < 5e-3
        near = abs(gaps - peak.frequency) < 2 / result.time
        assert peak.matrix_element**2 == pytest.approx(weights[near].sum(), rel=0.1)
    assert sum(peak.matrix_element**2 for peak in tall) > 0.85 * weights[gaps > 0].sum()


@pytest.mark.parametrize(("kind", "k"), [("particle", 1), ("spin", 2), ("charge", 1)])
def test_the_peaks_add_up_to_the_response(kind, k):
    model = load_model("hubbard", lattice=4, periodic=True, flux=0.9, mu=2)
    found = spectrum(model, initial="ground", operator=f"{kind}:k={k}", backend="exact")
    answer = fermiloom.response(model, kind=kind, broadening=0.3, window=(-9, 9), points=181)
    expected = answer.spectral[k]
    if kind == "particle":
        expected = answer.addition[k] + answer.removal[k][::-1]
    elif kind == "charge":
        expected = (expected + answer.spectral[-k]) / 2
    lines = sum(
        peak.matrix_element**2 * 0.3 / np.pi / ((answer.frequencies - peak.frequency) ** 2 + 0.09)
        for peak in found.peaks
    )
    assert lines == pytest.approx(expected, abs=0.03 * expected.max())


@pytest.mark.parametrize("initial", ["ground", "neel"])
def test_defaults_at_size_are_those_of_dense_matrices(initial, as_if_large):
    options = RING | {"initial": initial, "points": 40}
    expected = spectrum("hubbard", backend="exact", **options)
    as_if_large()
    result = spectrum("hubbard", backend="subspace", **options)
    assert (result.window, result.time) == (expected.window, expected.time)
    error = abs(result.probabilities - expected.probabilities).max()
    assert 1e-6 < error <= result.trotter_error + 1e-10 < 2e-3


def test_shots_adaptive_scans_and_qsim_at_size(as_if_large):
    options = {"lattice": 2, "initial": "ground", "operator": "spin", "window": (0.3, 1.5)}
    options |= {"coupling": 0.04, "time": 30}
    as_if_large()
    sampled = spectrum("hubbard", backend="exact", adaptive=True, shots=4000, points=40, **options)
    (peak,) = sampled.peaks
    assert (peak.frequency, peak.matrix_element) == pytest.approx((8**0.5 - 2, 0.462), abs=0.02)
    with pytest.warns(UserWarning, match="--backend exact is faster"):
        assert spectrum("hubbard", points=2, order=2, backend="qsim", **options).backend in (
            "qsim",
            "cirq",
        )


def test_heralds_and_several_probes_at_size(as_if_large):
    options = RING | {"operator": "spin:k=2", "coupling": 0.02, "time": 60}

    def numbers():
        there_and_back = fermiloom.herald("hubbard", [0.296, -0.296], **options)
        both = fermiloom.probe_together("hubbard", [0.296, 0.32], **options)
        flips = [(f.probability, f.energy, f.fidelity) for f in there_and_back.transitions]
        return np.concatenate([*flips, both.probabilities, [both.patterns["11"]]])

    expected = numbers()
    assert expected[0] > 0.3
    as_if_large()
    assert numbers() == pytest.approx(expected, abs=1e-7)


def test_a_herald_refuses_a_level_that_it_cannot_resolve(as_if_large, monkeypatch):
    as_if_large()
    monkeypatch.setattr(heralding, "_DEPTH", 3)
    with pytest.raises(ValueError, match="too close to tell apart"):
        fermiloom.herald("hubbard", 4, lattice=4, time=5)


@pytest.mark.parametrize(
    ("study", "options", "message"),
    [
        (spectrum, {"lattice": 18, "backend": "exact"}, "up to 2,363,904,400 states needs"),
        (spectrum, {"lattice": 18, "backend": "subspace", "operator": "spin"}, "too many states"),
        (fermiloom.herald, {"lattice": 18, "frequencies": 1}, "too many states"),
        (fermiloom.phase_estimation, {"lattice": 8, "initial": "neel"}, "this has 4,900"),
    ],
)
def test_what_cannot_fit_is_refused_before_the_ground_state(study, options, message, monkeypatch):
    from fermiloom.simulation.subspace import basis

    monkeypatch.setattr(basis, "_TRIAL_STATES", 1 << 13)
    monkeypatch.setattr(starts, "_ground", lambda _: pytest.fail("sought the ground state"))
    with pytest.raises(ValueError, match=message):
        study("hubbard", **RING | options)


@pytest.mark.parametrize(
    ("model", "operator", "message"),
    [
        ("hubbard", "spin:9", "no site 9"),
        ("hubbard", "spin:k=99", "no momentum 99"),
        ("hubbard", "charge:x", "write charge:SITE"),
        ("hubbard", "0^", "not Hermitian"),
        ("h2", "particle:k=0", "regular lattice"),
        ("xyz", "charge", "has spins"),
    ],
)
def test_bad_names(model, operator, message):
    with pytest.raises(ValueError, match=message):
        spectrum(model, operator=operator, backend="exact")


def test_the_command_takes_a_name_or_a_typed_operator(capsys):
    printed = []
    for operator in ("spin:1", "0.5 Z1"):
        words = ["xyz", "--lattice", "2", "--initial", "ground", "--operator", operator]
        assert main(["spectrum", *words, "--backend", "exact"]) == 0
        printed.append(capsys.readouterr().out)
    assert printed[0] == printed[1]
    assert "1 peak in" in printed[0]


def test_crowded_lines_are_not_taken_for_one_that_the_operator_cannot_drive():
    options = {"lattice": 6, "operator": "particle", "points": 100, "window": (0, 8.03)}
    result = spectrum("hubbard", backend="exact", coupling=0.02008, time=49.81, **RING | options)
    assert len(result.peaks) > 10
    assert max(peak.matrix_element for peak in result.peaks) <= 1


@pytest.mark.parametrize(
    ("coupling", "time", "flips"),
    [
        (0.5, 2.0, [199, 263, 308, 275, 173]),
        (
            0.3,
            3.0,
            np.ravel(
                [
                    [134, 158, 137, 169, 190, 210, 222, 266, 269, 274],
                    [256, 255, 223, 223, 194, 171, 186, 162, 130, 124],
                ]
            ),
        ),
    ],
)
def test_a_wide_line_is_found_on_a_devices_noise_floor(coupling, time, flips):
    """The counts are of 500 shots on `fake_manila`."""
    given = probe_problem("xyz", lattice=2, hz=1, initial="11")
    grid = (np.arange(len(flips)) + 0.5) * 4 / len(flips)
    line = {"coupling": coupling, "time": time, "shots": 500}
    (peak,) = running.peaks_of(given, grid, np.array(flips) / 500, **line)
    assert peak.frequency == pytest.approx(2, abs=0.15)


def test_an_encoding_of_fixed_parity_cannot_add_a_particle():
    with pytest.raises(ValueError, match="changes a parity that the superfast encoding fixes"):
        spectrum("hubbard", operator="particle", encoding="superfast", **RING)


def test_a_large_system_leaves_qsim_only_if_no_back_end_was_named(monkeypatch, caplog):
    monkeypatch.setattr(running, "MOST_DIAGONALISED", 2)
    options = {"lattice": 2, "points": 4, "time": 5}
    unnamed = fermiloom.spectrum("hubbard", **options)
    assert unnamed.backend == "subspace" and "Back end: subspace" in caplog.text
    with pytest.warns(UserWarning, match="may take hours"):
        named = fermiloom.spectrum("hubbard", **options, backend="qsim")
    assert named.backend != "subspace"
    assert named.probabilities == pytest.approx(unnamed.probabilities, abs=1e-5)

"""Peak finding, adaptive scans and merging, against exact dynamics and the Rabi formula."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openfermion import QubitOperator, get_sparse_operator
from scipy.interpolate import CubicSpline

import fermiloom
from fermiloom.studies.spectrum.adaptive import adaptive_scan
from fermiloom.studies.spectrum.peaks import Peak, find_peaks

pytestmark = pytest.mark.filterwarnings("error:the grid is too coarse")

PROBE = {"coupling": 0.005, "time": 500}
SINGLE_FLIPS = "IIIIX IIIXI IIXII IXIII XIIII"
FIGURES = {
    "2": (SINGLE_FLIPS, 2, 0.005, 500, (0.4, 2.0, 200), 8),
    "inset": (SINGLE_FLIPS, 2, 0.001, 2500, (0.94, 1.12, 180), 2),
    "3": ("IIIIX IIIXI IIXII IIIXX IIXXI", 2, 0.005, 500, (0.4, 2.0, 200), 10),
    "4": (
        "XXXXX XXXIX XXXII XXIIX XXIII XIXXX XIIXX XIIIX IXXXI",
        *(31, 0.002, 800, (0.4, 2.5, 525), 11),
    ),
}


def midpoints(low, high, points):
    return low + (np.arange(points) + 0.5) * (high - low) / points


def rabi(grid, centre, element, weight=1.0):
    drive = 2 * PROBE["coupling"] * element
    rate = np.hypot(drive, grid - centre)
    return weight * (drive / rate * np.sin(rate * PROBE["time"] / 2)) ** 2


def absorption(system, operator, start, grid, coupling, time):
    size, flips = len(system), []
    for w in grid:
        drive = coupling * operator
        levels, states = np.linalg.eigh(
            np.block([[system + w * np.eye(size), drive], [drive, system]])
        )
        final = states[size:] @ (np.exp(-1j * levels * time) * (start @ states[:size]))
        flips.append(np.linalg.norm(final) ** 2)
    return np.array(flips)


@cache
def water(figure, points=None):
    strings, start, coupling, time, (low, high, default), _ = FIGURES[figure]
    flips = QubitOperator()
    for string in strings.split():
        flips += QubitOperator([(k, "X") for k, letter in enumerate(string) if letter == "X"])
    operator = get_sparse_operator(flips, 5).toarray().real / np.sqrt(len(flips.terms))
    system = get_sparse_operator(fermiloom.load_model("water-csf").operator, 5).toarray().real
    levels, states = np.linalg.eigh(system[:18, :18])
    grid = midpoints(low, high, points or default)
    return SimpleNamespace(
        grid=grid,
        curve=absorption(system, operator, np.eye(32)[start], grid, coupling, time),
        probe={"coupling": coupling, "time": time},
        transitions=levels - (levels[0] if start == 2 else system[start, start]),
        elements=abs(states.T @ operator[:18, :18] @ states[:, 0]),
        overlap=states[2, 0] ** 2,
    )


def nearest(peaks, transitions):
    return [np.argmin(abs(transitions - peak.frequency)) for peak in peaks]


def tall_errors(peaks, transitions):
    tall = [peak for peak in peaks if peak.height > 0.02]
    levels = nearest(tall, transitions)
    assert len(set(levels)) == len(levels)
    return np.array([peak.frequency for peak in tall]) - transitions[levels]


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.parametrize("noise", ["none", "bounded", "shots"])
def test_water_shows_its_tall_peaks_and_no_side_lobe(figure, noise):
    scan, rng = water(figure), np.random.default_rng(0)
    curve = {
        "none": scan.curve,
        "bounded": np.clip(scan.curve + rng.uniform(-2e-3, 2e-3, len(scan.grid)), 0, 1),
        "shots": rng.binomial(2000, scan.curve) / 2000,
    }[noise]
    peaks = find_peaks(scan.grid, curve, shots=2000 if noise == "shots" else None, **scan.probe)
    errors = tall_errors(peaks, scan.transitions)
    assert len(errors) == FIGURES[figure][-1]
    assert abs(errors).max() < 1e-3


def test_water_matrix_elements():
    scan = water("2")
    peaks = find_peaks(scan.grid, scan.curve, overlap=scan.overlap, **PROBE)
    tall = [peak for peak in peaks if peak.height > 0.02]
    expected = scan.elements[nearest(tall, scan.transitions)]
    assert [peak.matrix_element for peak in tall] == pytest.approx(expected, rel=0.03)
    assert all(peak.frequency_error is None for peak in peaks)


@pytest.mark.parametrize("seed", range(5))
def test_random_hamiltonians(seed):
    system, operator = np.random.default_rng(seed).normal(size=(2, 12, 12))
    system, operator = (system + system.T) / 8, (operator + operator.T) / 4
    levels, states = np.linalg.eigh(system)
    grid = midpoints(0.05, 3.5, 500)
    curve = absorption(system, operator, states[:, 0], grid, 0.002, 500)
    peaks = find_peaks(grid, curve, coupling=0.002, time=500)
    assert [p.frequency for p in peaks if p.height > 0.02] == pytest.approx(
        [
            gap
            for gap, element in zip(
                levels - levels[0], states.T @ operator @ states[:, 0], strict=True
            )
            if 0.05 < gap < 3.5 and np.sin(element) ** 2 > 0.02
        ],
        abs=2e-4,
    )


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(0.98, 1.02), st.floats(0.15, 12))
def test_one_line_on_an_uneven_grid_however_hard_it_is_driven(centre, angle):
    rng = np.random.default_rng(0)
    grid = rng.permutation(midpoints(0.7, 1.3, 150) + rng.uniform(-2e-3, 2e-3, 150))
    (peak,) = find_peaks(grid, rabi(grid, centre, angle / 2.5), **PROBE)
    assert peak.frequency == pytest.approx(centre, abs=1e-5)
    assert peak.matrix_element == pytest.approx(angle / 2.5, rel=0.02)
    assert peak.height == pytest.approx(np.sin(angle) ** 2, abs=0.01)


def test_lines_closer_than_their_width_are_told_apart():
    grid = midpoints(0.9, 1.1, 100)
    peaks = find_peaks(grid, rabi(grid, 1, 0.2) + rabi(grid, 1.007, 0.15), **PROBE)
    assert [peak.frequency for peak in peaks] == pytest.approx([1, 1.007], abs=1e-4)


def test_side_lobes_of_a_line_outside_the_window_are_not_peaks():
    grid = midpoints(1.006, 1.2, 60)
    assert find_peaks(grid, rabi(grid, 1, 0.5), **PROBE) == ()


@pytest.mark.parametrize("element", [0.2, 0.9])
def test_standard_errors_match_the_scatter(element):
    grid, rng = midpoints(0.9, 1.1, 40), np.random.default_rng(1)
    curves = rng.binomial(1000, rabi(grid, 1, element, 0.8), (100, 40)) / 1000
    peaks = [find_peaks(grid, curve, shots=1000, overlap=0.8, **PROBE)[0] for curve in curves]
    for name in ("frequency", "height", "matrix_element"):
        stated = np.mean([getattr(peak, f"{name}_error") for peak in peaks])
        assert np.std([getattr(peak, name) for peak in peaks]) == pytest.approx(stated, rel=0.25)


@pytest.mark.parametrize("level", [0, 0.002, 0.3, 1])
@pytest.mark.parametrize("shots", [None, 10, 2000])
def test_a_flat_spectrum_has_no_peaks(level, shots):
    curve = np.full(200, level)
    if shots:
        curve = np.random.default_rng(0).binomial(shots, curve) / shots
    assert find_peaks(midpoints(0.4, 2, 200), curve, shots=shots, **PROBE) == ()


def test_one_point_fixes_no_line():
    assert find_peaks([1.0], [0.7], **PROBE) == ()


def test_a_coarse_grid_is_warned_of():
    with pytest.warns(UserWarning, match="too coarse"):
        find_peaks(midpoints(0.4, 2, 100), np.zeros(100), **PROBE)


@pytest.mark.parametrize(
    "change",
    [
        {"frequencies": []},
        {"probabilities": [0, 17]},
        {"probabilities": [0, np.nan]},
        {"coupling": 0},
        {"time": np.inf},
        {"shots": 0},
        {"overlap": 1.5},
    ],
)
def test_bad_input_is_refused_by_name(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        find_peaks(**{"frequencies": [1, 1.001], "probabilities": [0, 0], **PROBE, **change})


@pytest.mark.parametrize("most_points", [1, 2, 10, 39, 80])
def test_an_adaptive_scan_keeps_to_its_window_and_budget(most_points):
    batches = []

    def evaluate(grid):
        batches.append(len(grid))
        return rabi(grid, 0.803, 0.3)

    grid, curve = adaptive_scan(evaluate, (0.8, 1.2), most_points=most_points, **PROBE)
    assert len(batches) <= 3
    assert sum(batches) == len(grid) == most_points
    assert np.all(np.diff([0.8, *grid, 1.2]) > 0)
    assert curve == pytest.approx(rabi(grid, 0.803, 0.3))


def test_an_adaptive_scan_stops_at_an_empty_spectrum_and_refuses_an_empty_window():
    assert len(adaptive_scan(np.zeros_like, (0.4, 2), most_points=500, **PROBE)[0]) == 152
    with pytest.raises(ValueError, match="window"):
        adaptive_scan(np.zeros_like, (1, 1), most_points=500, **PROBE)


def test_an_adaptive_scan_beats_a_uniform_one_twice_its_size():
    scan, rng = water("2", 1000), np.random.default_rng(0)
    curve = CubicSpline(scan.grid, scan.curve)

    def measure(grid):
        return rng.binomial(2000, curve(grid).clip(0, 1)) / 2000

    def error(grid, values):
        errors = tall_errors(find_peaks(grid, values, shots=2000, **PROBE), scan.transitions)
        assert len(errors) == 8
        return np.mean(errors**2)

    grid = midpoints(0.4, 2, 400)
    uniform = sum(error(grid, measure(grid)) for _ in range(10))
    adaptive = sum(
        error(*adaptive_scan(measure, (0.4, 2), shots=2000, most_points=200, **PROBE))
        for _ in range(10)
    )
    assert adaptive < uniform


def scan_of(*peaks):
    return SimpleNamespace(peaks=peaks, **PROBE)


def test_merging_gives_each_transition_its_element_in_every_scan():
    grid = midpoints(0.5, 1.5, 200)
    first = find_peaks(grid, rabi(grid, 0.7, 0.3) + rabi(grid, 1.0, 0.2), **PROBE)
    second = find_peaks(grid, rabi(grid, 1.0, 0.4) + rabi(grid, 1.3, 0.1), **PROBE)
    merged = fermiloom.merge_scans([scan_of(*first), scan_of(*second)])
    assert [line.frequency for line in merged] == pytest.approx([0.7, 1.0, 1.3], abs=1e-4)
    elements = [element for line in merged for element in line.matrix_elements]
    assert elements == pytest.approx([0.3, None, 0.2, 0.4, None, 0.1], abs=2e-3)


def test_merging_keeps_a_doublet_apart_and_weighs_by_precision():
    doublet = scan_of(Peak(1.0, 0.1, 0.1, 1e-4), Peak(1.004, 0.1, 0.1, 1e-4))
    single = scan_of(Peak(1.003, 0.2, 0.2, 2e-4))
    lower, upper = fermiloom.merge_scans([doublet, single])
    assert (lower.matrix_elements, upper.matrix_elements) == ((0.1, None), (0.1, 0.2))
    assert (upper.frequency, upper.frequency_error) == pytest.approx((1.0038, 2e-4 / np.sqrt(5)))
    assert len(fermiloom.merge_scans([doublet, single], tolerance=1e-4)) == 3
    with pytest.raises(ValueError, match="no scans"):
        fermiloom.merge_scans([])

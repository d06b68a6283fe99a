"""The first things that a researcher does, from public names, each against SciPy."""

import numpy as np
import openfermion as of
import pytest

import fermiloom
from reference import evolved, matrix, populations


def sector_ground_state(operator, size, up, down):
    bits = np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1
    rows = np.flatnonzero((bits[:, ::2].sum(1) == up) & (bits[:, 1::2].sum(1) == down))
    vector = np.zeros(1 << size, complex)
    vector[rows] = np.linalg.eigh(matrix(operator, size)[np.ix_(rows, rows)].toarray())[1][:, 0]
    return vector


def test_a_quench_from_the_free_ground_state_and_a_second_one_from_its_end():
    start = fermiloom.ground_state(fermiloom.hubbard(4, u=0), electrons=4, spin=0)
    names = ["double-occupancy", "spin-correlation"]
    result = fermiloom.evolve("hubbard", lattice=4, initial=start, order=4, observe=names)
    assert result.plot().axes

    first = sector_ground_state(of.fermi_hubbard(4, 1, 1, 0, periodic=False), 8, 2, 2)
    vector = evolved(of.fermi_hubbard(4, 1, 1, 4, periodic=False), 8, first, 1)
    doubles = np.vdot(vector, matrix(of.FermionOperator("0^ 0 1^ 1"), 8) @ vector).real
    assert result.observables["double-occupancy"][-1, 0] == pytest.approx(doubles, abs=1e-4)

    state = result.state
    echo, entropy = abs(state.overlap(start)) ** 2, state.entropy(range(4))
    ring = fermiloom.hubbard(4, periodic=True, u=1)
    later = fermiloom.evolve(ring, initial=state, encoding="superfast", backend="exact")

    weights = np.linalg.svd(vector.reshape(16, 16), compute_uv=False) ** 2
    assert echo == pytest.approx(abs(np.vdot(first, vector)) ** 2, abs=1e-4)
    assert entropy == pytest.approx(-weights @ np.log(weights), abs=1e-4)
    vector = evolved(of.fermi_hubbard(4, 1, 1, 1, periodic=True), 8, vector, 1)
    assert abs(later.state.overlap(vector)) == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(
    "options",
    [
        {"initial": "neel", "holes": [1]},
        {"initial": "singlets"},
        {"initial": "domain-wall"},
        {"initial": fermiloom.slater(np.random.default_rng(0).normal(size=(3, 8)))},
        {"initial": np.ones(256) / 16},
    ],
)
def test_any_start(options):
    result = fermiloom.evolve("hubbard", lattice="2x2", order=4, **options)
    start = fermiloom.initial_state("hubbard", lattice="2x2", **options).vector()
    vector = evolved(of.fermi_hubbard(2, 2, 1, 4, periodic=False), 8, start, 1)
    assert result.populations[-1] == pytest.approx(populations(vector), abs=1e-4)


@pytest.mark.parametrize("encoding", ["jw", "compact"])
def test_second_neighbours_and_a_flux_at_any_filling(encoding):
    model = fermiloom.load_model("spinless", lattice="4x3", t2=0.3, flux=np.pi, electrons=4)
    result = fermiloom.evolve(model, initial="free", backend="exact", encoding=encoding)
    start = fermiloom.initial_state(model, "free").vector()
    assert result.populations[0].sum() == pytest.approx(4)
    assert result.state.vector() == pytest.approx(evolved(model.operator, 12, start, 1), abs=1e-10)
    neel = fermiloom.initial_state("hubbard", "neel", lattice="4x3", t2=0.3, flux=np.pi)
    assert neel.anchor[::2] == (1, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 0)


def test_a_spectrum_takes_the_same_starts():
    scan = {"lattice": 3, "window": (0, 6), "points": 20, "coupling": 0.05, "time": 20}
    singlets = fermiloom.initial_state("hubbard", "singlets", lattice=3)
    named = fermiloom.spectrum("hubbard", initial="singlets", encoding="bk", **scan)
    listed = fermiloom.spectrum("hubbard", initial=singlets.vector(), backend="exact", **scan)
    assert listed.probabilities.max() > 0.01
    assert named.probabilities == pytest.approx(listed.probabilities, abs=2e-3)

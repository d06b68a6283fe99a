"""Averages over symmetries, against the product formula multiplied out."""

from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from fermiloom import load_model
from fermiloom.circuits.formula import Formula
from fermiloom.circuits.register import encode_model
from fermiloom.hardware.chips import load_chip
from fermiloom.hardware.fitting import fit
from fermiloom.simulation.averaging import symmetric_average
from fermiloom.states.starts import start_of

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
FIRST, SECOND = Formula(1.3, 3, 1), Formula(1.3, 2, 2)


def exact_means(system, start, formula, sets):
    size, string = start.size, Z if start.fermionic else np.eye(2)
    factors = [
        reduce(np.kron, [*[string] * mode, pauli, np.eye(1 << size - 1 - mode)])
        for mode in range(size)
        for pauli in (X, Y)
    ]

    def turn(terms, duration):
        total = sum(c * reduce(np.matmul, [factors[i] for i in m]) for m, c in terms.items())
        return expm(-1j * duration * total) if terms else np.eye(1 << size)

    vector, cycle = start.vector(), formula.block_cycle(system)
    for step in range(formula.steps):
        for blocks, duration in cycle[step % len(cycle)]:
            for b in blocks:
                vector = turn(b.gauge, 1) @ (turn(b.terms, duration) @ (turn(b.gauge, -1) @ vector))
    signs = 1 - 2 * (np.arange(1 << size)[:, None] >> np.arange(size)[::-1] & 1)
    return np.array([abs(vector) ** 2 @ signs[:, modes].prod(axis=1) for modes in sets])


def orbit_of_mode_0(name, initial=None, device=None, formula=FIRST, **parameters):
    """Once the average is seen to change no exact mean."""
    model = load_model(name, **parameters)
    system, start = encode_model(model), start_of(model, initial)
    if device:
        system = fit(system, load_chip(device), formula).system
    sets = [(0,), *combinations(range(1, model.size), 2), (2, 0, 1), ()]
    wider, matrix = symmetric_average(system, start, sets, formula)
    means = exact_means(system, start, formula, wider)
    assert list(wider[: len(sets)]) == sets
    np.testing.assert_allclose(matrix @ means, means[: len(sets)], atol=1e-10)
    return sorted(wider[k][0] for k in matrix[[0]].indices)


@pytest.mark.parametrize(
    ("name", "options", "orbit"),
    [
        ("xyz", {"lattice": "6", "jy": 0.5, "jz": -0.3}, [0, 5]),
        ("xyz", {"lattice": "6", "hz": 0.7, "formula": SECOND}, [0, 5]),
        ("xyz", {"lattice": "6", "hz": 0.7, "jy": 0.5}, [0]),
        ("xyz", {"lattice": "5"}, [0]),  # The mirror exchanges the formula's two layers.
        ("xyz", {"lattice": "6", "periodic": True}, [0, 1, 2, 3, 4, 5]),
        ("xyz", {"lattice": "4", "initial": "singlets"}, [0]),
        ("xyz", {"lattice": "4", "formula": Formula(1.0, 2, 2, commutator=True)}, [0]),
        ("hubbard", {"lattice": "2"}, [0, 1, 2, 3]),
        ("hubbard", {"lattice": "3", "mu": 0.3}, [0, 1]),
        ("hubbard", {"lattice": "3", "device": "6"}, [0, 5]),
        ("hubbard", {"lattice": "3", "device": "2x3", "formula": SECOND}, [0, 1]),
        ("hubbard", {"lattice": "3", "periodic": True, "initial": "100110"}, [0]),
        ("hubbard", {"lattice": "3", "initial": "110000"}, [0, 1]),
        ("spinless", {"lattice": "4", "initial": "1001", "v": 2}, [0, 3]),
    ],
)
def test_the_symmetries_of_formula_and_start_are_found(name, options, orbit):
    assert orbit_of_mode_0(name, **options) == orbit


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.text("01", min_size=4, max_size=4),
    st.lists(st.sampled_from([1.0, -1.0]), min_size=4, max_size=4),
    st.sampled_from([0, 0.5]),
    st.booleans(),
)
def test_signs_and_fluxes_never_make_a_false_symmetry(bits, signs, field, fermionic):
    own = (
        {"t": signs, "flux": field} if fermionic else {"jx": signs, "jy": signs[::-1], "hx": field}
    )
    assert 0 in orbit_of_mode_0(
        "spinless" if fermionic else "xyz", bits, lattice="4", periodic=True, **own
    )


def test_a_long_chain_has_its_mirror_and_its_particle_hole_symmetry():
    model = load_model("hubbard", lattice="60")
    wider, matrix = symmetric_average(encode_model(model), start_of(model, None), [(0,)])
    weights = dict(zip(wider, matrix.toarray()[0]))
    assert weights == {(0,): 0.25, (1,): -0.25, (118,): -0.25, (119,): 0.25}

"""The suite that every encoding passes."""

from itertools import product

import numpy as np
import openfermion as of
import pytest

import fermimap
from fermimap.errors import NotApplicable
from reference import (
    basis_vector,
    evolved,
    final_state,
    grid,
    hopping,
    matrix,
    random_hamiltonian,
    random_on,
    run_in_stim,
    stim_string,
)


def assert_exact_dynamics(encoding, hamiltonian, occupied, **how):
    modes, qubits = encoding.n_modes, encoding.n_qubits
    start = basis_vector([int(mode in occupied) for mode in range(modes)])
    exact = evolved(hamiltonian, modes, start, 0.8)
    assert abs(np.vdot(start, exact)) < 0.99
    prepared = final_state(encoding.prepare(occupied, **how), qubits)
    state = evolved(encoding.encode(hamiltonian), qubits, prepared, 0.8)
    for stabilizer in encoding.stabilizers:
        assert np.allclose(matrix(stabilizer, qubits) @ state, state)
    terms = [f"{p}^ {q}" for p, q in product(range(modes), repeat=2) if p <= q]
    for observable in map(of.FermionOperator, [*terms, "0^ 3^", "0^ 2^ 1 3"]):
        expected = np.vdot(exact, matrix(observable, modes) @ exact)
        try:
            image = encoding.encode(observable)
        except NotApplicable:  # Only a term that changes a conserved parity may lack an image.
            assert expected == 0
        else:
            assert np.vdot(state, matrix(image, qubits) @ state) == pytest.approx(
                expected, abs=1e-9
            )


@pytest.mark.parametrize("name", [name for name in fermimap.names() if name != "compact"])
@pytest.mark.parametrize("seed, mode_order", list(enumerate(["auto", "natural", "auto", "auto"])))
def test_occupations_and_correlations_follow_exact_evolution(name, seed, mode_order):
    hamiltonian = random_hamiltonian(5, 4 + seed, seed, pairing=seed > 1, quartic=seed % 2)
    occupied = [0, 3] if seed % 2 else [1, 2, 4]
    encoding = fermimap.build(name, hamiltonian, mode_order=mode_order, occupied=occupied)
    assert_exact_dynamics(encoding, hamiltonian, occupied)


@pytest.mark.parametrize("name", fermimap.names())
@pytest.mark.parametrize("taper", [False, True])
@pytest.mark.parametrize("sides, occupied", [((2, 2), [1]), ((2, 2), [0, 1]), ((3, 2), [0, 2, 5])])
def test_shuffled_square_lattices(name, taper, sides, occupied):
    hamiltonian = random_on(grid(*sides), seed=len(occupied))
    encoding = fermimap.build(name, hamiltonian, occupied=occupied, taper=taper)
    assert_exact_dynamics(encoding, hamiltonian, occupied)


@pytest.mark.parametrize("angle", [0.4, np.pi / 2])
@pytest.mark.parametrize("measure", [False, True])
def test_the_gauge_angle_changes_no_physics(angle, measure):
    hamiltonian = random_hamiltonian(4, 6, 1)
    encoding = fermimap.build("auxiliary", hamiltonian, angle=angle)
    assert {len(s) for s in encoding.stabilizers} == {4 if angle == 0.4 else 1}
    assert_exact_dynamics(encoding, hamiltonian, [1], measure=measure)


@pytest.mark.parametrize("name", fermimap.names())
def test_a_prepared_10x10_state_is_in_the_code_space_and_decodes(name):
    encoding = fermimap.build(name, hopping(grid(10, 10)), mode_order="auto")
    occupied = np.random.default_rng(0).permutation(100)[:38].tolist()
    simulator = run_in_stim(encoding.prepare(occupied), encoding.n_qubits)
    for stabilizer in encoding.stabilizers:
        ((term, sign),) = stabilizer.terms()
        assert (
            simulator.peek_observable_expectation(stim_string(term, encoding.n_qubits, sign)) == 1
        )
    (occupations,) = encoding.decode([simulator.measure_many(*range(encoding.n_qubits))])
    assert np.flatnonzero(occupations).tolist() == sorted(occupied)

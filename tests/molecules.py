"""Random molecules, and low-rank steps as dense matrices by OpenFermion and SciPy."""

import numpy as np
import openfermion
from scipy.linalg import expm

from fermiloom.models.integrals import Integrals
from fermiloom.models.molecules import molecule


def random_molecule(n, seed, *, unrestricted=False, electrons=2, spin=0):
    """Its integrals' eigenvalues fall off, and have both signs."""
    rng, spins = np.random.default_rng(seed), 1 + unrestricted
    count = spins * n * (n + 1) // 2
    one, *factors = (m + m.swapaxes(1, 2) for m in rng.normal(size=(1 + count, spins, n, n)))
    weights = 0.2 * 0.3 ** np.arange(count) * rng.choice([1, 1, -1], count)
    two = np.einsum("t,tapq,tbrs->abpqrs", weights, factors, factors)
    one, two = (one, two[[0, 0, 1], [0, 1, 1]]) if unrestricted else (one[0], two[0, 0])
    return molecule(Integrals(0.7, one / 2, two), name="random", electrons=electrons, spin=spin)


def matrix_of(integrals):
    operator = integrals.to_openfermion()
    return openfermion.get_sparse_operator(operator, 2 * integrals.n_orbitals).toarray()


def dense_terms(system):
    """The mean field and each factor's fluctuation, from the factors alone."""
    factors, n = system.factors, system.model.n_sites
    lower = [openfermion.jordan_wigner_ladder_sparse(2 * n, p, 0).toarray() for p in range(2 * n)]
    filled = int("".join(map(str, system.reference.T.ravel())), 2)
    terms = []
    for weight, matrices in zip(factors.weights, factors.matrices):
        factor = sum(
            matrices[s % len(matrices), p, q] * lower[2 * p + s].T @ lower[2 * q + s]
            for s, p, q in np.ndindex(2, n, n)
        )
        terms.append(weight * (factor @ factor / 2 - factor[filled, filled] * factor))
    return [matrix_of(factors.truncated()) - sum(terms), *terms]


def dense_formula(system, time, steps, order):
    """Of order 1 or 2, on the molecule's own modes."""
    turns = [expm(-1j * term * time / steps / order) for term in dense_terms(system)]
    step = np.eye(len(turns[0]))
    for turn in turns + turns[::-1] * (order - 1):
        step = turn @ step
    return np.linalg.matrix_power(step, steps)

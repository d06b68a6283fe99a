"""The ground state of a model's quadratic part."""

import warnings

import numpy as np

from fermiloom.models.model import Model
from fermiloom.states.bits import initial_bits
from fermiloom.states.slater import Slater
from fermimap.graphs.symmetry import conserved_numbers
from fermimap.memory import require_memory

_DEGENERATE = 1e-9


def free_state(model: Model) -> Slater:
    """Fill the lowest orbitals of `h`, the one-body part of the normal-ordered Hamiltonian.

    The numbers of particles are the model's, or else those of its default start. Each spin is
    filled apart, unless `h` mixes them.
    """
    if not model.fermionic:
        raise ValueError(f"free is a state of fermions, and {model.name} has spins; use ground")
    if sum(map(len, conserved_numbers(model.monomials, model.size))) < model.size:
        raise ValueError(
            f"{model.name} does not conserve its particles, so no Slater determinant is its "
            "free ground state; use ground"
        )
    h, modes = one_body_part(model), np.arange(model.size)
    electrons = sum(initial_bits(model, None)) if model.electrons is None else model.electrons
    fillings = [(modes, electrons)]
    if (model.spinful or model.spin is not None) and not h[::2, 1::2].any():
        spin = model.spin
        if spin is None and model.electrons is None:
            spin = 2 * sum(initial_bits(model, None)[::2]) - electrons
        up = (electrons + (electrons % 2 if spin is None else spin)) // 2
        fillings = [(modes[::2], up), (modes[1::2], electrons - up)]
    orbitals, is_degenerate = np.zeros((electrons, model.size), complex), False
    rows = np.split(orbitals, np.cumsum([count for _, count in fillings]))
    for own, (among, count) in zip(rows, fillings):
        own[:, among], is_open = _lowest_orbitals(h[np.ix_(among, among)], count)
        is_degenerate |= is_open
    if is_degenerate:
        warnings.warn(
            f"the free ground state of {model.name} is degenerate; of the orbitals at the Fermi "
            "level, those with most weight on the first modes are filled",
            stacklevel=2,
        )
    return Slater(orbitals, "free")


def one_body_part(model: Model) -> np.ndarray:
    """`h[p, q] = <p| H |q>` between states of one particle, less the energy of the vacuum."""
    require_memory(64 * model.size**2, f"the orbitals of {model.name}", "use a smaller system")
    h, monomials = np.zeros((model.size,) * 2, complex), model.monomials
    for row, coefficient in zip(monomials.monomials.lists(), monomials.coefficients.tolist()):
        flipped = [i for i in row if i ^ 1 not in row]
        # On an empty mode g_2p g_2p+1 is i, and on a filled one -i.
        value = coefficient * 1j ** ((len(row) - len(flipped)) // 2 % 4)
        if not flipped:
            for index in row[::2]:
                h[index >> 1, index >> 1] -= 2 * value
        elif len(flipped) == 2:
            i, j = flipped
            phase = 1j ** (i & 1) * (-1j) ** (j & 1)
            h[i >> 1, j >> 1] += value * phase
            h[j >> 1, i >> 1] -= value * phase.conjugate()
    h[abs(h) < 1e-15 * abs(monomials.coefficients).sum()] = 0
    return h if h.imag.any() else h.real


def leading_vectors(space: np.ndarray, count: int) -> np.ndarray:
    """Orthonormal columns in the span of `space`'s, the same whatever basis that is given in.

    They are the projections of the first unit vectors that have a fair part in it.
    """
    chosen = np.empty((len(space), count), space.dtype)
    for k in range(count):
        norms = np.linalg.norm(space, axis=1)
        first = np.flatnonzero(norms > 0.314 * norms.max())[0]  # No round share, which could tie.
        direction = space[first].conj() / norms[first]
        chosen[:, k] = space @ direction
        space = space - np.outer(chosen[:, k], direction.conj())
    return chosen


def _lowest_orbitals(h: np.ndarray, count: int) -> tuple[np.ndarray, bool]:
    """As rows; and whether the last shell is only partly filled."""
    if not count:
        return np.empty((0, len(h))), False
    energies, vectors = np.linalg.eigh(h)
    shell = abs(energies - energies[count - 1]) <= _DEGENERATE * abs(energies).max()
    below = int(shell.argmax())
    filled = np.hstack([vectors[:, :below], leading_vectors(vectors[:, shell], count - below)])
    return leading_vectors(filled, count).T, below + shell.sum() > count

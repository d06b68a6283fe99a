"""The lowest Gaussian state of given number or parity, and how degenerate its level is.

The choice within a level does not hang on the eigensolver's basis.
"""

import math

import numpy as np

from fermiloom.simulation.gaussian.wick import pfaffians
from fermiloom.states.free import leading_vectors

_SAME_LEVEL = 1e-9
_NO_SHARE = 1e-6


def lowest_orbitals(h: np.ndarray, filled: np.ndarray) -> tuple[np.ndarray, int]:
    """As many rows as the Fock state `filled` has particles; if it can, its part in the level."""
    if not (count := int(filled.sum())):
        return np.empty((0, len(h))), 1
    energies, vectors = np.linalg.eigh(h)
    in_shell = abs(energies - energies[count - 1]) <= _SAME_LEVEL * abs(energies).max()
    below, shell = vectors[:, : in_shell.argmax()], vectors[:, in_shell]
    wanted = count - below.shape[1]
    if (copies := math.comb(shell.shape[1], wanted)) > 1:
        # The combinations of the filled modes that the lower orbitals leave over.
        left, values, _ = np.linalg.svd(below[filled])
        shares = shell[filled].conj().T @ left[:, below.shape[1] :]
        nearest, weights, _ = np.linalg.svd(shares, full_matrices=False)
        is_near = np.r_[values, weights].min() > _NO_SHARE
        shell = shell @ nearest if is_near else leading_vectors(shell, wanted)
    return np.hstack([below, shell]).T, copies


def lowest_covariance(w: np.ndarray, is_odd: bool) -> tuple[np.ndarray, int]:
    """For `sum_(a < b) w_ab i g_a g_b`: no quasiparticle, or the lowest if the parity needs one."""
    energies, vectors = np.linalg.eigh(1j * w)
    gap = _SAME_LEVEL * energies.max()
    positive = energies > gap
    modes, zeros = vectors[:, positive], len(w) // 2 - int(positive.sum())
    if zeros:
        rest = leading_vectors(np.eye(len(w)) - 2 * (modes @ modes.conj().T).real, 2 * zeros)
        modes = np.hstack([(rest[:, ::2] + 1j * rest[:, 1::2]) / 2**0.5, modes])
    covariance, copies = -2 * (modes @ modes.conj().T).imag, 1 << max(zeros - 1, 0)
    if (pfaffians(-covariance[None])[0] < 0) != is_odd:
        if not zeros:
            copies = int((energies[positive] <= energies[positive][0] + gap).sum())
            modes = leading_vectors(modes[:, :copies], 1)
        covariance += 4 * np.outer(modes[:, 0], modes[:, 0].conj()).imag
    # Nearly free quasiparticles mix with their conjugates. A Newton step restores `M M = -1`.
    covariance = (3 * covariance + covariance @ covariance @ covariance) / 2
    return (covariance - covariance.T) / 2, copies

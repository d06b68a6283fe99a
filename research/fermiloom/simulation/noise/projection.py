"""Selecting a pure Gaussian state by its number of particles, exactly.

In the orbitals that make `<a+ a>` diagonal, the state is a product of pairs, each filled with a
chance `v_k`, and of one more filled orbital if its parity is odd (Bloch and Messiah). The number
of filled pairs has the generating function `G(w) = prod_k (1 - v_k + v_k w)`, whose coefficients
are sums over the roots of unity.
"""

import numpy as np

_ROUNDING = 1e-13


def number_projected(one_body: np.ndarray, number: int) -> tuple[np.ndarray, np.ndarray]:
    """The chance of this number, and the populations given it, for each matrix `<a+_p a_q>`.

    The states must all have the number's parity.
    """
    fillings, orbitals = (part[..., ::-1] for part in np.linalg.eigh(one_body))
    wanted, odd = divmod(number, 2)
    pairs = fillings[:, odd:-1:2, None]
    # With an odd number of roots none is -1, where a factor could vanish.
    size = (pairs.shape[1] + 1) | 1
    roots = np.exp(2j * np.pi * np.arange(size) / size)
    factors = 1 - pairs + pairs * roots
    terms = factors.prod(axis=1) / (size * roots**wanted)
    chances = terms.sum(axis=1).real
    possible = chances > _ROUNDING
    filled = np.einsum("rkw,rw->rk", pairs * roots / factors, terms).real
    given = filled / np.where(possible, chances, np.inf)[:, None]
    fillings[:, odd : odd + 2 * pairs.shape[1]] = given.repeat(2, axis=1)
    return chances * possible, np.einsum("rpk,rk->rp", np.square(abs(orbitals)), fillings)

"""Selecting a pure Gaussian state by its number of particles, exactly.

In the orbitals that make `<a+ a>` diagonal, the state is a product of pairs, each filled with a
chance `v_k`, and of one more filled orbital if its parity is odd (Bloch and Messiah). The number
of filled pairs has the generating function `G(w) = prod_k (1 - v_k + v_k w)`, whose coefficients
are sums over the roots of unity.
"""

import numpy as np

_ROUNDING = 1e-13


def number_projected(one_body: np.ndarray, number: int) -> tuple[float, np.ndarray]:
    """The chance of this number, and the populations given it, from the matrix `<a+_p a_q>`."""
    fillings, orbitals = (part[..., ::-1] for part in np.linalg.eigh(one_body))
    odd = round(fillings[::2].sum() - fillings[1::2].sum())
    wanted, misfit = divmod(number - odd, 2)
    pairs = fillings[odd:-1:2, None]
    if misfit or not 0 <= wanted <= len(pairs):
        return 0.0, np.zeros(len(fillings))
    # With an odd number of roots none is -1, where a factor could vanish.
    size = len(pairs) + 1 | 1
    roots = np.exp(2j * np.pi * np.arange(size) / size)
    factors = 1 - pairs + pairs * roots
    terms = factors.prod(axis=0) / (size * roots**wanted)
    if (chance := terms.sum().real) < _ROUNDING:
        return 0.0, np.zeros(len(fillings))
    given = fillings.copy()
    given[odd : odd + 2 * len(pairs)] = ((pairs * roots / factors) @ terms).real.repeat(2) / chance
    return float(chance), np.square(abs(orbitals)) @ given

"""Where noise leads once post-selection has fixed the particle numbers: every filling alike."""

from collections.abc import Sequence
from functools import cache
from math import comb

import numpy as np

from fermiloom.circuits.system import Charge
from fermiloom.states.state import ModeSets


def scrambled_means(
    sets: ModeSets, sector: Sequence[Charge], outcomes: np.ndarray, weights: np.ndarray
) -> np.ndarray:
    """The mean of `prod_p (1 - 2 n_p)` over each set, if the modes of each charge were shuffled.

    For `j` of `L` modes that hold `n` particles it is `K_j(n; L) / C(L, j)`, with Krawtchouk's
    polynomial. Modes that belong to no conserved number give 0. `weights[..., i]` is the share
    of `outcomes[i]`, and a leading axis is kept.
    """
    means = np.ones((*weights.shape[:-1], len(sets)))
    left = np.array([len(modes) for modes in sets])
    for charge in sector:
        if not charge.modulus:
            own = set(charge.modes)
            inside = np.array([len(own.intersection(modes)) for modes in sets])
            sizes, places = np.unique(inside, return_inverse=True)
            table = np.array([_krawtchouk(j, len(own)) for j in sizes.tolist()]).T
            numbers = outcomes[:, charge.modes].sum(axis=1, dtype=int)
            means *= (weights @ table[numbers])[..., places]
            left -= inside
    return means * (left == 0)


@cache
def _krawtchouk(j: int, size: int) -> list[float]:
    return [
        sum((-1) ** k * comb(n, k) * comb(size - n, j - k) for k in range(j + 1)) / comb(size, j)
        for n in range(size + 1)
    ]

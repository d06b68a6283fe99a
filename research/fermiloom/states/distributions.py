"""Distributions over bit strings, with mode 0 on the left."""

from collections import defaultdict

import numpy as np

Distribution = dict[str, float]


def distribution(bits: np.ndarray, weights: np.ndarray) -> Distribution:
    """The share of the total weight that each distinct row of bits has, in sorted order."""
    shares: Distribution = defaultdict(float)
    for row, share in zip(bits.astype(np.uint8) + ord("0"), (weights / weights.sum()).tolist()):
        shares[row.tobytes().decode()] += share
    return dict(sorted(shares.items()))


def classical_fidelity(measured: Distribution, exact: Distribution) -> float:
    """`(sum sqrt(p q))^2`, which is blind to phases."""
    return float(sum(np.sqrt(p * exact.get(bits, 0.0)) for bits, p in measured.items()) ** 2)

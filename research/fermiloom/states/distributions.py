"""Distributions over bit strings, with mode 0 on the left."""

from collections import defaultdict

import numpy as np

Distribution = dict[str, float]

_SAMPLING_CHUNK = 1 << 16


def distribution(bits: np.ndarray, weights: np.ndarray) -> Distribution:
    """The share of the total weight that each distinct row of bits has, in sorted order."""
    shares: Distribution = defaultdict(float)
    for row, share in zip(bits.astype(np.uint8) + ord("0"), (weights / weights.sum()).tolist()):
        shares[row.tobytes().decode()] += share
    return dict(sorted(shares.items()))


def classical_fidelity(measured: Distribution, exact: Distribution) -> float:
    """`(sum sqrt(p q))^2`, which is blind to phases."""
    return float(sum(np.sqrt(p * exact.get(bits, 0.0)) for bits, p in measured.items()) ** 2)


def draw_counts(
    amplitudes: np.ndarray, shots: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The indices that `shots` measurements find, and how often each."""

    def weights(start: int) -> np.ndarray:
        return np.abs(amplitudes[start : start + _SAMPLING_CHUNK]).astype(float) ** 2

    def share_out(count: int, among: np.ndarray) -> np.ndarray:
        counts = np.zeros(len(among), np.int64)
        possible = np.flatnonzero(among)
        counts[possible] = rng.multinomial(count, among[possible] / among.sum())
        return counts

    # Chunks first and then states within each, so that no second large array is needed.
    starts = range(0, len(amplitudes), _SAMPLING_CHUNK)
    totals = share_out(shots, np.array([weights(start).sum() for start in starts]))
    indices, counts = [], []
    for start, total in zip(starts, totals):
        if total:
            within = share_out(total, weights(start))
            indices.append(start + np.flatnonzero(within))
            counts.append(within[within > 0])
    return np.concatenate(indices), np.concatenate(counts)

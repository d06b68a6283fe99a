"""Learning the noise from twin circuits without the interaction, whose exact values are known.

Noise is taken to act on signals, which are means less their scrambled values, as

    measured[t, i] = a[t] (exact[t, i] + (1 / a[t] - 1) (alpha[i] exact[t, i] + beta[i]))

The damping `a` is shared by the strings of a kind. Each string's own slope and offset grow with
it, and are fitted over the times by ridge regression. Solving for `exact` undoes the noise.
"""

import numpy as np

from fermiloom.hardware.damping import damping, with_doubt

_RIDGES = (*np.logspace(-2, 2, 9), np.inf)
_TRANSFER = 0.4
"""How far, as a share of itself, the damping may differ once the interaction is on."""


def trained(
    signal: np.ndarray,
    training: np.ndarray,
    exact: np.ndarray,
    kinds: np.ndarray,
    rng: np.random.Generator,
) -> np.ndarray:
    """The signal without noise. Its replicas scatter by the shots, and by what the fit misses.

    `signal` and `training` have the axes replica, time and string; `exact` has the last two.
    """
    result = np.empty_like(signal)
    for kind in np.unique(kinds):
        own = kinds == kind
        factor = damping(training, exact[None], own)
        wear = np.maximum(1 / factor[0] - 1, 0)
        residuals = np.nan_to_num(training[..., own] / factor - exact[:, own])
        slopes, offsets, misses = _regression(residuals, exact[:, own], wear)
        scaled = signal[..., own] / factor
        mended = scaled - wear * (slopes * scaled + offsets)
        result[..., own] = with_doubt(mended, misses, _TRANSFER * wear, rng)
    return result


def _regression(
    residuals: np.ndarray, exact: np.ndarray, wear: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each string's slope and offset; and at each time, the RMS miss on values left out of the fit.

    The ridge is the one that misses least. Shot noise is taken out, as the replicas hold it.
    """
    # Late times are noisier, by as much as they are worn.
    scale = np.maximum(wear, 0.2 * wear.max() + 1e-9)
    features = np.stack([exact, np.ones_like(exact)], axis=-1) * (wear / scale)[..., None]
    targets = residuals / scale
    gram = np.einsum("tia,tib->iab", features, features)
    fits = []
    for ridge in _RIDGES:
        inverse = np.linalg.inv(gram + np.diag([ridge, ridge])) if ridge < np.inf else 0 * gram
        solver = np.einsum("iab,tib->tia", inverse, features)
        weights = np.einsum("tia,rti->ria", solver, targets)
        leverage = (solver * features).sum(axis=-1)
        left_out = (targets - np.einsum("tia,ria->rti", features, weights)) / (1 - leverage)
        fits.append(((left_out[0] ** 2).sum(), weights, left_out))
    _, weights, left_out = min(fits, key=lambda fit: fit[0])
    excess = (left_out[0] ** 2 - left_out[1:].var(axis=0)).mean(axis=-1, keepdims=True)
    pooled = max(excess[wear[:, 0] > 0].mean(), 0) if wear.any() else 0
    misses = scale * np.sqrt(np.maximum(excess, pooled * (wear / scale) ** 2))
    return weights[:, None, :, 0], weights[:, None, :, 1], misses

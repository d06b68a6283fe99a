"""The factor by which noise shrinks signals, fitted at each time.

A *signal* is a string's mean less its scrambled value.
"""

import numpy as np

_PRIOR_SIGNAL = 4.0
"""The squared signal at which one time's own fit counts as much as the curve through all times."""
_KIND_SIGNAL = 0.5
"""The same for one kind's curve, against that of all kinds."""
_LEAST = 0.01
_RATES = np.linspace(0, -np.log(_LEAST), 1000)


def damping(worn: np.ndarray, fresh: np.ndarray, own: np.ndarray) -> np.ndarray:
    """The `a[r, t]` for which `worn[r, t, own]` is nearest to `a fresh[r, t, own]`.

    Where the signals are weak, it leans on `exp(-rate t)`: as fitted to these strings, and where
    they never show, to all. Replicas after the first tell the part of `fresh` that is shot noise.
    """
    known = np.isfinite(worn[0] + fresh[0])
    worn, fresh = np.where(known, worn, 0), np.where(known, fresh, 0)
    overlaps, norms = worn * fresh, fresh**2
    if len(fresh) > 1:
        norms = norms - fresh[1:].var(axis=0)
    overlap, norm = overlaps[..., own].sum(axis=-1), norms[..., own].sum(axis=-1).clip(0)
    widest = _curve(overlaps.sum(axis=-1), norms.sum(axis=-1).clip(0))
    curve = _curve(overlap + _KIND_SIGNAL * widest, norm + _KIND_SIGNAL)
    return ((overlap + _PRIOR_SIGNAL * curve) / (norm + _PRIOR_SIGNAL)).clip(_LEAST)[..., None]


def _curve(overlap: np.ndarray, norm: np.ndarray) -> np.ndarray:
    curves = np.exp(-np.outer(_RATES, np.linspace(0, 1, overlap.shape[-1])))
    return curves[(norm @ curves.T**2 - 2 * overlap @ curves.T).argmin(axis=-1)]


def with_doubt(
    signals: np.ndarray, own: np.ndarray, common: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """With a fit's error in the replicas: each string's `own`, and a relative one in `common`.

    The second does not average out in a sum over strings, and so counts most in such sums.
    """
    shape = signals[1:].shape
    errors = own * rng.standard_normal(shape)
    errors += common * signals[0] * rng.standard_normal((*shape[:-1], 1))
    return np.concatenate([signals[:1], signals[1:] + errors])

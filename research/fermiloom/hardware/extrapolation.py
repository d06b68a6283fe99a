"""Zero-noise extrapolation from circuits whose noise is `s` = 1, 2 and 3 times their own.

A signal, which is a mean less its scrambled value, is taken to fall as

    signal[s, i] = exp(-b s + c s^2) exact[i] + slope[i] s

where `b` and `c` are shared by the strings of a kind at one time. The slopes are shrunk towards 0
as far as shot noise explains them.
"""

from collections.abc import Sequence

import numpy as np

from fermiloom.hardware.damping import damping

SCALES = (1, 2, 3)
_INTERCEPT = np.array([4, 1, -2]) / 3
"""The weights that give a least-squares line's value at `s = 0`."""
_MARGIN = 2.0
"""Shot noise counts this many times against the slopes."""
_DOUBT = 0.4
"""The share of the RMS correction that is counted as the fit's error."""


def extrapolated(
    signals: Sequence[np.ndarray], kinds: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The signal at `s = 0`. Its replicas scatter by the shots, and by the choice of the fit.

    There is a signal for each of `SCALES`, with the axes replica, time and string.
    """
    result = np.empty_like(signals[0])
    for kind in np.unique(kinds):
        own = kinds == kind
        once, twice, thrice = (signal[..., own] for signal in signals)
        second, third = (damping(signals[k + 1], signals[k], own) for k in (0, 1))
        first = second**2 / third
        rests = twice - second * once, thrice - second * third * once
        own_part = (_INTERCEPT[1] * rests[0] + _INTERCEPT[2] * rests[1]) / first
        mended = once / first + _significant(np.nan_to_num(own_part)) * own_part
        doubt = _DOUBT * np.sqrt(((mended[0] - once[0]) ** 2).mean(axis=-1, keepdims=True))
        mended[1:] += doubt * rng.standard_normal(mended[1:].shape)
        result[..., own] = mended
    return result


def _significant(replicas: np.ndarray) -> np.ndarray:
    """At each time, the share to keep of values whose true size grows in step with the time."""
    noise = replicas[1:].var(axis=0).mean(axis=-1, keepdims=True).clip(1e-9)
    excess = (replicas[0] ** 2).mean(axis=-1, keepdims=True) - noise
    growth = np.arange(len(noise))[:, None] ** 2.0
    true = growth * max(0, (excess * growth / noise**2).sum() / ((growth / noise) ** 2).sum())
    return true / (true + _MARGIN * noise)

"""Zero-noise extrapolation from circuits whose noise is `s` = 1, 2 and 3 times their own.

A signal, which is a mean less its scrambled value, is taken to fall as

    signal[s, i] = exp(-b s + c s^2) (exact[i] + slope[i] s)

where `b` and `c` are shared by the strings of a kind at one time. The curvature `c` and the slopes
are shrunk towards 0 as far as shot noise explains them.
"""

from collections.abc import Sequence

import numpy as np

from fermiloom.hardware.damping import damping

SCALES = (1, 2, 3)
_MARGIN = 2.0
"""A term is left out until its square passes this many times its variance."""
_DOUBT = 0.5
"""The share of the RMS correction that is counted as the fit's error."""


def extrapolated(
    signals: Sequence[np.ndarray], kinds: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The signal at `s = 0`. Its replicas scatter by the shots, and by the choice of the fit.

    There is a signal for each of `SCALES`, with the axes replica, time and string.
    """
    once, twice, thrice = signals
    result = np.empty_like(once)
    for kind in np.unique(kinds):
        own = kinds == kind
        first, second = np.log(damping(twice, once, own)), np.log(damping(thrice, twice, own))
        # The decay from 0 to 1 carries on the trend from 1 to 2 and from 2 to 3.
        curvature, mean = second - first, (first + second) / 2
        opening = mean - 1.5 * _significant(curvature) * curvature
        level = once[..., own] / np.exp(opening)
        slopes = (thrice[..., own] / np.exp(opening + 2 * mean) - level) / 2
        mended = level - _significant(slopes) * slopes
        doubt = _DOUBT * np.sqrt(((mended[0] - once[0][:, own]) ** 2).mean(axis=-1, keepdims=True))
        mended[1:] += doubt * rng.standard_normal(mended[1:].shape)
        result[..., own] = mended
    return result


def _significant(replicas: np.ndarray) -> np.ndarray:
    """At each time, the share of the mean square that is no shot noise."""
    noise = replicas[1:].var(axis=0).mean(axis=-1, keepdims=True)
    square = (replicas[0] ** 2).mean(axis=-1, keepdims=True)
    return (1 - _MARGIN * noise / (square + 1e-300)).clip(0)

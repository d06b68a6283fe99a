"""Zero-noise extrapolation from circuits whose noise is `s` = 1, 2 and 3 times their own.

A signal, which is a mean less its scrambled value, is taken to fall as

    signal[s, i] = a(s) exact[i] + slope[i] s

where the strings of a kind share `a` at each time. It is a straight line, which amplifies shot
noise least, bent towards `exp(-b s + c s^2)` as far as the shots can tell the two apart. The slopes
are shrunk towards 0 likewise.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fermiloom.hardware.damping import damping, with_doubt

SCALES = (1, 2, 3)
_MARGIN = 2.0
"""Shot noise counts this many times against a term."""
_DOUBT = 0.4
"""The share of the RMS correction that is counted as each string's error."""
_COMMON_DOUBT = 0.35
"""The same for the gain that all share."""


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
        straight = _line_at_zero(1, second, second * third)
        bend = third / second**2 - straight
        gain = straight + _significant(bend) * bend
        own_part = _line_at_zero(0, twice - second * once, thrice - second * third * once)
        mended = gain * once + _significant(np.nan_to_num(own_part)) * own_part
        doubt = _DOUBT * np.sqrt(((mended[0] - once[0]) ** 2).mean(axis=-1, keepdims=True))
        result[..., own] = with_doubt(mended, doubt, _COMMON_DOUBT * abs(gain[0] - 1), rng)
    return result


def _line_at_zero(once: Any, twice: Any, thrice: Any) -> np.ndarray:
    """The least-squares line through values at the three scales."""
    return np.asarray(4 * once + twice - 2 * thrice) / 3


def _significant(replicas: np.ndarray) -> np.ndarray:
    """At each time, the share to keep of values whose true size grows in step with the time."""
    noise = replicas[1:].var(axis=0).mean(axis=-1, keepdims=True).clip(1e-9)
    excess = (replicas[0] ** 2).mean(axis=-1, keepdims=True) - noise
    growth = np.arange(len(noise))[:, None] ** 2.0
    true = growth * max(0, (excess * growth / noise**2).sum() / ((growth / noise) ** 2).sum())
    return true / (true + _MARGIN * noise)

"""Measuring every mode of a Gaussian state, one after another.

Finding `i g_a g_b = s` has the chance `(1 + s M_ab) / 2`, and leaves the covariance

    M_cd + s (M_ad M_bc - M_ac M_bd) / (1 + s M_ab)
"""

import numpy as np
from numba import njit

_WORK_AT_ONCE = 1 << 30  # Compiled code cannot be interrupted.


def sample(covariance: np.ndarray, shots: int, rng: np.random.Generator) -> np.ndarray:
    """A row of bits for each shot, at about `size^3` operations each."""
    size = len(covariance) // 2
    batch = 1 + min(_WORK_AT_ONCE // size**3, 1 << 14)
    sizes = np.diff([*range(0, shots, batch), shots])
    return np.concatenate([measured(covariance, rng.random((n, size))) for n in sizes])


def tallied(bits: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct rows, and how often each comes up."""
    packed = np.packbits(bits, axis=1)
    keys = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}")[:, 0]
    _, firsts, counts = np.unique(keys, return_index=True, return_counts=True)
    return bits[firsts], counts


@njit(cache=True, fastmath={"contract"})
def measured(covariance: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """Mode `p` of a shot reads 1 if `draws[shot, p]` is below its chance, given those before it."""
    bits, size = np.zeros(draws.shape, np.uint8), draws.shape[1]
    rows, gains = np.empty_like(covariance), np.empty(size)
    for shot in range(len(draws)):
        for p in range(size):
            # A mode's two rows are brought up to date only once its turn has come.
            a = 2 * p
            first, second = rows[a, a:], rows[a + 1, a:]
            for j in range(len(first)):
                first[j], second[j] = covariance[a, a + j], covariance[a + 1, a + j]
            for q in range(p):
                u, v, gain = rows[2 * q, a:], rows[2 * q + 1, a:], gains[q]
                u0, u1, v0, v1 = gain * u[0], gain * u[1], gain * v[0], gain * v[1]
                for j in range(len(first)):
                    x, y = u[j], v[j]
                    first[j] = first[j] + v0 * x - u0 * y
                    second[j] = second[j] + v1 * x - u1 * y
            sign = 1.0 if 2 * draws[shot, p] < 1 + first[1] else -1.0
            bits[shot, p], gains[p] = sign > 0, sign / (1 + sign * first[1])
    return bits

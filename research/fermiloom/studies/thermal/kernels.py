"""Pauli rotations of many states at once, and their gradient by the adjoint method.

States are stored as `planes[row, 0 or 1, state]`, real and imaginary parts apart, so that the
inner loops vectorise. A string is `(x, z)`, as in `PauliSum.masks`.
"""

import numpy as np
from numba import njit

from fermimap.algebra.bits import popcount


def rotated(states: np.ndarray, masks: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Each column of `states` after `exp(-i angle P / 2)` for each string in turn."""
    planes = _planes(states)
    _forward(planes, masks, angles)
    return planes[:, 0] + 1j * planes[:, 1]


def adjoint_gradient(
    states: np.ndarray, images: np.ndarray, masks: np.ndarray, angles: np.ndarray
) -> np.ndarray:
    """The gradient of `sum_b p_b <b|U+ H U|b>`, from the columns `U|b>` and `p_b H U|b>`.

    Both are run backwards; at each rotation the derivative is `Im <image| P |state>`.
    """
    return _backward(_planes(states), _planes(images), masks, angles)


def _planes(states: np.ndarray) -> np.ndarray:
    planes = np.empty((len(states), 2, states.shape[1]))
    planes[:, 0], planes[:, 1] = states.real, states.imag
    return planes


@njit(cache=True)
def _forward(planes: np.ndarray, masks: np.ndarray, angles: np.ndarray) -> None:
    for k in range(len(angles)):
        _rotate(planes, masks[k, 0], masks[k, 1], angles[k])


@njit(cache=True)
def _backward(
    states: np.ndarray, images: np.ndarray, masks: np.ndarray, angles: np.ndarray
) -> np.ndarray:
    gradient = np.empty(len(angles))
    for k in range(len(angles) - 1, -1, -1):
        x, z = masks[k, 0], masks[k, 1]
        gradient[k] = _slope(images, states, x, z)
        _rotate(states, x, z, -angles[k])
        _rotate(images, x, z, -angles[k])
    return gradient


@njit(cache=True, inline="always")
def _element(column: int, x: int, z: int) -> complex:
    """The one element of `-i P` in this column."""
    return (-1j, 1 + 0j, 1j, -1 + 0j)[np.int64(popcount(x & z) + 2 * popcount(column & z)) & 3]


@njit(cache=True, fastmath=True)
def _rotate(planes: np.ndarray, x: int, z: int, angle: float) -> None:
    cos, sin = np.cos(angle / 2), np.sin(angle / 2)
    for row in range(len(planes)):
        other, re, im = row ^ x, planes[row, 0], planes[row, 1]
        up, down = sin * _element(other, x, z), sin * _element(row, x, z)
        if other == row:
            for b in range(len(re)):
                re[b], im[b] = cos * re[b] - up.imag * im[b], cos * im[b] + up.imag * re[b]
        elif other > row:
            other_re, other_im = planes[other, 0], planes[other, 1]
            for b in range(len(re)):
                p, q, r, s = re[b], im[b], other_re[b], other_im[b]
                re[b] = cos * p + up.real * r - up.imag * s
                im[b] = cos * q + up.real * s + up.imag * r
                other_re[b] = cos * r + down.real * p - down.imag * q
                other_im[b] = cos * s + down.real * q + down.imag * p


@njit(cache=True, fastmath=True)
def _slope(left: np.ndarray, right: np.ndarray, x: int, z: int) -> float:
    """`Re <left| -i P |right>`, summed over the states."""
    total = 0.0
    for row in range(len(left)):
        other, real, imaginary = row ^ x, 0.0, 0.0
        for b in range(left.shape[2]):
            real += left[row, 0, b] * right[other, 0, b] + left[row, 1, b] * right[other, 1, b]
            imaginary += left[row, 0, b] * right[other, 1, b] - left[row, 1, b] * right[other, 0, b]
        total += (_element(other, x, z) * complex(real, imaginary)).real
    return total

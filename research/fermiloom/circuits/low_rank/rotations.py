"""Changing a line of modes from one set of real orbitals to another, by Givens rotations.

A frame is an orthogonal matrix whose column `k` is the orbital that place `k` holds.
"""

import math
from collections.abc import Sequence

import numpy as np

from fermiloom.circuits.preparation.givens import Givens

_VANISHING = 1e-12


def gathering(
    frame: np.ndarray, orbitals: np.ndarray, line: Sequence[int]
) -> tuple[list[Givens], np.ndarray, list[int]]:
    """Bring `m` of `n` orbitals, given as columns, to the first places of `line` in any order.

    That takes at most `m n - m (m + 1) / 2` rotations. Returns those, the new frame, and which
    orbital each of the places holds.
    """
    frame, waiting, placed, rotations = frame.copy(), list(range(orbitals.shape[1])), [], []
    for k in range(len(waiting)):
        parts = abs(orbitals[:, waiting].T @ frame[:, line[k:]])
        # The orbital that reaches least far along the line, and of those the nearest.
        reaches = ((parts > _VANISHING) * np.arange(parts.shape[1])).max(axis=1)
        placed.append(waiting.pop(np.lexsort([-parts[:, 0].round(9), reaches])[0]))
        rotations += _swept(frame, orbitals[:, placed[-1]], line[k:])
    return rotations, frame, placed


def between(frame: np.ndarray, target: np.ndarray, line: Sequence[int]) -> list[Givens]:
    """The rotations from one frame to another of the same handedness, signs included."""
    frame, rotations = frame.copy(), []
    for k, place in enumerate(line[:-1]):
        rotations += _swept(frame, target[:, place], line[k:])
        if frame[:, place] @ target[:, place] < 0:
            rotations.append(Givens(line[k + 1], place, math.pi, 0.0))
            frame[:, line[k : k + 2]] *= -1
    return rotations


def undone(rotations: Sequence[Givens]) -> list[Givens]:
    """The inverse of real rotations."""
    return [rotation._replace(angle=-rotation.angle) for rotation in reversed(rotations)]


def _swept(frame: np.ndarray, orbital: np.ndarray, line: Sequence[int]) -> list[Givens]:
    """Turn the frame in place, until the orbital lies on the line's first place."""
    parts, rotations = (orbital @ frame).tolist(), []
    for p, q in zip(line[:0:-1], line[-2::-1]):
        if abs(parts[p]) > _VANISHING:
            angle = math.atan2(parts[p], parts[q])
            cos, sin = math.cos(angle), math.sin(angle)
            frame[:, [p, q]] = frame[:, [p, q]] @ np.array([[cos, sin], [-sin, cos]])
            parts[q] = math.hypot(parts[p], parts[q])
            rotations.append(Givens(p, q, angle, 0.0))
    return rotations

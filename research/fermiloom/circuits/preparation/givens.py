"""A Slater determinant on a line of modes, as at most `m (n - m)` Givens rotations.

It is taken apart from the ends. An orbital that is wholly filled or empty can be found on the
first `n - m + 1` or `m + 1` modes, and swept into the end one. Or the two halves of an orbital that
spans the middle are swept into both ends, where they part from all the rest: the rotation that
joins them then acts on a Fock state, and costs one CNOT in place of two.
"""

import cmath
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_VANISHING = 1e-13

Sweep = tuple[list[int], np.ndarray]
"""A run of modes that starts at an end, and an orbital on them."""


class Givens(NamedTuple):
    """`a+_p -> cos(angle) a+_p + sin(angle) a+_q`, then a phase on each particle left in `p`."""

    p: int
    q: int
    angle: float
    phase: float


@dataclass(frozen=True)
class Network:
    """`exp(i phase)` times the rotations, first to last, on the Fock state `bits`.

    A rotation joins neighbours, or else two modes that no earlier one has touched.
    """

    bits: list[int]
    rotations: list[Givens]
    phase: float


def decompose(orbitals: np.ndarray, *, pairing: bool) -> Network:
    """The network for orthonormal rows. `pairing` saves CNOTs, but can spoil a sparse matrix."""
    rows, live = orbitals.astype(complex), list(range(orbitals.shape[1]))
    bits, pairs, undone = [0] * len(live), list[Givens](), list[Givens]()
    while 0 < len(rows) < len(live):
        n, m = len(live), len(rows)
        ends = [
            (*_at_end(rows, line, full), full) for line in (live, live[::-1]) for full in (0, 1)
        ]
        costs = [_cost(orbital) + _most(n - 1, m - full) for _, orbital, full in ends]
        halves = _across(rows, live) if pairing else []
        if halves and sum(_cost(o) for _, o in halves) + 1 + _most(n - 2, m - 1) < min(costs):
            undone += [rotation for half in halves for rotation in _swept(rows, *half)]
            gone, full = [live[0], live[-1]], 1
            orbital = rows[:, gone][np.linalg.norm(rows[:, gone], axis=1).argmax()]
            pairs += _swept(rows, gone, orbital)
        else:
            line, orbital, full = ends[int(np.argmin(costs))]
            undone += _swept(rows, line, orbital)
            gone = line[:1]
        bits[gone[0]], live = full, [mode for mode in live if mode not in gone]
        if full:
            rows = np.linalg.qr(rows[:, gone[:1]], "complete")[0][:, 1:].conj().T @ rows
    for mode in live:
        bits[mode] = int(len(rows) > 0)
    rotations = [*pairs[::-1], *undone[::-1]]
    made = np.eye(len(bits), dtype=complex)[np.flatnonzero(bits)]
    for p, q, angle, phase in rotations:
        made[:, [p, q]] = made[:, [p, q]] @ _matrix(angle, phase)
    return Network(bits, rotations, cmath.phase(np.linalg.det(orbitals @ made.conj().T)))


def _most(n: int, m: int) -> int:
    """The CNOTs that a determinant with no structure takes."""
    return 2 * m * (n - m) - min(m, n - m)


def _cost(orbital: np.ndarray) -> int:
    return 2 * int(np.flatnonzero(abs(orbital) > _VANISHING)[-1])


def _at_end(rows: np.ndarray, line: list[int], full: int) -> Sweep:
    """A filled or an empty orbital, on as few of the line's first modes as can hold one."""
    others = rows[:, line].conj()
    if full:
        others = np.linalg.qr(others.T, "complete")[0][:, len(rows) :].T
    dependent = abs(np.diagonal(np.linalg.qr(others, "r"))) < _VANISHING
    size = 1 + int(np.append(dependent, True).argmax())
    return line[:size], np.linalg.svd(others[:, :size])[2][-1].conj()


def _across(rows: np.ndarray, live: list[int]) -> list[Sweep]:
    """The halves of an orbital that no other overlaps on either side of the middle.

    It is found from its smaller half, which keeps the direction of each half exact.
    """
    sides = live[: len(live) // 2], live[len(live) // 2 :][::-1]
    best, halves = _VANISHING, list[Sweep]()
    for small, large in sides, sides[::-1]:
        mixing, weights, orbitals = np.linalg.svd(rows[:, small], full_matrices=False)
        for column, weight, orbital in zip(mixing.T, weights, orbitals):
            if best < weight < 0.75:
                best, halves = weight, [(small, orbital), (large, column.conj() @ rows[:, large])]
    return halves


def _swept(rows: np.ndarray, line: list[int], orbital: np.ndarray) -> list[Givens]:
    """Turn the rows until the orbital lies on the line's first mode; the inverse of each turn."""
    rotations, carried = [], complex(orbital[-1])
    for (p, q), here in zip(pairwise(line[::-1]), orbital[-2::-1].tolist()):
        if abs(carried) > _VANISHING:
            reference = here / abs(here) if abs(here) > _VANISHING else 1
            phase = math.remainder(cmath.phase(carried / reference), math.pi)
            phase *= abs(phase * carried) > _VANISHING
            moved = (carried / reference * cmath.exp(-1j * phase)).real
            rotations.append(Givens(p, q, -math.atan2(moved, abs(here)), phase))
            rows[:, [p, q]] = rows[:, [p, q]] @ _matrix(*rotations[-1][2:]).conj().T
            here = reference * math.hypot(moved, abs(here))
        carried = here
    return rotations


def _matrix(angle: float, phase: float) -> np.ndarray:
    """What a rotation multiplies an orbital's two coefficients by, from the right."""
    cos, sin, turn = math.cos(angle), math.sin(angle), cmath.exp(1j * phase)
    return np.array([[cos * turn, sin], [-sin * turn, cos]])

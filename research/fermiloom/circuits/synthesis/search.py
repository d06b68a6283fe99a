"""The compiled greedy search for cheap Clifford frames.

A move is a gate that applies one Pauli under the control of another, at the cost of one CNOT.
Strings are tracked without signs, as one Pauli code for each qubit. The search sees a window of
the rotations to come, and any of them may run once it acts on one qubit and commutes with all
earlier ones. Of the moves that shorten a shortest such string, it takes the one that does most
for the whole window, counting near rotations for more than far ones.
"""

import numpy as np
from numba import njit

_WINDOW = 256
_DEPTH_PENALTY = 1e-3


def _moved(p: int, q: int, a: int, b: int) -> tuple[int, int]:
    """What the move `(p, q)` makes of the factors `(a, b)`."""
    return a ^ p * (b not in (0, q)), b ^ q * (a not in (0, p))


# Indexed by [move, factors], which are 3 (p - 1) + (q - 1) and 4 a + b.
_AFTER = np.array(
    [[_moved(m // 3 + 1, m % 3 + 1, f // 4, f % 4) for f in range(16)] for m in range(9)], np.uint8
)
_GROWTH = (_AFTER > 0).sum(axis=2) - np.array([(f > 3) + (f % 4 > 0) for f in range(16)])


@njit(cache=True, inline="always")
def _apply(table: np.ndarray, a: int, b: int, move: int) -> None:
    for column in range(table.shape[1]):
        factors = 4 * table[a, column] + table[b, column]
        table[a, column], table[b, column] = _AFTER[move, factors, 0], _AFTER[move, factors, 1]


@njit(cache=True, inline="always")
def _anticommute(table: np.ndarray, one: int, other: int) -> bool:
    odd = 0
    for qubit in range(len(table)):
        a, b = table[qubit, one], table[qubit, other]
        odd ^= (a & b >> 1) ^ (b & a >> 1)
    return odd == 1


@njit(cache=True, inline="always")
def _gains(table: np.ndarray, a: int, b: int, worth: np.ndarray, out: np.ndarray) -> None:
    """The growth in weight under each move on two qubits, summed with each column's worth."""
    histogram = np.zeros(16)
    for column in range(table.shape[1]):
        histogram[4 * table[a, column] + table[b, column]] += worth[column]
    for move in range(9):
        out[move] = 0
        for factors in range(16):
            out[move] += _GROWTH[move, factors] * histogram[factors]


@njit(cache=True)
def search(
    starts: np.ndarray, factors: np.ndarray, n_qubits: int, decay: float, near: float, power: float
) -> tuple[np.ndarray, np.ndarray]:
    """Plan all the rotations: the events in order, and the frame that they end in.

    An event is `(a, b, move)`, or `(-1, rotation, 0)`. Column `2 q + k` of the frame is the
    image of X (k = 0) or Z (k = 1) on qubit `q`.
    """
    total, width = len(starts) - 1, min(_WINDOW, len(starts) - 1)
    frame = np.zeros((n_qubits, 2 * n_qubits), np.uint8)
    for qubit in range(n_qubits):
        frame[qubit, 2 * qubit], frame[qubit, 2 * qubit + 1] = 1, 2
    window = np.zeros((n_qubits, width), np.uint8)
    rotation, weight = np.full(width, -1), np.zeros(width, np.int64)
    blocks, waiting = np.zeros((width, width), np.bool_), np.zeros(width, np.int64)
    worth, depth = np.zeros(width), np.zeros(n_qubits, np.int64)
    gains, known = np.zeros((n_qubits, n_qubits, 9)), np.full((n_qubits, n_qubits), -1)
    events = [0][:0]
    entered = done = 0
    while done < total:
        for slot in range(width):
            if rotation[slot] < 0 and entered < total:
                for factor in factors[starts[entered] : starts[entered + 1]]:
                    for k in range(2):
                        if factor >> k & 1:
                            window[:, slot] ^= frame[:, 2 * (factor >> 2) + k]
                rotation[slot], weight[slot] = entered, np.count_nonzero(window[:, slot])
                entered += 1
                for other in range(width):
                    blocks[other, slot] = _anticommute(window, other, slot)
                    waiting[slot] += blocks[other, slot]

        shortest = n_qubits
        for slot in range(width):
            if rotation[slot] >= 0 and not waiting[slot]:
                shortest = min(shortest, weight[slot])
                if weight[slot] <= 1:
                    events.extend((-1, rotation[slot], 0))
                    waiting -= blocks[slot]
                    blocks[slot], window[:, slot], rotation[slot], weight[slot] = False, 0, -1, 0
                    done += 1
        if shortest <= 1:
            continue

        for slot in range(width):
            worth[slot] = (decay ** waiting[slot] + near * (not waiting[slot])) / max(
                weight[slot], 1
            ) ** power
        best, best_score = (0, 0, 0), np.inf
        for slot in range(width):
            if waiting[slot] or weight[slot] != shortest:
                continue
            support = np.flatnonzero(window[:, slot])
            for k, a in enumerate(support):
                for b in support[k + 1 :]:
                    if known[a, b] != len(events):
                        known[a, b] = len(events)
                        _gains(window, a, b, worth, gains[a, b])
                    for move in range(9):
                        score = gains[a, b, move] + _DEPTH_PENALTY * max(depth[a], depth[b])
                        if (
                            _GROWTH[move, 4 * window[a, slot] + window[b, slot]] < 0
                            and score < best_score
                        ):
                            best, best_score = (int(a), int(b), move), score
        a, b, move = best  # type: ignore[assignment]
        events.extend(best)
        depth[a] = depth[b] = max(depth[a], depth[b]) + 1
        for slot in range(width):
            weight[slot] += _GROWTH[move, 4 * window[a, slot] + window[b, slot]]
        _apply(window, a, b, move)
        _apply(frame, a, b, move)
    return np.array(events, np.int64).reshape(-1, 3), frame


@njit(cache=True, inline="always")
def _site_cost(x: int, z: int, home: bool) -> int:
    """Twice the CNOTs that one site adds to bringing the images of an X and a Z back home."""
    if x and z and x != z:
        return 3
    return (4 if home else 2) if x or z else (6 if home else 0)


@njit(cache=True)
def way_back(frame: np.ndarray) -> np.ndarray:
    """Moves `(a, b, move)` after which every qubit's X and Z act on that qubit alone."""
    size, table = len(frame), frame.copy()
    worth, gains = np.ones(2 * size), np.zeros(9)
    events = [0][:0]
    while True:
        costs = np.zeros(size, np.int64)
        for home in range(size):
            for site in range(size):
                costs[home] += _site_cost(
                    table[site, 2 * home], table[site, 2 * home + 1], site == home
                )
        away = np.flatnonzero(costs > 3)
        if not len(away):
            return np.array(events, np.int64).reshape(-1, 3)
        home = away[costs[away].argmin()]
        x, z = table[:, 2 * home], table[:, 2 * home + 1]
        support = np.flatnonzero((x > 0) | (z > 0) | (np.arange(size) == home))
        best, best_score = (0, 0, 0), np.inf
        for k, a in enumerate(support):
            for b in support[k + 1 :]:
                _gains(table, a, b, worth, gains)
                before = _site_cost(x[a], z[a], a == home) + _site_cost(x[b], z[b], b == home)
                for move in range(9):
                    new_x, new_z = _AFTER[move, 4 * x[a] + x[b]], _AFTER[move, 4 * z[a] + z[b]]
                    after = _site_cost(new_x[0], new_z[0], a == home)
                    after += _site_cost(new_x[1], new_z[1], b == home)
                    if after < before and gains[move] < best_score:
                        best, best_score = (int(a), int(b), move), gains[move]
        events.extend(best)
        _apply(table, best[0], best[1], best[2])

"""Annealing the world lines of qubits on a chip, through the layers of one sweep.

`places[slot, token]` is where a token is. The first tokens are the encoding's qubits and the rest
are spare. From one slot to the next, tokens stay or swap across a coupler. A move exchanges two
world lines over a stretch of slots, at whose ends they are neighbours or the sweep ends.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit


class Demands(NamedTuple):
    """Sets of tokens that must be joined, each in one slot.

    Attributes:
        tokens: A row for each set, of which the first `sizes` count.
        hops: Whether the first two tokens are the ends of a hop, which cost more to move.
        weights: How often the set is joined and parted.
        members: For each of the encoding's qubits, the sets that hold it, and then -1.
    """

    tokens: np.ndarray
    sizes: np.ndarray
    hops: np.ndarray
    slots: np.ndarray
    weights: np.ndarray
    members: np.ndarray


@njit(cache=True, inline="always")
def _joining(
    tokens: np.ndarray, k: int, size: int, hop: bool, places: np.ndarray, slot: int, far: np.ndarray
) -> int:
    """About how many CNOTs join a set: 3 to pass a hop's end over a qubit, and 2 for a parity."""
    a, b = places[slot, tokens[k, 0]], places[slot, tokens[k, 1]]
    span = far[a, b]
    gates, inside = (3 * span - 2 if hop else 2 * span - 1), span - 1
    for j in range(2, size):
        c = places[slot, tokens[k, j]]
        detour = far[a, c] + far[c, b] - span
        if detour == 0 and inside:
            gates, inside = gates - 1, inside - 1
            continue
        gap = max(1, (detour + 1) // 2)
        for i in range(2, j):
            gap = min(gap, far[c, places[slot, tokens[k, i]]])
        gates += 2 * gap - 1
    return gates


@njit(cache=True)
def anneal(
    places: np.ndarray,
    demands: Demands,
    far: np.ndarray,
    neighbours: np.ndarray,
    prices: np.ndarray,
    swap_price: float,
    temperatures: np.ndarray,
    moves: int,
    seed: int,
) -> float:
    """Make so many moves at each temperature, in place, and return the cost that is reached.

    `far` holds the chip's distances, and each row of `neighbours` is filled by repetition.
    A set that `g` CNOTs join costs `prices[g]`, and each CNOT of a swap `swap_price`.
    """
    tokens, sizes, hops, slots, weights, members = demands
    (n_slots, n), used = places.shape, len(members)
    holders = np.empty_like(places)
    for slot in range(n_slots):
        for token in range(n):
            holders[slot, places[slot, token]] = token
    costs, trial = np.zeros(len(sizes)), np.zeros(len(sizes))
    for k in range(len(sizes)):
        costs[k] = (
            weights[k] * prices[_joining(tokens, k, sizes[k], hops[k], places, slots[k], far)]
        )
    touched, seen = np.empty(len(sizes), np.int64), np.zeros(len(sizes), np.int64)
    state, stamp = np.uint64(2 * seed + 1), 0

    def draw(state: np.uint64, bound: int) -> tuple[np.uint64, Any]:
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        return state, np.int64(state >> np.uint64(33)) * bound >> 31

    def swapping(p: int, q: int, first: int, last: int) -> int:
        gates = 0
        for slot in range(max(first, 1), min(last + 1, n_slots)):
            with_p, with_q = holders[slot - 1, places[slot, p]], holders[slot - 1, places[slot, q]]
            if with_p != p:
                gates += 1 + (p < used) + (with_p < used)
            if with_q != q and with_q != p:
                gates += 1 + (q < used) + (with_q < used)
        return gates

    def exchange(p: int, q: int, first: int, last: int) -> None:
        for slot in range(first, last):
            a, b = places[slot, p], places[slot, q]
            places[slot, p], places[slot, q], holders[slot, a], holders[slot, b] = b, a, q, p

    for temperature in temperatures:
        for _ in range(moves):
            state, p = draw(state, used)
            state, now = draw(state, n_slots)
            state, reach = draw(state, 5)
            target = places[now, p]
            for _ in range(max(1, reach - 1)):
                state, way = draw(state, neighbours.shape[1])
                target = neighbours[target, way]
            q = holders[now, target]
            if p == q:
                continue
            first, last, earlier, later = 0, n_slots, 1, 1
            for slot in range(1, n_slots):
                a, b = places[slot - 1, p], places[slot - 1, q]
                c, d = places[slot, p], places[slot, q]
                if far[a, b] == 1 and (a == c and b == d or a == d and b == c):
                    earlier, later = earlier + (slot <= now), later + (slot > now)
                    state, lot = draw(state, earlier if slot <= now else later)
                    if lot == 0 or a == d:
                        first, last = (slot, last) if slot <= now else (first, slot)
            before = swapping(p, q, first, last)
            exchange(p, q, first, last)
            change = swap_price * (swapping(p, q, first, last) - before)
            count, stamp = 0, stamp + 1
            for token in (p, q):
                for j in range(members.shape[1] if token < used else 0):
                    k = members[token, j]
                    if k < 0:
                        break
                    if first <= slots[k] < last and seen[k] != stamp:
                        gates = _joining(tokens, k, sizes[k], hops[k], places, slots[k], far)
                        trial[k], seen[k], touched[count] = weights[k] * prices[gates], stamp, k
                        change, count = change + trial[k] - costs[k], count + 1
            state, lot = draw(state, 1 << 30)
            if change <= 0 or lot < np.exp(-change / temperature) * (1 << 30):
                for j in range(count):
                    costs[touched[j]] = trial[touched[j]]
            else:
                exchange(p, q, first, last)
    return costs.sum() + swap_price * 1.5 * (places[1:, :used] != places[:-1, :used]).sum()

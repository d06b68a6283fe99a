"""Shortening a passage by simulated annealing, for graphs that trains do not suit."""

from typing import Any

import numpy as np
from numba import njit

from fermiloom.circuits.chips.trains import Passage
from fermimap.graphs.interactions import adjacency

_MOVES_PER_VERTEX, _MOST_MOVES = 40_000, 2_000_000


def annealed(passage: Passage, edges: np.ndarray, *, heat: float, penalty: float) -> Passage:
    """The cheapest passage met on the way down from the temperature `heat`.

    The cost is the swaps, plus `1 + penalty (d - 1)` for each edge whose ends do not pass and
    are `d` apart at the nearer end of the run.
    """
    lines, size = np.array(passage, np.int64), len(passage.first)
    moves, rng = min(_MOVES_PER_VERTEX * size, _MOST_MOVES), np.random.default_rng(0)
    best = _anneal(lines, *adjacency(edges, size), moves, heat, penalty, rng)
    return Passage(*best.tolist())


@njit(cache=True)
def _anneal(
    lines: np.ndarray,
    starts: np.ndarray,
    neighbours: np.ndarray,
    moves: int,
    heat: float,
    penalty: float,
    rng: Any,
) -> np.ndarray:
    """A move exchanges two neighbours at one end of the run, or two near vertices at both."""
    size, places = lines.shape[1], np.empty_like(lines)
    for end in range(2):
        for place in range(size):
            places[end, lines[end, place]] = place

    def cost(u: int, v: int) -> float:
        total = 1.0 * ((places[0, u] - places[0, v]) * (places[1, u] - places[1, v]) < 0)
        for vertex in (u, v):
            for k in range(starts[vertex], starts[vertex + 1]):
                other = neighbours[k]
                before = places[0, vertex] - places[0, other]
                after = places[1, vertex] - places[1, other]
                if before * after > 0 and not (vertex == v and other == u):
                    total += 1 + penalty * (min(abs(before), abs(after)) - 1)
        return total

    def exchange(u: int, v: int, first_end: int, last_end: int) -> None:
        for end in range(first_end, last_end + 1):
            places[end, u], places[end, v] = places[end, v], places[end, u]
            lines[end, places[end, u]], lines[end, places[end, v]] = u, v

    best, total, least = lines.copy(), 0.0, 0.0
    for move in range(moves):
        end, both = move & 1, move & 6 == 0
        place = int(rng.random() * (size - 1))
        other = min(place + 1 + int(both * 6 * rng.random()), size - 1)
        u, v = lines[end, place], lines[end, other]
        first_end, last_end = (0, 1) if both else (end, end)
        change = -cost(u, v)
        exchange(u, v, first_end, last_end)
        change += cost(u, v)
        if change > 0 and change > -heat * (1 - move / moves) * np.log(1 - rng.random()):
            exchange(u, v, first_end, last_end)
        elif (total := total + change) < least - 1e-9:
            least, best = total, lines.copy()
    return best

"""The path of least error through a chip, by annealing a self-avoiding walk."""

import math

import numpy as np
from numba import njit

from fermiloom.circuits.chips.chip import Chip

# In a typical run a coupler takes this many gates, while a qubit is read once.
_GATES_PER_COUPLER = 30
_RESTARTS = 24
_MOVES_PER_QUBIT = 2500
_MOST_MOVES = 300_000


def best_path(chip: Chip, length: int) -> tuple[int, ...] | None:
    """The path that minimises `-sum log(1 - error)`, as far as the search can tell."""
    pieces = [piece for piece in chip.pieces if len(piece) >= length]
    greedy = [_greedy_path(chip, piece, length) for piece in pieces]
    if not chip.is_calibrated and (whole := [path for path in greedy if len(path) == length]):
        return tuple(whole[0])

    rows = [chip.neighbours.get(qubit, []) for qubit in range(chip.size)]
    starts = np.cumsum([0, *map(len, rows)])
    targets = np.array([other for row in rows for other in row], np.int64)
    errors = np.array([chip.error(qubit, other) for qubit, row in enumerate(rows) for other in row])
    links = -_GATES_PER_COUPLER * np.log1p(-errors)
    reads = -np.log1p(-np.array([chip.readout_errors.get(q, 0.0) for q in range(chip.size)]))
    if length == 1:
        return (min(chip.readout_errors, key=reads.__getitem__),)

    typical = float(np.median(links) + np.median(reads)) or float(links.max() + reads.max()) or 1.0
    hottest = max(float(links.max()), typical)
    moves = min(_MOVES_PER_QUBIT * length, _MOST_MOVES)
    random, least, best = np.random.default_rng(0), math.inf, None
    for restart in range(_RESTARTS):
        piece, first = pieces[restart % len(pieces)], greedy[restart % len(pieces)]
        if restart >= len(pieces) and 2 * length < len(piece):
            first = [piece[random.integers(len(piece))]]
        hot = hottest if restart % 2 else typical
        cost, path = _anneal(
            starts,
            targets,
            links,
            reads,
            np.array(first),
            length,
            hot,
            typical / 12,
            moves,
            restart,
        )
        if cost < least:
            least, best = cost, tuple(path.tolist())
            if not chip.is_calibrated:
                break
    return best


def _greedy_path(chip: Chip, piece: list[int], length: int) -> list[int]:
    """Warnsdorff's rule: always on to the qubit with the fewest ways out, but not to a dead end."""
    exits = {qubit: len(chip.neighbours[qubit]) for qubit in piece}
    path, options = list[int](), piece
    while options and len(path) < length:
        qubit = min(options, key=lambda q: exits[q] or math.inf)
        path.append(qubit)
        del exits[qubit]
        options = [other for other in chip.neighbours[qubit] if other in exits]
        for other in options:
            exits[other] -= 1
    return path


@njit(cache=True)
def _anneal(
    starts: np.ndarray,
    targets: np.ndarray,
    links: np.ndarray,
    reads: np.ndarray,
    first: np.ndarray,
    length: int,
    hot: float,
    cold: float,
    moves: int,
    seed: int,
) -> tuple[float, np.ndarray]:
    """The cheapest path of full length that the walk passes through; its cost is inf if none.

    An end retreats, advances, or joins the path's own side and so frees a new end (Posa's
    rotation). The reward for each qubit adapts, to hold the path near its full length. Before
    it grows so large that the ends would freeze, it is dropped, and the path shrinks and regrows.
    """
    size = len(reads)
    # The path is `ring[low .. high]`, wrapping round; `costs[k]` is of the link from k to k + 1.
    mask = 1
    while mask < 2 * size:
        mask = 2 * mask + 1
    ring, costs = np.zeros(mask + 1, np.int64), np.zeros(mask + 1)
    places = np.full(size, -1)
    low, high, cost = 0, len(first) - 1, 0.0
    for k in range(len(first)):
        ring[k], places[first[k]] = first[k], k
        for link in range(starts[first[k]], starts[first[k] + 1]):
            if k < high and targets[link] == first[k + 1]:
                costs[k] = links[link]
        cost += costs[k] + reads[first[k]]

    least, best = np.inf, np.zeros(length, np.int64)
    temperature, cooling, reward = hot, (cold / hot) ** (1 / moves), 2 * hot
    state = np.uint64(seed + 1)
    for _ in range(moves):
        count = high - low + 1
        if count == length and cost < least - 1e-12:
            least = cost
            for k in range(length):
                best[k] = ring[(low + k) & mask]
        temperature *= cooling
        reward += temperature * (-0.02 if count == length else 0.001)
        if reward > 2 * temperature + hot / 5:
            reward = temperature

        # Knuth's 64-bit congruential generator, so that every platform finds the same path.
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        bits = np.int64(state >> np.uint64(24))
        chance = ((bits & 0xFFFFF) + 1) / 0x100000
        way = 1 if bits >> 39 else -1
        at = high if way == 1 else low
        end, behind = ring[at & mask], (way + 1) // 2
        link = starts[end] + ((bits >> 20 & 0x7FFFF) * (starts[end + 1] - starts[end]) >> 19)
        other = targets[link]
        gap = (way * (at - places[other])) & mask
        if places[other] < 0:
            change = links[link] + reads[other]
            if count == length or not _accepts(change - reward, temperature, chance):
                continue
            ring[(at + way) & mask], places[other] = other, (at + way) & mask
            costs[(at + way - behind) & mask] = links[link]
            low, high = min(low, at + way), max(high, at + way)
        elif gap == 1:
            change = -costs[(at - behind) & mask] - reads[end]
            if not _accepts(change + reward, temperature, chance):
                continue
            places[end] = -1
            low, high = low + 1 - behind, high - behind
        else:
            freed = at - way * (gap - 1)
            change = links[link] - costs[(freed - behind) & mask]
            if not _accepts(change, temperature, chance):
                continue
            costs[(freed - behind) & mask] = links[link]
            left, right = min(freed, at), max(freed, at)
            for k in range(gap // 2):
                a, b, before = (left + k) & mask, (right - k) & mask, (right - k - 1) & mask
                ring[a], ring[b] = ring[b], ring[a]
                places[ring[a]], places[ring[b]] = a, b
                costs[a], costs[before] = costs[before], costs[a]
        cost += change
    return least, best


@njit(cache=True)
def _accepts(change: float, temperature: float, chance: float) -> bool:
    return change <= 0 or chance < math.exp(-change / temperature)

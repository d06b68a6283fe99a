"""The ladder of least error on a chip, by a beam search from rung to rung."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.chips.chip import Chip, Placement

_MOST_NEIGHBOURS = 6
_MOST_MOVES = 14
_BEAM_STATES = 60_000
# What a bridge pays, in operations of mean load, with no plain link or one since the last bridge.
_CROWDING = (6.0, 1.5, 0.0)

_Rung = tuple[int, int]
_Way = tuple[int, ...]


class _Move(NamedTuple):
    """From `rung` to the next. Each rail's way ends on that one, and may pass spare qubits."""

    rung: _Rung
    ways: tuple[_Way, _Way]
    taken: int
    """A bit for each qubit of the ways."""
    error: float
    """Of one operation on each rail."""

    @property
    def end(self) -> _Rung:
        return self.ways[0][-1], self.ways[1][-1]

    @property
    def is_bridged(self) -> bool:
        return self.taken.bit_count() > 2


class _Weights:
    """`-log(1 - error)` of each CNOT, plus a typical one, so that fewer gates count too."""

    def __init__(self, chip: Chip, loads: tuple[float, ...]) -> None:
        self.chip = chip
        self.typical = median(chip.couplers.values()) or 1e-3
        self.mean_load = fmean(loads or (1.0,)) or 1.0
        self.crowding = [4 * self.typical * self.mean_load * share for share in _CROWDING]

    def gate(self, a: int, b: int) -> float:
        return self.typical - math.log1p(-self.chip.error(a, b))

    def way(self, start: int, way: _Way) -> float:
        return (4 * len(way) - 2) * sum(self.gate(*p) for p in pairwise((start, *way))) / len(way)

    def rung(self, rung: _Rung) -> float:
        reading = sum(math.log1p(-self.chip.readout_errors[qubit]) for qubit in rung)
        return self.mean_load * self.gate(*rung) - reading


def best_ladder(chip: Chip, loads: tuple[float, ...]) -> Placement | None:
    """The cheapest ladder found that has a link for each load."""
    if not chip.couplers:
        return None
    weights = _Weights(chip, loads)
    if not loads:
        a, b = min(chip.couplers, key=weights.rung)
        return Placement(((a,), (b,)))
    near = _near_neighbours(chip)
    # Without a calibration, no bridge can improve on a ladder that needs none.
    for spares in (2,) if chip.is_calibrated else (0, 2):
        moves = [
            move for a in near for b in near[a] for move in _moves((a, b), near, spares, weights)
        ]
        if found := _search(moves, loads, weights):
            return _placement(found)
    return None


def _near_neighbours(chip: Chip) -> dict[int, list[int]]:
    """A dense graph offers more than the search can try: keep each qubit's best couplers."""
    return {
        a: sorted(others, key=lambda b: (chip.error(a, b), abs(a - b)))[:_MOST_NEIGHBOURS]
        for a, others in chip.neighbours.items()
    }


def _ways(start: int, near: dict[int, list[int]], spares: int, avoid: _Way) -> Iterator[_Way]:
    for step in near[start]:
        if step not in avoid:
            yield (step,)
            if spares:
                yield from ((step, *way) for way in _ways(step, near, spares - 1, (*avoid, step)))


def _moves(rung: _Rung, near: dict[int, list[int]], spares: int, weights: _Weights) -> list[_Move]:
    """The cheapest moves in which at most one rail takes a bridge."""
    pairs: set[tuple[_Way, _Way]] = set()
    for plain in 0, 1:
        steps = [step for step in near[rung[plain]] if step not in rung]
        for way in _ways(rung[1 - plain], near, spares, rung):
            if len(way) == 1 or way[-1] not in near[rung[1 - plain]]:
                beside = [(step,) for step in steps if step in near[way[-1]] and step not in way]
                pairs.update((way, step) if plain else (step, way) for step in beside)
    moves = [
        _Move(rung, ways, _bits(ways[0] + ways[1]), sum(map(weights.way, rung, ways)))
        for ways in sorted(pairs, reverse=True)
    ]
    return sorted(moves, key=lambda move: move.error)[:_MOST_MOVES]


def _bits(qubits: _Way) -> int:
    return sum(1 << qubit for qubit in qubits)


def _search(moves: list[_Move], loads: tuple[float, ...], weights: _Weights) -> list[_Move] | None:
    """Grow many ladders at once, and keep those whose cost so far and to come is least."""
    if not moves:
        return None
    successors = _successors(moves)
    bridged = [move.is_bridged for move in moves]
    errors = np.array([move.error for move in moves])
    rungs = np.array([weights.rung(move.end) for move in moves])
    to_come = _bounds(successors, [load * errors + rungs for load in loads])
    width = max(_BEAM_STATES // len(loads), 200)

    # Each is: bound, cost, last move, qubits taken, plain links since a bridge, and its parent.
    beam: list[tuple] = []
    grown: list[tuple]
    for k, load in enumerate(loads):
        prices, ahead = (load * errors + rungs).tolist(), to_come[k].tolist()
        if k == 0:
            grown = [
                (cost + ahead[m], cost, m, move.taken | _bits(move.rung), 2 - 2 * bridged[m], None)
                for m, move in enumerate(moves)
                for cost in [prices[m] + weights.rung(move.rung)]
            ]
        else:
            grown = []
            for parent in beam:
                _, spent, last, taken, plain, _ = parent
                for m in successors[last]:
                    if not taken & (more := moves[m].taken):
                        cost = spent + prices[m] + (weights.crowding[plain] if bridged[m] else 0)
                        since = 0 if bridged[m] else min(plain + 1, 2)
                        grown.append((cost + ahead[m], cost, m, taken | more, since, parent))
        if not (beam := _survivors(grown, width)):
            return None
    chosen, state = [], beam[0]
    while state:
        chosen.append(moves[state[2]])
        state = state[5]
    return chosen[::-1]


def _successors(moves: list[_Move]) -> list[list[int]]:
    leaving: dict[_Rung, list[int]] = {}
    for m, move in enumerate(moves):
        leaving.setdefault(move.rung, []).append(m)
    return [
        [m for m in leaving.get(move.end, ()) if not moves[m].taken & taken]
        for move in moves
        for taken in [move.taken | _bits(move.rung)]
    ]


def _bounds(successors: list[list[int]], prices: list[np.ndarray]) -> list[np.ndarray]:
    """After each move at each link, the least still to pay if a ladder could cross itself."""
    table = np.full((max(1, *map(len, successors)), len(successors)), -1)
    for m, following in enumerate(successors):
        table[: len(following), m] = following
    bounds = [np.zeros(len(successors))]
    for price in prices[:0:-1]:
        bounds.append(np.append(price + bounds[-1], np.inf)[table].min(axis=0))
    return bounds[::-1]


def _survivors(states: list[tuple], width: int) -> list[tuple]:
    """The most promising, but only a few that end alike, since those tend to die together."""
    states.sort(key=lambda state: round(state[0], 9))
    kept, alike = list[tuple](), Counter[int]()
    for state in states:
        if len(kept) == width or state[0] == math.inf:
            break
        if alike[state[2]] < 4:
            alike[state[2]] += 1
            kept.append(state)
    return kept


def _placement(moves: list[_Move]) -> Placement:
    rails = tuple(zip(moves[0].rung, *(move.end for move in moves)))
    ways = [pair for move in moves for pair in zip(move.rung, move.ways)]
    return Placement(rails, {(a, way[-1]): way[:-1] for a, way in ways if len(way) > 1})

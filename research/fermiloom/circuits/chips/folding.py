"""A ladder's sweep on a folded ladder, whose outer rail has spare qubits at each turn.

The spare qubits hold empty modes. Those need be at the turns only while the rungs act. Before and
after, they make way for each move and travel on with the trains, so that a turn delays a sweep by
a layer or two, and not by two for each move across it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from fermiloom.circuits.chips.chip import Placement
from fermiloom.circuits.chips.sweeps import EMPTY, Move, Sweep


def along(sweep: Sweep, placement: Placement) -> tuple[Sweep, list[int]]:
    """The sweep with a place for every qubit of the placement, and the qubit at each place."""
    qubits, homes = list[int](), list[int]()
    for rail in placement.rails:
        for earlier, qubit in zip((-1, *rail), rail):
            qubits += placement.bridges.get((earlier, qubit), ())
            homes.append(len(qubits))
            qubits.append(qubit)
    if not placement.bridges:
        return sweep, qubits
    moves, length = [move for layer in sweep.layers for move in layer], len(placement.rails[0])
    rungs = (k for k, move in enumerate(moves) if _is_rung(move, length))
    middle, places = next(rungs, len(moves) // 2), list(homes)
    # Going back in time from the rungs finds where the empty modes must start.
    before = list(_with_gaps(reversed(moves[:middle]), places, length))[::-1]
    after = _with_gaps(moves[middle:], list(homes), length)
    order = [EMPTY] * len(qubits)
    for place, mode in zip(places, sweep.order):
        order[place] = mode
    return replace(sweep, order=order, layers=[[move] for move in (*before, *after)]), qubits


def _is_rung(move: Move, length: int) -> bool:
    return move.places[0] < length <= move.places[-1]


def _with_gaps(moves: Iterable[Move], places: list[int], length: int) -> Iterator[Move]:
    """The moves, where the ladder's place `k` is at `places[k]`; that list follows the changes."""
    homes, headings = list(places), dict[int, int]()

    def shift(k: int, step: int) -> Move:
        """The mode changes places with the empty one beside it, which heads the other way."""
        old = places[k]
        places[k], headings[old] = old + step, -step
        return Move((min(old, places[k]), max(old, places[k])), None, True)

    for move in moves:
        if _is_rung(move, length):
            for step in (1, -1):
                for k in range(len(places))[::-step]:
                    while (homes[k] - places[k]) * step > 0:
                        yield shift(k, step)
        elif len(move.places) == 2:
            left, right = move.places
            while (gap := places[right] - places[left] - 1) > 0:
                heading = headings.get(places[left] + 1, -1)
                if gap > 1 or heading < 0:
                    yield shift(left, 1)
                if gap > 1 or heading > 0:
                    yield shift(right, -1)
        yield move._replace(places=tuple(places[k] for k in move.places))

"""Swap networks: layers in which neighbours on a line meet, pass each other, or both."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.chips.trains import Passage


class Meeting(NamedTuple):
    """The vertices at `place` and `place + 1`: whether their edge is `due`, and if they swap."""

    place: int
    vertices: tuple[int, int]
    due: bool
    swaps: bool


class Network(NamedTuple):
    """From the order `first`, each edge is due exactly once."""

    first: list[int]
    layers: list[list[Meeting]]


def network_of(passage: Passage, edges: Iterable[tuple[int, int]]) -> Network:
    """Sort the line from one order to the other, and then bring together what has not yet met."""
    line, goal = _Line(passage.first, edges), np.argsort(passage.last).tolist()
    while True:
        pairs = list(enumerate(zip(line.order, line.order[1:])))
        passing = [k for k, (u, v) in pairs if goal[u] > goal[v]]
        # Ends that will not pass may never be neighbours again, and so go first.
        staying = [k for k, (u, v) in pairs if goal[u] < goal[v] and v in line.waiting[u]]
        if not passing:
            break
        line.new_layer()
        for k in staying + passing:
            line.meet(k, goal[line.order[k]] > goal[line.order[k + 1]])
    while any(line.waiting.values()):
        _draw_together(line)
    return Network(list(passage.first), line.layers)


class _Line:
    """The vertices as they stand, the edges that still wait, and the layers so far."""

    def __init__(self, order: list[int], edges: Iterable[tuple[int, int]]) -> None:
        self.order, self.places = list(order), np.argsort(order).tolist()
        self.waiting: dict[int, set[int]] = defaultdict(set)
        for u, v in edges:
            self.waiting[u].add(v)
            self.waiting[v].add(u)
        self.layers: list[list[Meeting]] = []
        self._busy: set[int] = set()

    def new_layer(self) -> None:
        self.layers.append([])
        self._busy.clear()

    def meet(self, place: int, swaps: bool) -> None:
        """Add a meeting to the last layer, unless one of its places is taken."""
        if not self._busy.isdisjoint((place, place + 1)):
            return
        u, v = self.order[place : place + 2]
        self.layers[-1].append(Meeting(place, (u, v), v in self.waiting[u], swaps))
        self._busy |= {place, place + 1}
        self.waiting[u].discard(v)
        self.waiting[v].discard(u)
        if swaps:
            self.order[place : place + 2] = v, u
            self.places[u], self.places[v] = place + 1, place

    def gain(self, place: int) -> float:
        """By how much a swap lowers the sum of the waiting edges' root lengths.

        The root favours finishing one edge over keeping two half done.
        """
        u, v = self.order[place : place + 2]
        return sum(
            abs(self.places[other] - old) ** 0.5 - abs(self.places[other] - new) ** 0.5
            for vertex, old, new in ((u, place, place + 1), (v, place + 1, place))
            for other in self.waiting[vertex] - {u, v}
        )


def _draw_together(line: _Line) -> None:
    """Add a layer of meetings that are due and of swaps that help; failing that, force one edge."""
    line.new_layer()
    links = range(len(line.order) - 1)
    for k in links:
        if line.order[k + 1] in line.waiting[line.order[k]]:
            line.meet(k, line.gain(k) > 1e-9)
    for k in sorted(links, key=lambda k: -round(line.gain(k), 9)):
        if line.gain(k) > 1e-9:
            line.meet(k, True)
    if not line.layers[-1]:
        ends = [(line.places[u], line.places[v]) for u in line.waiting for v in line.waiting[u]]
        low, high = min((e for e in ends if e[0] < e[1]), key=lambda e: (e[1] - e[0], e))
        for k in range(low, high):
            line.meet(k, k < high - 1)
            line.new_layer()
        line.layers.pop()

"""Permutations of the modes that leave every layer of a formula as it is.

If `g` is one, then `<start| g(O)(t) |start> = <g^-1 start| O(t) |g^-1 start>`. So one propagated
operator serves its whole orbit, whether or not the start has the symmetry.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np

from fermiloom.simulation.propagation.schedule import Schedule
from fermiloom.simulation.propagation.terms import RealTerms, permuted
from fermimap.algebra.rows import Rows

_MOST_ROUNDS = 5000  # The search only saves time, so it may stop before it has found everything.
_MOST_VISITS = 50_000_000
_SAME = 1e-14

Coloured = tuple[tuple[int, ...], tuple[float, ...]]
"""A monomial, with numbers that its image must share."""


class Image(NamedTuple):
    """Operator number `place` is `sign` times its orbit's first, with mode `p` at `modes[p]`."""

    place: int
    sign: float
    modes: np.ndarray


def orbits(operators: Sequence[RealTerms], schedule: Schedule) -> Iterator[list[Image]]:
    """The operators in classes that the symmetries join. Each class starts with its own first."""
    generators = [(each, each.tolist()) for each in symmetries(schedule)]
    waiting: dict[frozenset, list[int]] = {}
    for place, operator in enumerate(operators):
        waiting.setdefault(_key(operator), []).append(place)
    while waiting:
        first, *copies = waiting.pop(next(iter(waiting)))
        identity = np.arange(schedule.size)
        orbit = [
            Image(place, _sign(operators[first], operators[place]), identity)
            for place in (first, *copies)
        ]
        for known in orbit:
            for generator, listed in generators:
                moved = permuted(operators[known.place], listed, schedule.fermionic)
                for place in waiting.pop(_key(moved), ()):
                    sign = known.sign * _sign(moved, operators[place])
                    orbit.append(Image(place, sign, generator[known.modes]))
        yield orbit


def symmetries(schedule: Schedule) -> list[np.ndarray]:
    """Generators of the group."""
    coloured = [
        (monomial, (k, abs(value)))
        for k, terms in enumerate(schedule.generators)
        for monomial, value in terms.items()
    ]
    return automorphisms(schedule.size, coloured, lambda images: _keeps(images, schedule))


def automorphisms(
    size: int, terms: Sequence[Coloured], confirms: Callable[[list[int]], bool]
) -> list[np.ndarray]:
    """Generators of permutations that keep the terms' colours, each of which `confirms` accepts."""
    if not terms:
        return []
    graph, found = _Graph(terms), []
    colours = graph.refined(np.zeros(size, np.uint64))
    while len(alike := _first_class(colours)) and graph.rounds_left > 0:
        fixed, own = graph.singled_out(colours, alike[0]), []
        reached = {int(alike[0])}
        for other in alike[1:].tolist():
            if other not in reached and graph.rounds_left > 0:
                images = graph.matching(fixed, graph.singled_out(colours, other))
                if images is not None and confirms(images.tolist()):
                    own.append(images)
                    while new := {int(g[p]) for g in own for p in reached} - reached:
                        reached |= new
        found += own
        colours = fixed
    return found


class _Graph:
    """Modes, joined by terms. A colour is a hash of all that tells a mode from the others."""

    def __init__(self, terms: Sequence[Coloured]) -> None:
        rows = Rows.of(monomial for monomial, _ in terms)
        kinds = [crc32(" ".join(f"{x:.9e}" for x in colour).encode()) for _, colour in terms]
        self._kinds = np.array(kinds, np.int64).view(np.uint64)
        self._starts, self._owners, self._modes = rows.starts[:-1], rows.owners, rows.values >> 1
        self._halves = (rows.values & 1).astype(np.uint64)
        self.rounds_left = min(_MOST_ROUNDS, _MOST_VISITS // len(rows.values))

    def refined(self, colours: np.ndarray) -> np.ndarray:
        count = 0
        while count < (count := len(np.unique(colours))):
            self.rounds_left -= 1
            ends = _mixed(colours[self._modes] + self._halves)
            terms = _mixed(np.add.reduceat(ends, self._starts) + self._kinds)
            colours = _mixed(colours)
            np.add.at(colours, self._modes, _mixed(terms[self._owners] + self._halves))
        return colours

    def singled_out(self, colours: np.ndarray, mode: int) -> np.ndarray:
        return self.refined(np.where(np.arange(len(colours)) == mode, ~colours, colours))

    def matching(self, one: np.ndarray, other: np.ndarray) -> np.ndarray | None:
        """A permutation that takes the first colouring to the second."""
        while np.array_equal(np.sort(one), np.sort(other)) and self.rounds_left > 0:
            if not len(alike := _first_class(one)):
                return np.argsort(other)[np.argsort(np.argsort(one))]
            partner = np.flatnonzero(other == one[alike[0]])[0]
            one, other = self.singled_out(one, alike[0]), self.singled_out(other, partner)
        return None


def _mixed(words: np.ndarray) -> np.ndarray:
    """SplitMix64."""
    words = words + np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)


def _first_class(colours: np.ndarray) -> np.ndarray:
    """The modes of the first colour that several share."""
    _, classes, counts = np.unique(colours, return_inverse=True, return_counts=True)
    shared = classes[counts[classes] > 1]
    return np.flatnonzero(classes == shared[0]) if len(shared) else shared


def _keeps(images: list[int], schedule: Schedule) -> bool:
    return all(
        math.isclose(terms.get(monomial, 0), value, rel_tol=_SAME)
        for terms in schedule.generators
        for monomial, value in permuted(terms, images, schedule.fermionic).items()
    )


def _key(operator: RealTerms) -> frozenset:
    """The same for an operator and its negative."""
    sign = math.copysign(1, operator[min(operator)])
    return frozenset((monomial, sign * value) for monomial, value in operator.items())


def _sign(one: RealTerms, other: RealTerms) -> float:
    return one[min(one)] / other[min(one)]

"""Rotations by one Pauli string, or two that commute, along a tree of couplers.

Controlled Paulis fold each leaf into its parent, until each string has one factor on the last
coupler. On a spare qubit, which is 0, a string may as well have a Z, and that saves a gate.
"""

import heapq
import random
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from fermiloom.circuits.chips.local.timeline import Move
from fermimap.algebra.paulis import X, Y, Z

Letters = tuple[int, ...]
"""On one qubit, the Pauli of each string, or 0."""
Tree = dict[int, list[int]]
_Pair = tuple[Letters, Letters]

_CYCLIC = {(X, Y), (Y, Z), (Z, X)}


class Piece(NamedTuple):
    """A sum of commuting strings, qubit by qubit."""

    letters: dict[int, Letters]
    coefficients: tuple[float, ...]

    @property
    def ends(self) -> list[int]:
        """The qubits on which two strings anticommute, as at the ends of a hop."""
        return [q for q, own in self.letters.items() if all(own) and len(set(own)) == 2]

    def apart(self) -> list["Piece"]:
        """Each string by itself."""
        return [
            Piece({q: (own[k],) for q, own in self.letters.items() if own[k]}, (coefficient,))
            for k, coefficient in enumerate(self.coefficients)
        ]


def steiner_tree(
    piece: Piece, graph: Sequence[Sequence[int]], spare: Collection[int], rng: random.Random
) -> Tree:
    """A cheap tree: a path between the hop's ends, if any, and then one to each nearest qubit."""
    ends, letters = piece.ends, piece.letters
    tree: Tree = {(ends or list(letters))[0]: []}

    def toll(qubit: int) -> float:
        return (0 if qubit in letters else 1 if qubit in spare else 2) + 0.3 * rng.random()

    if len(ends) == 2:
        _grow(tree, {ends[1]}, graph, lambda qubit: 1 + toll(qubit))
    while missing := letters.keys() - tree.keys():
        _grow(tree, missing, graph, toll)
    return tree


def _grow(
    tree: Tree, goals: set[int], graph: Sequence[Sequence[int]], toll: Callable[[int], float]
) -> None:
    heap, parents = sorted((0.0, qubit) for qubit in tree), {qubit: qubit for qubit in tree}
    while True:
        cost, qubit = heapq.heappop(heap)
        if qubit in goals:
            break
        for other in graph[qubit]:
            if other not in parents:
                parents[other] = qubit
                heapq.heappush(heap, (cost + toll(other), other))
    while (parent := parents[qubit]) != qubit:
        tree.setdefault(qubit, []).append(parent)
        tree.setdefault(parent, []).append(qubit)
        qubit = parent


def foldings(piece: Piece, tree: Tree, spare: Collection[int]) -> Iterator[list[Move]]:
    """`exp(-i piece)`, once for each coupler of the tree towards which it can be folded."""
    count = len(piece.coefficients)
    letters = {q: piece.letters.get(q, (Z if q in spare else 0,) * count) for q in tree}
    if len(tree) == 1:
        yield _rotations(letters, piece.coefficients)
    for a in tree:
        for b in tree[a]:
            if (a < b or count == 1) and (moves := _folded(piece, tree, dict(letters), a, b)):
                yield moves


def _folded(piece: Piece, tree: Tree, letters: dict[int, Letters], a: int, b: int) -> list[Move]:
    branches = [(a, b)] + [(c, a) for c in tree[a] if c != b] + [(c, b) for c in tree[b] if c != a]
    for k, (child, parent) in enumerate(branches):
        if k:
            branches += [(other, child) for other in tree[child] if other != parent]
    frame, angles = [], list(piece.coefficients)
    for child, parent in reversed(branches):
        found = _shortest((letters[child], letters[parent]), child == a and len(angles) > 1)
        if found is None:
            return []
        gates, (letters[child], letters[parent]), signs = found
        frame += [Move(tuple(sorted((4 * child + p, 4 * parent + q)))) for p, q in gates]
        angles = [sign * angle for sign, angle in zip(signs, angles)]
    return [*frame, *_rotations(letters, angles), *reversed(frame)]


def _rotations(letters: Mapping[int, Letters], angles: Sequence[float]) -> list[Move]:
    return [
        Move((4 * qubit + pauli,), angle)
        for qubit, own in letters.items()
        for pauli, angle in zip(own, angles)
        if pauli
    ]


@cache
def _shortest(start: _Pair, last: bool) -> tuple[list[tuple[int, int]], _Pair, list[int]] | None:
    """The fewest controlled Paulis that clear the first qubit, with what is left and its signs.

    On the `last` coupler it is enough that no string acts on both qubits.
    """
    queue: list[tuple[list[tuple[int, int]], _Pair, list[int]]] = [([], start, [1] * len(start[0]))]
    seen = {start}
    for gates, pair, signs in queue:
        if not (any(map(all, zip(*pair))) if last else any(pair[0])):
            return gates, pair, signs
        for gate in product((Z, X, Y), (Z, X, Y)):
            first, second, flips = zip(*(_conjugated(r, s, *gate) for r, s in zip(*pair)))
            if (first, second) not in seen:
                seen.add((first, second))
                after = [sign * flip for sign, flip in zip(signs, flips)]
                queue.append(([*gates, gate], (first, second), after))
    return None


def _conjugated(r: int, s: int, p: int, q: int) -> tuple[int, int, int]:
    """`R S` becomes `(R P^b) (Q^a S)`, where `a` and `b` say if `R, P` and `S, Q` anticommute."""
    a, b = r not in (0, p), s not in (0, q)
    sign = -1 if a and b and ((r, p) in _CYCLIC) == ((q, s) in _CYCLIC) else 1
    return r ^ p * b, s ^ q * a, sign

"""One sweep through the layers on a coupling graph, and the formulas made of it."""

import random
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fermiloom.circuits.chips.local.placing import ROUNDS, world_lines
from fermiloom.circuits.chips.local.timeline import Move, Timeline
from fermiloom.circuits.chips.local.trees import Piece, foldings, steiner_tree
from fermiloom.circuits.formulas import Stage
from fermiloom.circuits.gates import Gate
from fermiloom.circuits.system import Layer
from fermimap.algebra.paulis import PauliSum, X, Z

_TREES = 4
_TIME_PRICE = 0.15  # In CNOTs, for each half layer by which a piece ends later.


@dataclass(frozen=True)
class ChipSweep:
    """The moves of a forward sweep. Backwards, the same moves run in reverse.

    Attributes:
        layouts: For each layer, the graph's node for each qubit.
        swaps: The moves from each layout to the next.
        moves: For each layer and gauge, the number of its layout and its moves, whose angles
            are the numbers of its terms.
    """

    layouts: list[list[int]]
    swaps: list[list[Move]]
    moves: dict[Layer, tuple[int, list[Move]]]

    def gates(self, stages: Iterable[Stage]) -> tuple[list[Gate], list[int]]:
        """The stages' gates, which begin in the first layout, and the layout at their end."""
        timeline, here = Timeline(), 0
        for layer, duration in stages:
            there, moves = self.moves[layer.like or layer]
            for swaps in self.swaps[here:there]:
                timeline.extend(swaps)
            for swaps in reversed(self.swaps[there:here]):
                timeline.extend(reversed(swaps))
            timeline.extend(_scaled(moves if there >= here else moves[::-1], layer, duration))
            here = there
        return timeline.gates(), self.layouts[here]


def plan_sweep(
    layers: Sequence[Layer],
    n_qubits: int,
    graph: Sequence[Sequence[int]],
    symmetric: bool,
    seed: int,
) -> ChipSweep:
    """Place the qubits on a connected graph, given by its nodes' neighbours, and find the moves."""
    places = world_lines([_pieces(layer) for layer in layers], n_qubits, graph, symmetric, seed)
    places, rng, timeline = places[:, :n_qubits], random.Random(seed), Timeline()
    layouts, swaps, moves = places[::ROUNDS].tolist(), [], {}
    for k, (layer, layout) in enumerate(zip(layers, layouts)):
        if k:
            swaps.append(_swaps(places[ROUNDS * (k - 1) : ROUNDS * k + 1]))
            timeline.extend(swaps[-1])
        spare = set(range(len(graph))).difference(layout)
        for part in filter(None, (layer.gauge, layer)):
            pieces = [
                piece._replace(letters={layout[q]: own for q, own in piece.letters.items()})
                for piece in _pieces(part.numbered)
            ]
            moves[part] = k, _scheduled(pieces, graph, spare, timeline, rng)
    return ChipSweep(layouts, swaps, moves)


def _scaled(moves: Iterable[Move], layer: Layer, duration: Any) -> list[Move]:
    return [
        m if m.angle is None else Move(m.factors, layer.coefficient(m.angle) * duration)
        for m in moves
    ]


def _pieces(layer: Layer) -> list[Piece]:
    """A hop stays whole, and any other block comes apart into its strings."""
    wholes = map(_piece, layer.blocks)
    return [
        piece
        for whole in wholes
        for piece in ([whole] if len(whole.coefficients) == 2 else whole.apart())
    ]


def _piece(block: PauliSum) -> Piece:
    strings = [{factor >> 2: factor & 3 for factor in row} for row in block.strings.lists()]
    letters = {q: tuple(s.get(q, 0) for s in strings) for q in sorted(set().union(*strings))}
    return Piece(letters, tuple(block.coefficients.tolist()))


def _swaps(places: np.ndarray) -> list[Move]:
    """Three CNOTs exchange two qubits, and two move one onto a spare."""
    moves = []
    for before, after in zip(places.tolist(), places[1:].tolist()):
        for a, b in zip(before, after):
            there = Move(tuple(sorted((4 * a + Z, 4 * b + X))))
            back = Move(tuple(sorted((4 * a + X, 4 * b + Z))))
            if b not in before:
                moves += [there, back]
            elif a < b:
                moves += [there, back, there]
    return moves


def _scheduled(
    pieces: list[Piece],
    graph: Sequence[Sequence[int]],
    spare: set[int],
    timeline: Timeline,
    rng: random.Random,
) -> list[Move]:
    """Add the pieces, which commute: always the one that can start first, in its best form."""
    waiting, moves = [], []
    for piece in pieces:
        forms = _forms(piece, graph, spare, rng)
        waiting += [forms] if forms else [_forms(p, graph, spare, rng) for p in piece.apart()]

    def start(forms: list[tuple[list[int], list[Move]]]) -> int:
        return max(map(timeline.end, forms[0][0])) - len(forms[0][1]) // 2

    def price(form: tuple[list[int], list[Move]]) -> float:
        trial = timeline.part(form[0])
        trial.extend(form[1])
        return trial.cnots + _TIME_PRICE * max(map(trial.end, form[0]))

    while waiting:
        forms = waiting.pop(min(range(len(waiting)), key=lambda k: start(waiting[k])))
        _, best = min(forms, key=price)
        timeline.extend(best)
        moves += best
    return moves


def _forms(
    piece: Piece, graph: Sequence[Sequence[int]], spare: set[int], rng: random.Random
) -> list[tuple[list[int], list[Move]]]:
    """Ways to run a piece, each with its qubits, the shortest first."""
    trees = [steiner_tree(piece, graph, spare, rng) for _ in range(_TREES)]
    distinct = {frozenset((a, b) for a in tree for b in tree[a]): tree for tree in trees}
    forms = [(list(t), moves) for t in distinct.values() for moves in foldings(piece, t, spare)]
    return sorted(forms, key=lambda form: len(form[1]))

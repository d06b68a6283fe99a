"""From layers of blocks to as few updates of neighbouring cells as possible."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fermiloom.circuits.blocks import Block, Terms
from fermiloom.circuits.layers import first_fit
from fermiloom.simulation.mps.layout import Layout

Layer = dict[tuple[int, ...], np.ndarray]
"""Commuting unitaries, by the one or two cells that each acts on."""


class Gate(NamedTuple):
    """A unitary on the `span` cells from `place` on. If it `swaps`, they trade places."""

    place: int
    matrix: np.ndarray
    span: int = 2
    swaps: bool = False


def layer_of(blocks: Iterable[Block], duration: float, layout: Layout) -> Layer:
    """`exp(-i duration (sum of blocks))`."""
    generators: Layer = {}
    for block in blocks:
        parts: dict[tuple[int, ...], Terms] = defaultdict(dict)
        for monomial, coefficient in block.terms.items():
            parts[layout.cells_of(monomial)][monomial] = coefficient
        for cells, terms in parts.items():
            generator = layout.matrix(terms, cells)
            if block.gauge:
                turn = exponential(layout.matrix(block.gauge, cells), 1)
                generator = turn @ generator @ turn.conj().T
            generators[cells] = generators.get(cells, 0) + generator
    return {cells: exponential(each, duration) for cells, each in generators.items()}


def exponential(generator: np.ndarray, duration: float) -> np.ndarray:
    """`exp(-i duration generator)`, for a Hermitian one."""
    values, vectors = np.linalg.eigh((generator + generator.conj().T) / 2)
    return (vectors * np.exp(-1j * duration * values)) @ vectors.conj().T


def routed(layers: Iterable[Layer], layout: Layout) -> list[Gate]:
    """Gates that run the layers, with swaps to bring pairs together and, at the end, back."""
    home = {cell: place for place, cell in enumerate(layout.order)}
    line, gates = list(layout.order), list[Gate]()
    for layer in layers:
        pairs = [cells for cells in layer if len(cells) == 2]
        pairs.sort(
            key=lambda pair: (abs(home[pair[0]] - home[pair[1]]), min(home[c] for c in pair))
        )
        gates += [Gate(line.index(c[0]), matrix, 1) for c, matrix in layer.items() if len(c) == 1]
        for disjoint in first_fit(([pair] for pair in pairs), tuple):
            if any(abs(line.index(a) - line.index(b)) > 1 for a, b in disjoint):
                middle = {c: sorted(home[c] for c in pair) for pair in disjoint for c in pair}
                keys = {c: (sum(e := middle.get(c, [p, p])), e[0], p) for c, p in home.items()}
                gates += swaps(line, target := sorted(line, key=keys.__getitem__), layout)
                line = target
            for pair in disjoint:
                first, second = map(line.index, pair)
                matrix = layer[pair] if first < second else layout.swap @ layer[pair] @ layout.swap
                gates.append(Gate(min(first, second), matrix))
    return fused([*gates, *swaps(line, layout.order, layout)])


def swaps(line: Sequence[int], target: Sequence[int], layout: Layout) -> list[Gate]:
    """The fewest exchanges of neighbours that turn one order of the cells into another."""
    goal = {cell: place for place, cell in enumerate(target)}
    ranks, gates = [goal[cell] for cell in line], []
    while ranks != sorted(ranks):
        for k in (*range(0, len(ranks) - 1, 2), *range(1, len(ranks) - 1, 2)):
            if ranks[k] > ranks[k + 1]:
                ranks[k], ranks[k + 1] = ranks[k + 1], ranks[k]
                gates.append(Gate(k, layout.swap, swaps=True))
    return gates


def fused(gates: Iterable[Gate]) -> list[Gate]:
    """Join gates that follow each other on a bond, and take those of one cell into a bond's."""
    kept: dict[int, Gate] = {}
    history: dict[int, list[int]] = defaultdict(list)
    alone: dict[int, np.ndarray] = {}
    for number, (place, matrix, span, swapped) in enumerate(gates):
        if span == 1:
            alone[place] = matrix @ alone[place] if place in alone else matrix
            continue
        if place in alone or place + 1 in alone:
            unit = np.eye(round(len(matrix) ** 0.5))
            matrix = matrix @ np.kron(alone.pop(place, unit), alone.pop(place + 1, unit))
        left, right = history[place], history[place + 1]
        if left and left[-1:] == right[-1:]:
            earlier, _ = kept.pop(left.pop()), right.pop()
            matrix, swapped = matrix @ earlier.matrix, swapped != earlier.swaps
            if not swapped and (matrix == np.eye(len(matrix))).all():
                continue
        kept[number] = Gate(place, matrix, 2, swapped)
        left.append(number)
        right.append(number)
    for place, matrix in alone.items():
        if history[place]:
            last, unit = kept[history[place][-1]], np.eye(len(matrix))
            wide = np.kron(matrix, unit) if last.place == place else np.kron(unit, matrix)
            kept[history[place][-1]] = last._replace(matrix=wide @ last.matrix)
        else:
            kept[-1 - place] = Gate(place, matrix, 1)
    return list(kept.values())


def split_last(gates: Sequence[Gate]) -> tuple[list[Gate], list[Gate]]:
    """The gates, apart from those on a bond that nothing follows; and those."""
    body, last, busy = list[Gate](), list[Gate](), set[int]()
    for gate in reversed(gates):
        places = range(gate.place, gate.place + gate.span)
        (last if gate.span == 2 and busy.isdisjoint(places) else body).append(gate)
        busy.update(places)
    return body[::-1], last

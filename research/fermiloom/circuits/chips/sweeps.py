"""A swap network with a Hamiltonian's blocks on it, and the product formulas made of that."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat, zip_longest
from typing import NamedTuple

from fermiloom.circuits.blocks import Block, Terms, added, scaled, with_terms
from fermiloom.circuits.chips.networks import Network
from fermiloom.circuits.chips.pairs import PairBlocks
from fermiloom.circuits.formulas import sweeps

EMPTY = -1
"""In an order of modes, a spare qubit."""


class Move(NamedTuple):
    """On one place or two: a block for a `share` of a step, if any, and then perhaps a swap."""

    places: tuple[int, ...]
    block: Block | None
    swaps: bool = False
    share: float = 1.0


Layers = list[list[Move]]


@dataclass(frozen=True, eq=False)
class Sweep:
    """One pass through all blocks. `order[k]` is the mode at place `k` before it.

    On a ladder, the places run along one of the two `rails` and then along the other.
    """

    order: list[int]
    layers: Layers
    rails: int
    fermionic: bool

    @property
    def blocks(self) -> list[list[Block]]:
        """The layers of the product formula that it runs."""
        layers = ([move.block for move in layer if move.block] for layer in self.layers)
        return list(filter(None, layers))


def line_sweep(blocks: PairBlocks, network: Network) -> Sweep:
    """The network's vertices are the modes."""
    layers = [
        layer
        for meetings in network.layers
        for layer in _stacked(
            _moves(blocks, (m.place, m.place + 1), m.vertices, m.due, m.swaps) for m in meetings
        )
    ]
    return _with_fields(blocks, network.first, layers, 1)


def ladder_sweeps(blocks: PairBlocks, rails: list[list[int]], network: Network) -> Iterator[Sweep]:
    """The network's vertices are sites. Their rungs come first, in the middle or last."""
    (top, bottom), length = rails, len(network.first)
    sites, lines, stages = list(network.first), [], []

    def rung(place: int, upper: int, lower: int) -> list[Move]:
        return _moves(blocks, (place, length + place), (top[upper], bottom[lower]), True, False)

    for meetings in network.layers:
        lines.append(list(sites))
        upper, across, back, lower = [], [], [], []
        for k, (i, j), due, swaps in meetings:
            # While only the top rail has swapped, each site's rung leads to the other site.
            crossed = [rung(k, j, i), rung(k + 1, i, j)] if due else []
            upper.append(_moves(blocks, (k, k + 1), (top[i], top[j]), due, swaps or any(crossed)))
            across += crossed
            back.append([Move((k, k + 1), None, True)] * (any(crossed) and not swaps))
            below = length + k, length + k + 1
            lower.append(_moves(blocks, below, (bottom[i], bottom[j]), due, swaps))
            if swaps:
                sites[k : k + 2] = j, i
        groups = [upper, across, back + lower] if any(across) else [upper + lower]
        stages.append([layer for group in groups for layer in _stacked(group)])
    lines.append(sites)
    order = [rail[site] for rail in rails for site in network.first]
    for when in sorted({0, len(stages) // 2, len(stages)}):
        rungs = _stacked(rung(k, site, site) for k, site in enumerate(lines[when]))
        layers = [layer for stage in [*stages[:when], rungs, *stages[when:]] for layer in stage]
        yield _with_fields(blocks, order, layers, 2)


def formula_moves(sweep: Sweep, steps: int, order: int, terms: Sequence[Terms] = ()) -> list[Move]:
    """The moves of a product formula, with those that meet on the same places merged.

    A backward sweep undoes the swaps of a forward one. So first-order steps alternate. Under a
    drive, `terms` has the Hamiltonian of each sweep.
    """
    forward = [move for layer in sweep.layers for move in layer]
    passes = [(s.forward, s.share) for s in sweeps(order)] * steps
    if order == 1:
        passes = [(k % 2 == 0, 1.0) for k in range(steps)]
    merged: dict[int, Move] = {}
    history: dict[int, list[int]] = defaultdict(list)
    moves = (
        Move(places, with_terms(block, own) if block and own else block, swaps, share)
        for (ahead, share), own in zip(passes, terms or repeat(None))
        for places, block, swaps, _ in forward[:: 2 * ahead - 1]
    )
    for key, move in enumerate(moves):
        latest = {history[place][-1] if history[place] else -1 for place in move.places}
        last = merged.get(latest.pop()) if len(latest) == 1 else None
        if last and last.places == move.places and _are_alike(last, move):
            del merged[history[move.places[0]][-1]]
            for place in move.places:
                history[place].pop()
            move = _joined(last, move)
        if move.block or move.swaps:
            merged[key] = move
            for place in move.places:
                history[place].append(key)
    return list(merged.values())


def sweep_cost(sweep: Sweep) -> tuple[int, int]:
    """The CNOTs of three second-order steps, and their depth."""
    gates, depths = 0, [0] * len(sweep.order)
    for places, block, swaps, _ in formula_moves(sweep, 3, 2):
        if len(places) == 2:
            flips = swaps or bool(block and block.flips)
            has_zz = bool(block and 4 in map(len, block.terms)) or (swaps and not sweep.fermionic)
            gates += (cost := 2 + (flips and has_zz))
            depths[places[0]] = depths[places[1]] = max(depths[p] for p in places) + cost
    return gates, max(depths)


def _are_alike(one: Move, other: Move) -> bool:
    a, b = one.block, other.block
    return a is b or not (a and b) or (a.terms.keys() == b.terms.keys() and a.gauge == b.gauge)


def _joined(one: Move, other: Move) -> Move:
    (a, b), swaps = (one.block, other.block), one.swaps != other.swaps
    if a and b and a != b:
        return Move(one.places, added(scaled(a, one.share), scaled(b, other.share)), swaps)
    return Move(one.places, a or b, swaps, one.share * bool(a) + other.share * bool(b))


def _moves(
    blocks: PairBlocks, places: tuple[int, int], modes: tuple[int, int], due: bool, swaps: bool
) -> list[Move]:
    own = blocks.pairs.get((min(modes), max(modes)), []) if due else []
    moves = [Move(places, block) for block in own] or [Move(places, None)] * swaps
    return [*moves[:-1], moves[-1]._replace(swaps=swaps)] if moves else []


def _stacked(sequences: Iterable[list[Move]]) -> Layers:
    """Sequences on disjoint places, side by side."""
    return [[move for move in layer if move] for layer in zip_longest(*sequences)]


def _with_fields(blocks: PairBlocks, order: list[int], layers: Layers, rails: int) -> Sweep:
    """The terms on one mode go in the middle, where they keep no half-steps from merging."""
    middle, line = (len(layers) + 1) // 2, list(order)
    for places, _, swaps, _ in (move for layer in layers[:middle] for move in layer):
        if swaps:
            line[places[0]], line[places[1]] = line[places[1]], line[places[0]]
    place = {mode: k for k, mode in enumerate(line)}
    fields = [[Move((place[min(b.modes)],), b) for b in layer] for layer in blocks.fields]
    return Sweep(order, [*layers[:middle], *fields, *layers[middle:]], rails, blocks.fermionic)

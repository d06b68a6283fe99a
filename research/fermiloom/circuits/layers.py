"""Ordering blocks into layers that run side by side."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import count, groupby
from typing import TypeVar

import numpy as np

from fermiloom.circuits.blocks import Block
from fermimap.algebra.bits import words_of

T = TypeVar("T")

_CANDIDATES = 1024
_MEMORY = 0.45


def arrange(blocks: list[Block], *, fermionic: bool) -> list[list[Block]]:
    """Layers of blocks on disjoint modes, in the order of a first-order step.

    Where two half-steps meet, a symmetric formula merges its first layer or its last. So bonds
    take those places, and the cheap diagonal and one-site layers come second.
    """
    kinds: dict[str, list[Block]] = defaultdict(list)
    for block in blocks:
        kinds[_kind(block, fermionic)].append(block)
    bonds = _colour_edges(kinds["bond"])
    cheap = _first_fit([block] for block in kinds["site"]) + [[b] for b in kinds["diagonal"]]
    return bonds[:1] + cheap + _in_sequence(kinds["wide"]) + [[b] for b in kinds["odd"]] + bonds[1:]


def _kind(block: Block, fermionic: bool) -> str:
    if not block.flips:
        return "diagonal"
    if fermionic and len(block.flips) % 2:
        return "odd"  # These anticommute even on disjoint modes.
    if len(block.modes) == len(block.flips) <= 2:
        return "site" if len(block.flips) == 1 else "bond"
    return "wide"


def _colour_edges(bonds: list[Block]) -> list[list[Block]]:
    """Keep parallel bonds together, unless mixing them saves more than a third of the layers.

    On a regularly numbered lattice, bonds are parallel if their modes differ by the same number.
    A layer of them has nested Jordan-Wigner strings, which share their gates.
    """

    def stride(block: Block) -> int:
        return block.flips[1] - block.flips[0]

    ordered = sorted(bonds, key=stride)
    directions = [_first_fit([b] for b in same) for _, same in groupby(ordered, stride)]
    parallel = _first_fit(layer for layers in directions for layer in layers)
    mixed = _first_fit([block] for block in ordered)
    return parallel if 2 * len(parallel) <= 3 * len(mixed) else mixed


def first_fit(groups: Iterable[list[T]], sites: Callable[[T], Iterable[int]]) -> list[list[T]]:
    """Put each group of items into the first layer in which all their sites are still free."""
    layers: dict[int, list[T]] = defaultdict(list)
    taken: dict[int, set[int]] = defaultdict(set)
    for group in groups:
        needed = [site for item in group for site in sites(item)]
        full = set().union(*(taken[site] for site in needed))
        colour = next(colour for colour in count() if colour not in full)
        layers[colour] += group
        for site in needed:
            taken[site].add(colour)
    return list(layers.values())


def _first_fit(groups: Iterable[list[Block]]) -> list[list[Block]]:
    return first_fit(groups, lambda block: block.modes)


def _in_sequence(blocks: list[Block]) -> list[list[Block]]:
    """Follow each block by the one whose flips differ least from those of the last few.

    Neighbours then share most of their gates, which saves over a third of a molecule's CNOTs.
    """
    n_modes = 1 + max((block.flips[-1] for block in blocks), default=0)
    flips = words_of([sum(1 << mode for mode in block.flips) for block in blocks], n_modes)
    waiting = np.arange(min(len(blocks), _CANDIDATES))
    distances, sequence = np.zeros(len(waiting)), []
    for newcomer in range(len(waiting), len(waiting) + len(blocks)):
        slot = distances.argmin()
        chosen = waiting[slot]
        sequence.append([blocks[chosen]])
        if newcomer < len(blocks):
            waiting[slot], distances[slot] = newcomer, distances.mean()
        else:
            distances[slot] = np.inf
        distances = _MEMORY * distances + np.bitwise_count(flips[waiting] ^ flips[chosen]).sum(1)
    return sequence

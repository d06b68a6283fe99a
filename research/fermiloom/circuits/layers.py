"""Ordering blocks into layers that run side by side."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import count, groupby

from fermiloom.circuits.blocks import Block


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


def _first_fit(groups: Iterable[list[Block]]) -> list[list[Block]]:
    """Put each group of disjoint blocks into the first layer that has room for all of it."""
    layers: dict[int, list[Block]] = defaultdict(list)
    taken: dict[int, set[int]] = defaultdict(set)
    for group in groups:
        modes = [mode for block in group for mode in block.modes]
        full = set().union(*(taken[mode] for mode in modes))
        colour = next(colour for colour in count() if colour not in full)
        layers[colour] += group
        for mode in modes:
            taken[mode].add(colour)
    return list(layers.values())


def _in_sequence(blocks: list[Block]) -> list[list[Block]]:
    """Keep blocks on similar modes next to each other, where they share most of their gates."""
    return [[block] for block in blocks]

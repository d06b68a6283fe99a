"""Means, overlaps, shots and amplitudes of a matrix product state, block by block."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fermiloom.states.superposition import require_listable

Environment = dict[tuple[int, int], np.ndarray]
"""A stack of matrices `[string, bra, ket]` for each pair of a bond's sectors."""
Branches = dict[int, tuple[np.ndarray, ...]]
"""By the sector that they reach: rows of the bits so far, and of the vectors on that bond."""

_SHOTS_AT_ONCE = 1 << 15
_NEGLIGIBLE = 1e-15


class Site(NamedTuple):
    """A right-canonical tensor on `width` modes.

    `blocks[left sector][state]` is the right sector with its matrix, and `schmidt[left sector]`
    holds the Schmidt values.
    """

    width: int
    blocks: dict[int, dict[int, tuple[int, np.ndarray]]]
    schmidt: dict[int, np.ndarray]


def string_means(sites: Sequence[Site], strings: Sequence[tuple[int, int]]) -> np.ndarray:
    """The mean of each `X^x Z^z`, whose masks have the line's first mode as their highest bit.

    Strings that begin alike share their contractions, and all that are under way are stacked. So
    all pairs on `L` sites take `L^2` products of matrices, in `L` passes.
    """
    means, below = np.ones(len(strings), complex), sum(site.width for site in sites)
    site_of = [k for k, site in enumerate(sites) for _ in range(site.width)][::-1]
    starting = defaultdict(list)
    for number, (x, z) in enumerate(strings):
        if x | z:
            starting[site_of[(x | z).bit_length() - 1]].append((number, 0))
    groups: list[tuple[Environment, list[tuple[int, int]]]] = []
    for k, site in enumerate(sites):
        below -= site.width
        if k in starting:
            fresh = {(q, q): np.diag(values**2 + 0j)[None] for q, values in site.schmidt.items()}
            groups.append((fresh, starting[k]))
        states, onward = np.arange(1 << site.width), []
        signs = 1.0 - 2 * (np.bitwise_count(states[:, None] & states) & 1)
        for environment, members in groups:
            ending, going = defaultdict[int, list](list), defaultdict[int, list](list)
            for number, row in members:
                x, z = strings[number]
                kind = going if (x | z) & ((1 << below) - 1) else ending
                kind[(x >> below) % len(states)].append((number, row, (z >> below) % len(states)))
            for x, own in ending.items():
                numbers, rows, zs = np.array(own).T
                closed = _closed(environment, site, x)
                means[numbers] = 0 if closed is None else (closed[rows] * signs[zs]).sum(axis=1)
            for x, own in going.items():
                places = {key: n for n, key in enumerate({(row, z): 0 for _, row, z in own})}
                rows, zs = np.array(list(places)).T
                chosen = {key: stack[rows] for key, stack in environment.items()}
                passed = _passed(chosen, site, site, x, signs[zs] if zs.any() else None)
                onward.append((passed, [(number, places[row, z]) for number, row, z in own]))
        for environment, members in onward:
            if not environment:
                means[[number for number, _ in members]] = 0
        groups = list(_stacked([group for group in onward if group[0]]))
    return means


def inner(bra: Sequence[Site], ket: Sequence[Site]) -> complex:
    """The overlap of two states whose sites hold the same modes."""
    environment = {(0, 0): np.ones((1, 1, 1), complex)}
    for one, other in zip(bra, ket, strict=True):
        environment = _passed(environment, one, other, 0, None)
    return complex(sum(stack.sum() for stack in environment.values()))


def sampled(sites: Sequence[Site], shots: int, rng: np.random.Generator) -> Iterator[tuple]:
    """Batches of outcomes along the line, with their counts.

    Site by site, the shots that agree so far are shared out among the site's states.
    """
    for done in range(0, shots, _SHOTS_AT_ONCE):
        count = np.array([min(_SHOTS_AT_ONCE, shots - done)])
        branches: Branches = {0: (np.zeros((1, 0), np.uint8), np.ones((1, 1), complex), count)}
        for site in sites:
            grown = defaultdict(list)
            for sector, (bits, vectors, counts) in branches.items():
                blocks = site.blocks[sector]
                images = [vectors @ matrix for _, matrix in blocks.values()]
                weights = np.column_stack([(abs(image) ** 2).sum(axis=1) for image in images])
                shares = rng.multinomial(counts, weights / weights.sum(axis=1, keepdims=True))
                for k, (state, (right, _)) in enumerate(blocks.items()):
                    if len(hit := np.flatnonzero(shares[:, k])):
                        unit = images[k][hit] / np.sqrt(weights[hit, k, None])
                        grown[right].append((_longer(bits[hit], state, site), unit, shares[hit, k]))
            branches = {q: tuple(map(np.concatenate, zip(*parts))) for q, parts in grown.items()}
        yield branches[0][0], branches[0][2]


def amplitudes(sites: Sequence[Site], label: str) -> tuple[np.ndarray, np.ndarray]:
    """Every Fock state along the line, as a row of bits, and its amplitude."""
    paths = {0: 1.0}
    for site in sites:
        reached: dict[int, float] = defaultdict(float)
        for sector, count in paths.items():
            for right, _ in site.blocks.get(sector, {}).values():
                reached[right] = min(reached[right] + count, 1e300)
        paths = reached
    size = sum(site.width for site in sites)
    require_listable(paths[0], 16 * size + 256, label)  # A byte for each bit, several times over.
    branches: Branches = {0: (np.zeros((1, 0), np.uint8), np.ones((1, 1), complex))}
    for site in sites:
        grown = defaultdict(list)
        for sector, (bits, vectors) in branches.items():
            for state, (right, matrix) in site.blocks.get(sector, {}).items():
                image = vectors @ matrix
                live = abs(image).max(axis=1, initial=0) > _NEGLIGIBLE
                grown[right].append((_longer(bits[live], state, site), image[live]))
        branches = {q: tuple(map(np.concatenate, zip(*parts))) for q, parts in grown.items()}
    return branches[0][0], branches[0][1][:, 0]


def _longer(bits: np.ndarray, state: int, site: Site) -> np.ndarray:
    own = (state >> np.arange(site.width)[::-1] & 1).astype(np.uint8)
    return np.hstack([bits, np.broadcast_to(own, (len(bits), site.width))])


def _passed(
    environment: Environment, bra: Site, ket: Site, x: int, signs: np.ndarray | None
) -> Environment:
    """Across a site, whose states each string flips by `x` and multiplies by its row of signs."""
    passed: Environment = {}
    for (upper, lower), stack in environment.items():
        bras, flat = bra.blocks.get(upper, {}), stack.reshape(-1, stack.shape[2])
        for state, (right, matrix) in ket.blocks.get(lower, {}).items():
            if partner := bras.get(state ^ x):
                term = partner[1].conj().T @ (flat @ matrix).reshape(*stack.shape[:2], -1)
                if signs is not None:
                    term *= signs[:, state, None, None]
                if (key := (partner[0], right)) in passed:
                    passed[key] += term
                else:
                    passed[key] = term
    return passed


def _closed(environment: Environment, site: Site, x: int) -> np.ndarray | None:
    """For each string so far and each state of the site, the trace after flipping that by `x`."""
    traces = None
    for (upper, lower), stack in environment.items():
        bras, states, closers = site.blocks.get(upper, {}), [], []
        for state, (right, matrix) in site.blocks.get(lower, {}).items():
            if (partner := bras.get(state ^ x)) and partner[0] == right:
                states.append(state)
                closers.append(partner[1].conj() @ matrix.T)
        if states:
            traces = np.zeros((len(stack), 1 << site.width), complex) if traces is None else traces
            columns = np.array(closers).reshape(len(states), -1).T
            traces[:, states] += stack.reshape(len(stack), -1) @ columns
    return traces


def _stacked(groups: list[tuple[Environment, list[tuple[int, int]]]]) -> Iterator[tuple]:
    """Join the groups that have the same pairs of sectors."""
    alike = defaultdict(list)
    for group in groups:
        alike[frozenset(group[0])].append(group)
    for keys, same in alike.items():
        members, offset = [], 0
        for environment, own in same:
            members += [(number, row + offset) for number, row in own]
            offset += len(next(iter(environment.values())))
        yield {key: np.concatenate([each[key] for each, _ in same]) for key in keys}, members

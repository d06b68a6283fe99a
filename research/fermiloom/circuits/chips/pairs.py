"""A Hamiltonian as blocks on single modes and on pairs, as a swap network needs it."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

from fermiloom.circuits.blocks import Block, split_into_blocks
from fermiloom.circuits.layers import first_fit
from fermiloom.circuits.system import System

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class PairBlocks:
    """`pairs[p, q]`, with `p < q`, are the blocks on two modes. `fields` are layers on one each."""

    size: int
    fermionic: bool
    pairs: dict[Pair, list[Block]]
    fields: list[list[Block]]


class Coupling(NamedTuple):
    """`R (xx XX + yy YY + zz ZZ) R+` on neighbours, where `R` turns each about Z by its twist."""

    xx: float = 0.0
    yy: float = 0.0
    zz: float = 0.0
    twists: tuple[float, float] = (0.0, 0.0)


def pair_blocks(system: System) -> PairBlocks | None:
    """None if a term acts on more than two modes, or flips only one of two."""
    fermionic = system.model.fermionic
    pairs: dict[Pair, list[Block]] = defaultdict(list)
    singles = []
    for block in _with_diagonal_apart(split_into_blocks(system.real_part, fermionic=fermionic)):
        modes = sorted(block.modes)
        if len(modes) > 2 or len(block.flips) not in (0, len(modes)):
            return None
        if len(modes) == 1:
            if fermionic and block.flips:
                return None
            singles.append([block])
        elif block.flips or not (own := pairs[modes[0], modes[1]]):
            pairs[modes[0], modes[1]].append(block)
        else:  # ZZ commutes with whatever flips both modes, and costs less beside it.
            own[0] = replace(own[0], terms=own[0].terms | block.terms)
    fields = first_fit(singles, lambda block: block.modes)
    return PairBlocks(system.model.size, fermionic, dict(pairs), fields)


def coupling(block: Block, left: int, fermionic: bool) -> Coupling:
    """The block of a pair on neighbouring qubits, with the mode `left` on the first.

    In Jordan-Wigner, a Majorana on the left and one on the right multiply to `-i Y` or `i X` on
    the left, times `X` or `Y` on the right. `g_2p g_2p+1` is `i Z`.
    """
    terms, twists, zz = [[0.0, 0.0], [0.0, 0.0]], [0.0, 0.0], 0.0
    for monomial, coefficient in block.terms.items():
        if len(monomial) == 4:
            zz = -coefficient.real
            continue
        first, second = monomial if monomial[0] >> 1 == left else monomial[::-1]
        if fermionic:
            sign = (1 if first < second else -1) * (1 if first & 1 else -1)
            terms[~first & 1][second & 1] = (sign * 1j * coefficient).real
        else:
            terms[first & 1][second & 1] = coefficient.real
    for (index, _), coefficient in block.gauge.items():
        twists[index >> 1 != left] = (2j * coefficient).real
    (xx, xy), (yx, yy) = terms
    if xy or yx:
        return Coupling(xy, -yx, zz, (twists[0], twists[1] + math.pi / 2))
    return Coupling(xx, yy, zz, (twists[0], twists[1]))


def _with_diagonal_apart(blocks: list[Block]) -> list[Block]:
    """Each diagonal term becomes a block, after all the others."""
    diagonal = [term for block in blocks if not block.flips for term in block.terms.items()]
    return [block for block in blocks if block.flips] + [Block((), dict([t])) for t in diagonal]

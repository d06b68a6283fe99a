"""Finding the free fermions in a circuit: each rotation as one between two Majoranas.

Nothing here knows the encoding or the routing. A tree of rotations joins the modes, and fixes the
string `E_a` of `g_r g_a` for each Majorana `a`, where `r` is the tree's first. Then

    g_a g_b = E_a+ E_b,

and every axis must be one of those, times a stabilizer of the start that commutes with them all.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import product
from operator import xor
from typing import NamedTuple

from fermiloom.simulation.noise.rotations import Turn
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.stabilizers import Pauli
from fermimap.errors import NotApplicable

_ONE, _I = Pauli(0, 0), Pauli(0, 0, 1)


class Bilinear(NamedTuple):
    """`sign i g_a g_b`. Mode `p` has `1 - 2 n = -i g_2p g_2p+1`."""

    a: int
    b: int
    sign: int


class FreeCircuit(NamedTuple):
    """No rotation joins two of the sets of modes in `parts`.

    Each bilinear of `start` is 1 at first. `axes` leaves out those that only change the phase.
    """

    parts: list[list[int]]
    start: list[Bilinear]
    axes: dict[Pauli, Bilinear]


def free_circuit(turns: Sequence[Turn], parities: Sequence[Pauli]) -> FreeCircuit:
    """For rotations of all zeros, and the `parities` of the modes; `NotApplicable` if not free."""
    flipping = _anticommuting(parities)
    flips = {axis: list(bits_of(flipping(axis))) for axis in dict.fromkeys(t.string for t in turns)}
    _require(all(len(modes) in (0, 2) for modes in flips.values()))
    parts, strings = _trees(flips, parities)
    clashing = _anticommuting(strings)
    clashes = list(map(clashing, strings))

    def bilinear(a: int, b: int, axis: Pauli = _ONE) -> Bilinear:
        """The one that acts as `axis` does on all zeros."""
        x, z, phase = strings[a]
        adjoint = Pauli(x, z, (2 * (x & z).bit_count() - phase) % 4)
        rest = _I.times(adjoint).times(strings[b]).times(axis)
        _require(not rest.x and rest.phase % 2 == 0)
        return Bilinear(a, b, 1 - rest.phase)

    start = []
    for part in parts:
        majoranas, partners = [2 * mode + k for mode in part for k in (0, 1)], defaultdict(list)
        others = sum(1 << a for a in majoranas[1:])
        _require(all(clashes[a] == others ^ 1 << a for a in majoranas[1:]))
        for a in majoranas:
            partners[strings[a].x].append(a)
        _require(all(len(pair) == 2 for pair in partners.values()))
        start += [bilinear(a, b) for a, b in partners.values()]

    axes, within = {}, [(2 * mode, 2 * mode + 1) for mode in range(len(parities))]
    for axis, modes in flips.items():
        if not (clash := clashing(axis)):
            _require(not axis.x)
            continue
        pairs = product(within[modes[0]], within[modes[1]]) if modes else within
        found = [(a, b) for a, b in pairs if clashes[a] ^ clashes[b] == clash]
        _require(bool(found))
        axes[axis] = bilinear(*found[0], axis)
    return FreeCircuit(parts, start, axes)


def _trees(
    flips: dict[Pauli, list[int]], parities: Sequence[Pauli]
) -> tuple[list[list[int]], list[Pauli]]:
    """The modes of each tree, and `E_a` for each Majorana."""
    neighbours: list[dict[int, Pauli]] = [{} for _ in parities]
    for axis, modes in flips.items():
        for mode, other in zip(modes, modes[::-1]):
            neighbours[mode].setdefault(other, axis)
    parts, strings = [], dict[int, Pauli]()

    def join(mode: int, string: Pauli) -> None:
        strings[2 * mode], strings[2 * mode + 1] = string, string.times(_I).times(parities[mode])

    for root in range(len(parities)):
        if 2 * root in strings:
            continue
        join(root, _ONE)
        parts.append(part := [root])
        for mode in part:
            for other, axis in neighbours[mode].items():
                if 2 * other in strings:
                    continue
                # Only from the Majorana that the axis turns does the product anticommute with all.
                even, odd = (strings[2 * mode + k].times(_I).times(axis) for k in (0, 1))
                witnesses = strings[2 * mode + 1], strings[2 * part[-1] + 1]
                join(other, odd if any(map(even.commutes, witnesses)) else even)
                part.append(other)
    return parts, [strings[a] for a in range(2 * len(parities))]


def _anticommuting(strings: Iterable[Pauli]) -> Callable[[Pauli], int]:
    """A function that gives a bit for each of the strings, set if it anticommutes with another."""
    with_x, with_z = defaultdict[int, int](int), defaultdict[int, int](int)
    for k, (x, z, _) in enumerate(strings):
        for holders, mask in ((with_x, x), (with_z, z)):
            for qubit in bits_of(mask):
                holders[qubit] |= 1 << k

    def marks(other: Pauli) -> int:
        both = [with_z[q] for q in bits_of(other.x)] + [with_x[q] for q in bits_of(other.z)]
        return reduce(xor, both, 0)

    return marks


def _require(holds: bool) -> None:
    if not holds:
        raise NotApplicable("not every gate of the circuit keeps the fermions free")

"""The unit cells of the regular lattices, and the bonds of a patch of them."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

Vector = tuple[float, ...]
Bond = tuple[int, int, tuple[int, ...]]


@dataclass(frozen=True)
class UnitCell:
    """A bond (a, b, shift) joins site a of each cell to site b of the cell `shift` away.

    A flat cell's area is that of `plaquettes` of its smallest loops.
    """

    axes: tuple[Vector, ...]
    sites: tuple[Vector, ...]
    bonds: tuple[Bond, ...]
    plaquettes: int = 1

    def position(self, site: int, corner: tuple[int, ...]) -> Vector:
        """Where a site of the cell at `corner` lies."""
        return tuple(
            offset + sum(x * axis[k] for x, axis in zip(corner, self.axes, strict=True))
            for k, offset in enumerate(self.sites[site])
        )

    def second_bonds(self) -> list[Bond]:
        """The pairs at the least distance above that of a bond, which is 1."""
        sites, origin = range(len(self.sites)), (0,) * len(self.axes)
        lengths = {
            (a, b, shift): round(math.dist(self.position(a, origin), self.position(b, shift)), 6)
            for a, b, shift in product(sites, sites, product(range(-2, 3), repeat=len(self.axes)))
            if (shift[::-1], b) > (origin, a)
        }
        second = min(length for length in lengths.values() if length > 1)
        return [bond for bond, length in lengths.items() if length == second]


class Link(NamedTuple):
    """The way from site `i` to site `j`, which crosses each axis's boundary `wraps` times."""

    i: int
    j: int
    wraps: tuple[int, ...] = ()


@dataclass(frozen=True)
class Tiling:
    """`shape` cells along each axis; those that are `closed` join their opposite sides."""

    cell: UnitCell
    shape: tuple[int, ...]
    closed: tuple[bool, ...]

    def corners(self) -> list[tuple[int, ...]]:
        """The cells, with the first axis changing fastest."""
        return [point[::-1] for point in product(*map(range, reversed(self.shape)))]

    def links(self, bonds: Iterable[Bond]) -> Iterator[Link]:
        """Those bonds of every cell. Round a short closed side, several can join one pair."""
        first_site = {corner: len(self.cell.sites) * k for k, corner in enumerate(self.corners())}
        for (corner, first), (a, b, shift) in product(first_site.items(), bonds):
            wraps, other = zip(*map(divmod, map(sum, zip(corner, shift)), self.shape))
            if all(closed or not wrap for closed, wrap in zip(self.closed, wraps)):
                yield Link(first + a, first_site[other] + b, wraps)


_HEIGHT = math.sqrt(3) / 2
CHAIN = UnitCell(axes=((1, 0),), sites=((0, 0),), bonds=((0, 0, (1,)),))
SQUARE = UnitCell(axes=((1, 0), (0, 1)), sites=((0, 0),), bonds=((0, 0, (1, 0)), (0, 0, (0, 1))))
CUBIC = UnitCell(
    axes=((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    sites=((0, 0, 0),),
    bonds=((0, 0, (1, 0, 0)), (0, 0, (0, 1, 0)), (0, 0, (0, 0, 1))),
)
TRIANGULAR = UnitCell(
    axes=((1, 0), (-0.5, _HEIGHT)),
    sites=((0, 0),),
    bonds=(*SQUARE.bonds, (0, 0, (1, 1))),
    plaquettes=2,
)
HONEYCOMB = UnitCell(
    axes=((2 * _HEIGHT, 0), (_HEIGHT, 1.5)),
    sites=((0, 0), (_HEIGHT, 0.5)),
    bonds=((0, 1, (0, 0)), (1, 0, (1, 0)), (1, 0, (0, 1))),
)
KAGOME = UnitCell(
    axes=((2, 0), (1, 2 * _HEIGHT)),
    sites=((0, 0), (1, 0), (0.5, _HEIGHT)),
    bonds=(
        *((a, b, (0, 0)) for a, b in combinations(range(3), 2)),
        (1, 0, (1, 0)),
        (2, 0, (0, 1)),
        (2, 1, (-1, 1)),
    ),
    plaquettes=8,
)
CELLS = {
    "chain": CHAIN,
    "square": SQUARE,
    "cubic": CUBIC,
    "triangular": TRIANGULAR,
    "honeycomb": HONEYCOMB,
    "kagome": KAGOME,
}

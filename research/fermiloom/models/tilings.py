"""Regular lattices, each a unit cell repeated along its axes."""

import math
from dataclasses import dataclass
from itertools import combinations, product

from fermiloom.models.lattice import Edge, Lattice
from fermiloom.models.limits import MAX_EDGES, MAX_SITES, check_limit

Vector = tuple[float, ...]


@dataclass(frozen=True)
class UnitCell:
    """A bond (a, b, shift) joins site a of each cell to site b of the cell `shift` away."""

    axes: tuple[Vector, ...]
    sites: tuple[Vector, ...]
    bonds: tuple[tuple[int, int, tuple[int, ...]], ...]


_HEIGHT = math.sqrt(3) / 2
CHAIN = UnitCell(axes=((1, 0),), sites=((0, 0),), bonds=((0, 0, (1,)),))
SQUARE = UnitCell(axes=((1, 0), (0, 1)), sites=((0, 0),), bonds=((0, 0, (1, 0)), (0, 0, (0, 1))))
CUBIC = UnitCell(
    axes=((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    sites=((0, 0, 0),),
    bonds=((0, 0, (1, 0, 0)), (0, 0, (0, 1, 0)), (0, 0, (0, 0, 1))),
)
TRIANGULAR = UnitCell(
    axes=((1, 0), (-0.5, _HEIGHT)), sites=((0, 0),), bonds=(*SQUARE.bonds, (0, 0, (1, 1)))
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
)
CELLS = {
    "chain": CHAIN,
    "square": SQUARE,
    "cubic": CUBIC,
    "triangular": TRIANGULAR,
    "honeycomb": HONEYCOMB,
    "kagome": KAGOME,
}


def tile(cell: UnitCell, shape: tuple[int, ...], *, periodic: bool, name: str) -> Lattice:
    """Repeat a cell: site = place in the cell + sites per cell * (x + width * (y + height * z)).

    A pair of sites has at most one bond, so a periodic side of length 2 is not doubled.
    """
    basis = len(cell.sites)
    check_limit(f"lattice {name}", basis * math.prod(shape), MAX_SITES, "sites")
    corners = (point[::-1] for point in product(*map(range, reversed(shape))))
    first_site = {corner: basis * number for number, corner in enumerate(corners)}
    edges: dict[Edge, None] = {}
    for corner, first in first_site.items():
        for a, b, shift in cell.bonds:
            other = tuple(
                (x + step) % side if periodic and side > 1 else x + step
                for x, step, side in zip(corner, shift, shape, strict=True)
            )
            if other in first_site and (first_site[other] + b, first + a) not in edges:
                edges[first + a, first_site[other] + b] = None
    positions = tuple(
        tuple(
            offset + sum(x * axis[k] for x, axis in zip(corner, cell.axes, strict=True))
            for k, offset in enumerate(site)
        )
        for corner in first_site
        for site in cell.sites
    )
    return Lattice(
        len(positions), tuple(edges), f"{name} periodic" if periodic else name, positions
    )


def complete(n_sites: int) -> Lattice:
    """Every site joined to every other, drawn on a circle."""
    name = f"complete:{n_sites}"
    check_limit(f"lattice {name}", math.comb(n_sites, 2), MAX_EDGES, "edges")
    angles = (math.tau * site / n_sites for site in range(n_sites))
    positions = tuple((math.cos(angle), math.sin(angle)) for angle in angles)
    return Lattice(n_sites, tuple(combinations(range(n_sites), 2)), name, positions)

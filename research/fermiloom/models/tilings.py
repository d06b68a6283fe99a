"""Regular lattices, each a unit cell repeated along its axes."""

import math
from itertools import combinations

from fermiloom.models.lattice import Edge, Lattice
from fermiloom.models.limits import MAX_EDGES, MAX_SITES, check_limit
from fermiloom.models.unit_cells import CHAIN, CUBIC, SQUARE, Tiling, UnitCell

_GRIDS = (CHAIN, SQUARE, CUBIC)


def tile(cell: UnitCell, shape: tuple[int, ...], *, periodic: bool, name: str) -> Lattice:
    """Repeat a cell: site = place in the cell + sites per cell * (x + width * (y + height * z)).

    A pair of sites has at most one bond, so a periodic side of length 2 is not doubled.
    """
    basis = len(cell.sites)
    check_limit(f"lattice {name}", basis * math.prod(shape), MAX_SITES, "sites")
    tiling = Tiling(cell, shape, tuple(periodic and side > 1 for side in shape))
    edges: dict[Edge, None] = {}
    for i, j, _ in tiling.links(cell.bonds):
        if (j, i) not in edges:
            edges[i, j] = None
    positions = tuple(cell.position(k, corner) for corner in tiling.corners() for k in range(basis))
    if cell in _GRIDS:
        # A side of 1 is no dimension at all, and a side of 2 gains no bond by being closed.
        sides = tuple(side for side in shape if side > 1) or (1,)
        tiling = Tiling(_GRIDS[len(sides) - 1], sides, tuple(periodic and s > 2 for s in sides))
    label = f"{name} periodic" if periodic else name
    return Lattice(len(positions), tuple(edges), label, positions, tiling=tiling)


def complete(n_sites: int) -> Lattice:
    """Every site joined to every other, drawn on a circle."""
    name = f"complete:{n_sites}"
    check_limit(f"lattice {name}", math.comb(n_sites, 2), MAX_EDGES, "edges")
    angles = (math.tau * site / n_sites for site in range(n_sites))
    positions = tuple((math.cos(angle), math.sin(angle)) for angle in angles)
    return Lattice(n_sites, tuple(combinations(range(n_sites), 2)), name, positions)

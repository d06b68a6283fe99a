"""The compact encoding of Derby, Klassen, Bausch and Cubitt, Phys. Rev. B 104, 035118 (2021).

Each mode of an open square lattice has a qubit, and so has every other face. `B_p` is Z. Edges
are directed to circle the faces without a qubit, and `A` is X at the tail, Y at the head, and on
the face beside it Y if it runs along the first axis and X if along the second.

With an odd number of faces that would hold even parity only. One more qubit, a factor of the
first corner's `B`, then holds the parity, at the same count as the paper's other colouring.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from fermimap.algebra.paulis import X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.graphs.interactions import component_labels, components, grid_coordinates
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.edges import EdgeEncoding, jordan_wigner_phases


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """The lattice is recognised from the couplings, whatever the modes' numbers."""
    grids = list(_grids(problem))
    order = problem.order(mode_order, lambda: np.arange(problem.n_modes))
    qubit_of = (4 * np.argsort(order)).tolist()
    vertices = [[qubit + Z] for qubit in qubit_of]
    edges: dict[frozenset[int], tuple[int, int]] = {}
    images: dict[frozenset[int], list[int]] = {}
    extra: list[tuple[int, ...]] = []
    faces: tuple[list, list] = [], []  # Those without a qubit, and those with one.
    for grid in grids:
        width, height = len(grid), len(grid[0])
        lines = [[column[y] for column in grid][:: 1 - 2 * (y % 2)] for y in range(height)]
        lines += [grid[x][:: 2 * (x % 2) - 1] for x in range(width)]
        for tail, head in (edge for line in lines for edge in zip(line, line[1:])):
            edges[key := frozenset((tail, head))] = tail, head
            images[key] = sorted([qubit_of[tail] + X, qubit_of[head] + Y])
        for x, y in product(range(width - 1), range(height - 1)):
            corners = grid[x][y], grid[x + 1][y], grid[x + 1][y + 1], grid[x][y + 1]
            sides = [frozenset(side) for side in zip(corners, corners[1:] + corners[:1])]
            faces[(x + y) % 2].append(sides)
            if (x + y) % 2:
                for side, pauli in zip(sides, (Y, X, Y, X)):
                    images[side].append(4 * (len(order) + len(extra)) + pauli)
                extra.append(corners)
        if (width - 1) * (height - 1) % 2:
            vertices[grid[0][0]].append(4 * (len(order) + len(extra)) + Z)
            extra.append((grid[0][0],))

    index, pairs = (
        {key: k for k, key in enumerate(edges)},
        np.array([*edges.values()], np.int64).reshape(-1, 2),
    )
    loops, trivial = (Rows.of([index[side] for side in sides] for sides in kind) for kind in faces)
    generators = Strings.from_factors(Rows.of([*images.values(), *vertices]))
    # Round a face with a qubit the images multiply to a number, which one sign puts right.
    wrong = generators.products(trivial).phases - jordan_wigner_phases(pairs, len(order), trivial)
    generators.phases[trivial.values[::4]] = wrong % 4
    return EdgeEncoding(
        "compact",
        len(order) + len(extra),
        tuple(order.tolist()),
        generators,
        pairs,
        loops,
        tuple(extra),
    )


def _grids(problem: Problem) -> Iterator[list[list[int]]]:
    """Each connected set of modes, as `grid[x][y]`."""
    flips, labels = problem.flips, component_labels(problem.graph)
    touched = flips.owners * problem.n_modes + labels[flips.values]
    if (np.unique(touched, return_counts=True)[1] % 2).any():
        raise NotApplicable("a term changes the parity of a set of modes that hops connect")
    for modes, graph in components(problem.graph) if problem.n_modes else ():
        coordinates = grid_coordinates(graph)
        if coordinates is None or coordinates.shape[1] > 2:
            raise NotApplicable("the couplings do not form an open square lattice")
        x, y = np.pad(coordinates, [(0, 0), (0, 2 - coordinates.shape[1])]).T
        grid = np.empty((x.max() + 1, y.max() + 1), np.int64)
        grid[x, y] = modes
        yield grid.tolist()

"""The Bravyi-Kitaev encoding, on a Fenwick tree.

Qubit `k` holds the parity of the places from `k + 1 - lowbit(k + 1)` to `k`. This is the variant
of Seeley, Richard and Love, cut off at any size: OpenFermion's `bravyi_kitaev`, and not its
`bravyi_kitaev_tree`.
"""

import numpy as np
from numba import njit

from fermimap.algebra.paulis import X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.tables import table_encoding


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """Every Majorana has a weight logarithmic in the number of modes."""
    factors = _fenwick_images(problem.n_modes, problem.n_modes.bit_length())
    table = Strings.from_factors(Rows.from_matrix(factors).where(factors.ravel() > 0))
    return table_encoding("bravyi-kitaev", table, problem, mode_order)


@njit(cache=True)
def _fenwick_images(size: int, height: int) -> np.ndarray:
    """Each Majorana's factors in ascending order, padded with zeros."""
    factors = np.zeros((2 * size, 2 * height + 1), np.int32)
    for place in range(size):
        for second in range(2):
            row = factors[2 * place + second]
            row[height] = 4 * place + (Y if second else X)
            # Z on the nodes that sum the earlier places, but for Y not on this node's children.
            node, column = (place + 1) & place if second else place, height - 1
            while node:
                row[column] = 4 * (node - 1) + Z
                node, column = node & (node - 1), column - 1
            # X on every other node whose sum includes this place.
            node, column = place | (place + 1), height + 1
            while node < size:
                row[column] = 4 * node + X
                node, column = node | (node + 1), column + 1
    return factors

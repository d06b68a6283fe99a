"""The parity encoding of Seeley, Richard and Love: qubit `k` holds the parity of places 0 to `k`.

g_2k = Z_k-1 X_k X_k+1 ... X_n-1,    g_2k+1 = Y_k X_k+1 ... X_n-1
"""

import numpy as np

from fermimap.algebra.paulis import X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.tables import table_encoding


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """The last qubit is the total parity, which tapering can then remove at no cost."""
    size = problem.n_modes
    qubits, end = 4 * np.arange(size), np.full(size, 4 * size)
    runs = [np.maximum(qubits - 4, 0) + Z, qubits + X, end, qubits + Y, qubits + 4 + X, end]
    table = Strings(
        Rows.from_matrix(np.column_stack(runs).reshape(-1, 3)), np.zeros(2 * size, np.int64)
    )
    return table_encoding("parity", table, problem, mode_order)

"""The Jordan-Wigner encoding: `a_k = Z_0 ... Z_k-1 (X_k + i Y_k) / 2`."""

import numpy as np

from fermimap.algebra.paulis import X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.tables import table_encoding


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """Qubit `k` holds the occupation of the mode at place `k`."""
    return table_encoding("jordan-wigner", majorana_table(problem.n_modes), problem, mode_order)


def majorana_table(size: int) -> Strings:
    """`Z ... Z X_k` and `Z ... Z Y_k` for each qubit `k`."""
    qubits = 4 * np.arange(size).repeat(2)
    runs = np.column_stack([np.full(2 * size, Z), qubits + np.tile([X, Y], size), qubits + 4])
    return Strings(Rows.from_matrix(runs), np.zeros(2 * size, np.int64))

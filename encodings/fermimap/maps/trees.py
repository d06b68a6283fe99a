"""Majorana images from a ternary tree of qubits.

A path from the root to a missing child is a Pauli string, and any two such strings anticommute.
Each node's mode takes the two paths that leave it by X and by Y and then follow Z to the end, so
that the vacuum is the state of all zeros (Miller, Zimborás, Knecht, Maniscalco and García-Pérez).
A tree is the array `children[node, branch]`, with branches X, Y, Z, root 0, and -1 for none.
"""

import numpy as np

from fermimap.algebra.paulis import X, Y, Z
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import Strings


def balanced_tree(size: int) -> np.ndarray:
    """The tree of least height."""
    children = np.arange(1, 3 * size + 1).reshape(size, 3)
    return np.where(children < size, children, -1)


def in_order(children: np.ndarray) -> np.ndarray:
    """The nodes in the order of the Jordan-Wigner encoding that CNOTs can turn the tree into."""
    branches, order = children.tolist(), []
    pending = [(0, False, False)] if branches else []
    while pending:
        node, backwards, opened = pending.pop()
        if opened:
            order.append(node)
        elif node >= 0:
            x, y, z = branches[node]
            parts = [(x, backwards, False), (node, False, True), (y, not backwards, False)]
            parts.append((z, backwards, False))
            pending += parts if backwards else parts[::-1]
    return np.array(order, np.int64)


def tree_table(children: np.ndarray, qubits: np.ndarray) -> Strings:
    """The images by qubit, where node `k` is the qubit `qubits[k]`."""
    branches, places = children.tolist(), (4 * qubits).tolist()
    rows: list[list[int]] = [[] for _ in range(2 * len(branches))]
    pending: list[tuple[int, list[int]]] = [(0, [])] if branches else []
    for node, path in pending:
        for branch, pauli in enumerate((X, Y, Z)):
            string, below = [*path, places[node] + pauli], branches[node][branch]
            if below >= 0:
                pending.append((below, string.copy()))
            if pauli != Z:
                while below >= 0:
                    string.append(places[below] + Z)
                    below = branches[below][2]
                rows[places[node] // 2 + branch] = sorted(string)
    return Strings.from_factors(Rows.of(rows))

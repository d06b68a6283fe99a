"""The balanced ternary tree of Jiang, Kalev, Mruczkiewicz and Neven, Quantum 4, 276 (2020)."""

import numpy as np

from fermimap.encoding import Encoding
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.tables import table_encoding
from fermimap.maps.trees import balanced_tree, in_order, tree_table


def build(problem: Problem, *, mode_order: ModeOrder = "natural") -> Encoding:
    """No Majorana is heavier than `ceil(log_3(2n + 1))`, which is the least possible."""
    tree = balanced_tree(problem.n_modes)
    table = tree_table(tree, np.argsort(in_order(tree)))
    return table_encoding("ternary-tree", table, problem, mode_order)

"""Encodings that are a table of Majorana images, with no code space."""

from fermimap.algebra.strings import Strings
from fermimap.encoding import Encoding
from fermimap.graphs.ordering import lightest_order, placed
from fermimap.graphs.problem import ModeOrder, Problem


def table_encoding(name: str, table: Strings, problem: Problem, mode_order: ModeOrder) -> Encoding:
    """The encoding in which the mode at place `k` has the images `table[2k]`, `table[2k + 1]`."""
    order = problem.order(mode_order, lambda: lightest_order(table, problem))
    return Encoding(name, problem.n_modes, tuple(order.tolist()), placed(table, order))

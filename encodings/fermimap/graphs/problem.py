"""What an encoding is built for: the modes, and the operator that couples them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Integral

import numpy as np

from fermimap.algebra.ladders import Operator
from fermimap.algebra.majoranas import MajoranaSum
from fermimap.algebra.rows import Rows
from fermimap.graphs.backbone import find_backbone
from fermimap.graphs.interactions import adjacency, coupled_pairs, flip_sets
from fermimap.naming import lookup

ModeOrder = str | Sequence[int] | np.ndarray
"""`"natural"`, `"auto"`, `"backbone"`, or the modes listed in the order that they take."""


@dataclass(frozen=True)
class Problem:
    """A Hamiltonian, expanded only if an encoding asks for its structure.

    An encoding that holds one parity sector only takes that of the modes `occupied`.
    """

    hamiltonian: Operator | None
    n_modes: int
    occupied: tuple[int, ...] = ()

    @cached_property
    def majoranas(self) -> MajoranaSum:
        """The Hamiltonian's Majorana monomials."""
        if self.hamiltonian is None:
            raise ValueError("this encoding or mode order is fitted to a Hamiltonian; pass one")
        return MajoranaSum.of(self.hamiltonian)

    @cached_property
    def flips(self) -> Rows:
        """The distinct sets of modes that its terms flip."""
        return flip_sets(self.majoranas)

    @cached_property
    def edges(self) -> np.ndarray:
        """The pairs of modes that a hop or a pairing term couples."""
        return coupled_pairs(self.flips)

    @cached_property
    def graph(self) -> Rows:
        """The neighbours of each mode along `edges`."""
        return adjacency(self.edges, self.n_modes)

    def order(self, mode_order: ModeOrder, search: Callable[[], np.ndarray]) -> np.ndarray:
        """The permutation that `mode_order` stands for; `search` finds the automatic one."""
        if isinstance(mode_order, str):
            named: dict[str, Callable[[], np.ndarray]] = {
                "natural": lambda: np.arange(self.n_modes),
                "auto": search,
                "backbone": lambda: find_backbone(self.graph),
            }
            return named[lookup("mode order", mode_order, named)]()
        modes = list(mode_order)
        whole = all(isinstance(mode, Integral) for mode in modes)
        if not whole or sorted(modes) != list(range(self.n_modes)):
            raise ValueError(
                f"the mode order must list each mode from 0 to {self.n_modes - 1} once, "
                "or be 'natural' or 'auto'"
            )
        return np.array(modes, np.int64)

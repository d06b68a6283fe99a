"""A model's modes in cells of one or two, and those cells along a line."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, reduce
from itertools import combinations

import numpy as np

from fermiloom.circuits.blocks import Terms
from fermiloom.models.model import Model

_MOST_ROOTS = 256
_X, _Y, _Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


@dataclass(frozen=True)
class Layout:
    """Cell `c` holds `width` modes from `c * width` on, and `order` lists the cells.

    A cell's state has its first mode as the highest bit. Fermions are created along the line.
    """

    width: int
    order: tuple[int, ...]
    fermionic: bool

    @property
    def modes(self) -> list[int]:
        """Along the line."""
        return self.modes_of(self.order)

    @property
    def swap(self) -> np.ndarray:
        """The exchange of two neighbouring cells."""
        return _swap(self.width, self.fermionic)

    def modes_of(self, cells: Iterable[int]) -> list[int]:
        """Those of some cells, in their order."""
        return [cell * self.width + k for cell in cells for k in range(self.width)]

    def cells_of(self, majoranas: Iterable[int]) -> tuple[int, ...]:
        """The cells that a monomial acts on, ascending."""
        return tuple(sorted({(index >> 1) // self.width for index in majoranas}))

    def matrix(self, terms: Terms, cells: Sequence[int]) -> np.ndarray:
        """A sum of Majorana monomials, on these cells alone."""
        place = {mode: k for k, mode in enumerate(self.modes_of(cells))}
        total = np.zeros((1 << len(place),) * 2, complex)
        for monomial, coefficient in terms.items():
            local = tuple(2 * place[index >> 1] + (index & 1) for index in monomial)
            total += coefficient * _monomial(local, len(place), self.fermionic)
        return total

    def states(self, bits: np.ndarray) -> np.ndarray:
        """For each row of the modes' bits, the state of each cell along the line."""
        cells = bits[:, self.modes].reshape(len(bits), -1, self.width).astype(np.uint8)
        return cells @ (1 << np.arange(self.width, dtype=np.uint8)[::-1])

    def signs(self, bits: np.ndarray) -> np.ndarray:
        """From creating each row's fermions along the line, and not in ascending order."""
        modes = np.array(self.modes)
        crossed = np.triu(modes[:, None] > modes) & self.fermionic
        if not crossed.any():
            return np.ones(len(bits))
        along = bits[:, modes].astype(np.float32)
        return 1.0 - 2 * ((along @ crossed * along).sum(axis=1) % 2)


@lru_cache(4)
def layout_of(model: Model) -> tuple[Layout, int]:
    """The line of least bandwidth that a breadth-first search finds, and that bandwidth."""
    rows = model.monomials.monomials.lists()
    if model.fermionic and any(len(row) % 2 for row in rows):
        raise ValueError(f"mps takes no term with an odd number of fermions, as {model.name} has")
    supports = [{index >> 1 for index in row} for row in rows]
    paired = model.spinful or model.spin is not None or any(len(s) > 2 for s in supports)
    width = 2 if paired and model.size % 2 == 0 else 1
    touched = {tuple(sorted({mode // width for mode in modes})) for modes in supports}
    if any(len(cells) > 2 for cells in touched):
        raise ValueError(f"mps takes terms on one or two sites, and {model.name} has wider ones")
    edges = np.array([cells for cells in touched if len(cells) == 2], int).reshape(-1, 2)
    count = model.size // width
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for one, other in sorted(edges.tolist()):
        neighbours[one].append(other)
        neighbours[other].append(one)

    def merit(order: Sequence[int]) -> tuple[int, int, bool]:
        spans = abs(np.diff(np.argsort(order)[edges]))
        # With the first half of the sites on one side of a bond, their entropy is free.
        parted = max(order[: count // 2], default=0) >= count // 2
        return int(spans.max(initial=0)), int(spans.sum()), parted

    roots = sorted(range(count), key=lambda cell: (len(neighbours[cell]), abs(cell - count // 4)))
    searched = (_breadth_first(neighbours, r, way) for r in roots[:_MOST_ROOTS] for way in (1, -1))
    order = list(range(count))
    if merit(order)[0] > 1:
        order = min(order, *searched, key=merit)
    return Layout(width, tuple(order), model.fermionic), merit(order)[0]


def inversions(items: Sequence[int]) -> int:
    """The number of pairs that are out of order."""
    return sum(one > other for one, other in combinations(items, 2))


def _breadth_first(neighbours: list[list[int]], root: int, way: int) -> list[int]:
    """Cuthill and McKee's order."""
    order: dict[int, None] = {}
    for first in root, *range(len(neighbours)):
        queue = [] if first in order else [first]
        order[first] = None
        for cell in queue:
            fresh = [each for each in neighbours[cell][::way] if each not in order]
            fresh.sort(key=lambda each: len(neighbours[each]))
            order.update(dict.fromkeys(fresh))
            queue += fresh
    return list(order)


@cache
def _monomial(majoranas: tuple[int, ...], size: int, fermionic: bool) -> np.ndarray:
    product = np.eye(1 << size, dtype=complex)
    for index in majoranas:
        before = [_Z if fermionic else np.eye(2)] * (index >> 1)
        after = np.eye(1 << size - 1 - (index >> 1))
        product = product @ reduce(np.kron, [*before, _Y if index & 1 else _X, after])
    return product


@cache
def _swap(width: int, fermionic: bool) -> np.ndarray:
    left, right = np.divmod(states := np.arange(1 << 2 * width), 1 << width)
    both_odd = np.bitwise_count(left) & np.bitwise_count(right) & fermionic
    matrix = np.zeros((len(states),) * 2, complex)
    matrix[right << width | left, states] = 1.0 - 2 * both_odd
    return matrix

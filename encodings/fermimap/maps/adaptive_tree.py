"""A ternary tree, and a place in it for each mode, annealed for the Hamiltonian's total weight.

A term misses a node if the node's three branches all hold an even number of its Majoranas, or
all an odd number. With one bit for each term, a whole tree is weighed in a few operations a node.
"""

from numbers import Integral
from typing import Any

import numpy as np
from numba import njit

from fermimap.algebra.bits import popcount
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable
from fermimap.graphs.backbone import find_backbone
from fermimap.graphs.ordering import placed
from fermimap.graphs.problem import ModeOrder, Problem
from fermimap.maps.trees import balanced_tree, in_order, tree_table
from fermimap.memory import require_memory

MOST_MODES = 512
_EFFORT = 250_000_000  # Words weighed in all, which takes under a second.


def build(problem: Problem, *, mode_order: ModeOrder = "auto", seed: int = 0) -> Encoding:
    """The search chooses the tree and the modes' nodes; `mode_order` only numbers the qubits."""
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"the seed must be a whole number from 0 up, not {seed}")
    if problem.n_modes > MOST_MODES:
        raise NotApplicable(f"the search takes up to {MOST_MODES} modes; use ternary-tree")
    children, modes = _search(problem, np.random.default_rng(int(seed)))
    order = problem.order(mode_order, lambda: modes[in_order(children)])
    table = tree_table(children, np.argsort(order)[modes])
    return Encoding("adaptive-tree", problem.n_modes, tuple(order.tolist()), placed(table, order))


def _search(problem: Problem, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """Anneal from Jordan-Wigner's chain and from the balanced tree, and keep the lightest."""
    size, monomials = problem.n_modes, problem.majoranas.monomials
    words = -(-monomials.size // 64)
    require_memory(24 * size * words, "the search for a tree", "use ternary-tree")
    members, terms = np.zeros((2 * size + 1, words), np.uint64), monomials.owners
    np.bitwise_or.at(
        members, (monomials.values, terms >> 6), np.uint64(1) << (terms & 63).astype(np.uint64)
    )
    chain = np.full((size, 3), -1)
    chain[:-1, 2] = np.arange(1, size)
    if size < 2:
        return chain, np.arange(size)
    backbone, found = find_backbone(problem.graph), []
    moves = min(_EFFORT // (4 * size * (words + 8)), 1000 * size**2)
    heat = (len(monomials.values) / size) ** 0.75
    for tree in (chain, balanced_tree(size)) * 2:
        children, modes = tree.copy(), backbone[np.argsort(in_order(tree))]
        found.append((_anneal(children, modes, members, moves, heat, rng), children, modes))
        heat *= 0.7
    return min(found, key=lambda result: result[0])[1:]


@njit(cache=True)
def _weigh(children: np.ndarray, modes: np.ndarray, members: np.ndarray, work: tuple) -> int:
    """The total weight, or -1 if some nodes are cut off from the root."""
    queue, inherited, below = work
    size, count = len(modes), 1
    queue[0], inherited[0] = 0, 2 * size
    for head in range(size):
        if head == count:
            return -1
        node = queue[head]
        for branch in range(3):
            child = children[node, branch]
            if child >= 0:
                queue[count] = child
                inherited[child] = inherited[node] if branch == 2 else 2 * modes[node] + branch
                count += 1
    total = 0
    for head in range(size - 1, -1, -1):
        node = queue[head]
        # A missing child is -1, and the last row of `below` is zero.
        x, y, z = children[node, 0], children[node, 1], children[node, 2]
        first, last = 2 * modes[node], inherited[node]
        for word in range(members.shape[1]):
            by_x = below[x, word] ^ members[first, word]
            by_y = below[y, word] ^ members[first + 1, word]
            below[node, word] = by_x ^ by_y ^ below[z, word]
            total += popcount((by_x ^ by_y) | (by_x ^ below[z, word] ^ members[last, word]))
    return total


@njit(cache=True)
def _anneal(
    children: np.ndarray, modes: np.ndarray, members: np.ndarray, moves: int, heat: float, rng: Any
) -> int:
    """Swap two modes or two branches at a time. Leave the lightest tree seen; return its weight."""
    size, slots = len(modes), children.reshape(-1)
    work = np.empty(size, np.int64), np.empty(size, np.int64), np.zeros_like(members[: size + 1])
    weight = least = _weigh(children, modes, members, work)
    best = slots.copy(), modes.copy()
    for move in range(moves):
        swapped = modes if rng.random() < 0.4 else slots
        a, b = int(rng.random() * len(swapped)), int(rng.random() * len(swapped))
        if swapped[a] == swapped[b]:
            continue
        swapped[a], swapped[b] = swapped[b], swapped[a]
        trial = _weigh(children, modes, members, work)
        if 0 <= trial <= weight - heat * (1 - move / moves) * np.log(1 - rng.random()):
            weight = trial
            if weight < least:
                least, best = weight, (slots.copy(), modes.copy())
        else:
            swapped[a], swapped[b] = swapped[b], swapped[a]
    slots[:], modes[:] = best
    return least

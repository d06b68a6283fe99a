"""Preparing a stabilizer state on a coupling graph, by taking it apart and running that backwards.

The stabilizer of least extent is folded onto one qubit, which is then free. Signs are left aside
until the end, where they ask only for some X gates.
"""

import cmath
import random
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from fermiloom.circuits.chips.local.placing import distances
from fermiloom.circuits.chips.local.trees import Piece, Tree, steiner_tree
from fermiloom.circuits.gates import Circuit, Gate, cirq_operations, inverse
from fermiloom.circuits.synthesis.cliffords import controlled, fused, turn
from fermimap.algebra.paulis import X, Y, Z, bits_of

_String = tuple[int, int]
"""The masks of the qubits that a string flips and that it signs."""

_TIME_PRICE = 0.5  # In CNOTs, for each layer by which a folding ends later.


def stabilizer_state(original: Circuit, graph: Sequence[Sequence[int]], seed: int) -> Circuit:
    """The state that a Clifford circuit makes of all zeros, with its phase, by gates on edges."""
    import stim

    simulator, rng, far = stim.TableauSimulator(), random.Random(seed), distances(graph).tolist()
    simulator.set_num_qubits(len(graph))

    def simulate(gates: Sequence[Gate]) -> None:
        lines = (f"{name} {' '.join(map(str, qubits))}" for name, qubits, _ in gates)
        simulator.do(stim.Circuit("\n".join(lines)))

    @cache
    def extent(support: int) -> int:
        return _spanning_cost(list(bits_of(support)), far)

    simulate(original.gates)
    strings = [_masks(*string.to_numpy()) for string in simulator.canonical_stabilizers()]
    gates: list[Gate] = []
    clocks, free = [0] * len(graph), set[int]()

    def price(plan: tuple[list[Gate], list[_String]]) -> float:
        times = _advanced(clocks, plan[0])
        pairs = [gate.qubits for gate in plan[0] if len(gate.qubits) == 2]
        left = sum(extent(x | z) for x, z in plan[1])
        return len(pairs) + left / 2 + _TIME_PRICE * max(times[a] for a, _ in pairs)

    def urgency(string: _String) -> float:
        support = string[0] | string[1]
        return extent(support) + _TIME_PRICE * max(clocks[qubit] for qubit in bits_of(support))

    while True:
        _shorten(strings, extent)
        while lone := next(((x, z) for x, z in strings if (x | z).bit_count() == 1), None):
            qubit = (lone[0] | lone[1]).bit_length() - 1
            gates += turn(qubit, {_letter(lone, qubit): Z})
            strings = [(x & ~(1 << qubit), z & ~(1 << qubit)) for x, z in strings if (x, z) != lone]
            free.add(qubit)
        if not strings:
            break
        x, z = chosen = min(strings, key=urgency)
        piece = Piece({q: (_letter(chosen, q),) for q in bits_of(x | z)}, (1.0,))
        tree, k = steiner_tree(piece, graph, free, rng), strings.index(chosen)
        plans = [_fold(strings, k, tree, root, free, extent) for root in tree]
        folding, strings = min(plans, key=price)
        gates, clocks = gates + folding, _advanced(clocks, folding)
        free = set(range(len(graph))).difference(*(bits_of(x | z) for x, z in strings))

    simulate(gates)
    gates += [Gate("X", (q,)) for q in range(len(graph)) if simulator.peek_z(q) < 0]
    gates, _ = fused(inverse(gates), len(graph))
    phase = _phase_of_zeros([*original.gates, *inverse(gates)], len(graph))
    return Circuit(len(graph), gates, original.phase + phase)


def _masks(flips: np.ndarray, signs: np.ndarray) -> _String:
    x, z = (sum(1 << qubit for qubit in np.flatnonzero(bits).tolist()) for bits in (flips, signs))
    return x, z


def _letter(string: _String, qubit: int) -> int:
    return X * (string[0] >> qubit & 1) | Z * (string[1] >> qubit & 1)


def _spanning_cost(qubits: list[int], far: list[list[int]]) -> int:
    """The CNOTs to join these qubits along their minimum spanning tree."""
    gaps, cost = {qubit: far[qubits[0]][qubit] for qubit in qubits[1:]}, 0
    while gaps:
        nearest = min(gaps, key=gaps.__getitem__)
        cost += 2 * gaps.pop(nearest) - 1
        gaps = {qubit: min(gap, far[nearest][qubit]) for qubit, gap in gaps.items()}
    return cost


def _shorten(strings: list[_String], extent: Callable[[int], int]) -> None:
    """Multiply strings by each other for as long as that makes one shorter."""
    improved = True
    while improved:
        improved = False
        for k, (x, z) in enumerate(strings):
            for j, (u, v) in enumerate(strings):
                old, new = x | z, x ^ u | z ^ v
                if j != k and old & ~new and extent(new) < extent(old):
                    x, z = strings[k] = x ^ u, z ^ v
                    improved = True


def _advanced(clocks: list[int], gates: list[Gate]) -> list[int]:
    clocks = clocks.copy()
    for a, b in (gate.qubits for gate in gates if len(gate.qubits) == 2):
        clocks[a] = clocks[b] = max(clocks[a], clocks[b]) + 1
    return clocks


def _fold(
    strings: list[_String],
    k: int,
    tree: Tree,
    root: int,
    free: set[int],
    extent: Callable[[int], int],
) -> tuple[list[Gate], list[_String]]:
    """The gates that leave string `k` on the root alone, and all the strings after them."""
    branches = [(child, root) for child in tree[root]]
    for child, parent in branches:
        branches += [(other, child) for other in tree[child] if other != parent]
    gates, empty = [], free.intersection(tree)
    for child, parent in reversed(branches):
        own = _letter(strings[k], child)
        if parent in empty or not _letter(strings[k], parent):
            there, back = Gate("CX", (child, parent)), Gate("CX", (parent, child))
            gates += [there, back] if parent in empty else [there, back, there]
            empty ^= {child, parent} if parent in empty else set()
            strings = [(_swapped(x, child, parent), _swapped(z, child, parent)) for x, z in strings]
            continue
        others = [pauli for pauli in (Z, X, Y) if pauli != _letter(strings[k], parent)]
        options = {p: [_conjugated(s, child, own, parent, p) for s in strings] for p in others}
        best = min(options, key=lambda p: sum(extent(x | z) for x, z in options[p]))
        gates, strings = gates + controlled(4 * child + own, 4 * parent + best), options[best]
    keep = ~(1 << root)
    return gates, [(x, z) if j == k else (x & keep, z & keep) for j, (x, z) in enumerate(strings)]


def _swapped(mask: int, a: int, b: int) -> int:
    return mask ^ (1 << a | 1 << b) if (mask >> a ^ mask >> b) & 1 else mask


def _conjugated(string: _String, a: int, p: int, b: int, q: int) -> _String:
    """After the controlled Pauli of `p` on qubit `a` and `q` on qubit `b`."""
    x, z = string
    for here, own, there, other in ((a, p, b, q), (b, q, a, p)):
        if _letter(string, here) not in (0, own):
            x, z = x ^ (other & X) << there, z ^ (other >> 1) << there
    return x, z


def _phase_of_zeros(gates: list[Gate], n_qubits: int) -> float:
    """The phase that Clifford gates give to all zeros, if they do nothing else to that state."""
    import cirq

    form = cirq.StabilizerStateChForm(n_qubits)
    state = cirq.StabilizerChFormSimulationState(
        qubits=cirq.LineQubit.range(n_qubits), initial_state=form, prng=np.random.RandomState(0)
    )
    for operation in cirq_operations(gates):
        cirq.act_on(operation, state)
    return cmath.phase(state.state.inner_product_of_state_and_x(0))

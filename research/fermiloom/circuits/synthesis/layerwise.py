"""A circuit for one layer, chosen by the shape of its blocks' strings."""

from collections import defaultdict
from collections.abc import Sequence

from fermiloom.circuits.gates import Gate, count_cnots, gather, inverse
from fermiloom.circuits.layers import first_fit
from fermiloom.circuits.synthesis.bonds import as_bond
from fermiloom.circuits.synthesis.greedy import there_and_back
from fermiloom.circuits.synthesis.strings import bond_gates
from fermimap.algebra.paulis import PauliSum

_WIDEST_SEARCHED = 64


def layer_gates(blocks: Sequence[PauliSum]) -> list[Gate]:
    """`exp(-i (sum of blocks))`, exactly, for blocks whose strings all commute."""
    shapes = [as_bond(block) for block in blocks]
    gates = bond_gates([bond for bond in shapes if bond])
    pieces = [piece for block, bond in zip(blocks, shapes) if not bond for piece in _pieces(block)]
    side_by_side = first_fit(([piece] for piece in pieces), _qubits)
    return gates + [gate for pieces in side_by_side for piece in pieces for gate in _cheaper(piece)]


def _qubits(strings: PauliSum) -> set[int]:
    return set((strings.strings.values >> 2).tolist())


def _pieces(block: PauliSum) -> list[PauliSum]:
    """A block is searched whole, unless it is very wide or is only pairs, which gain nothing.

    Then each string goes with a heavier one that covers its qubits, and whose gates it can share.
    """
    if block.max_weight > 2 and len(_qubits(block)) <= _WIDEST_SEARCHED:
        return [block]
    supports = [{factor >> 2 for factor in string} for string in block.strings.lists()]
    groups: dict[int, list[int]] = defaultdict(list)
    leaders: dict[int, list[int]] = defaultdict(list)
    for k in sorted(range(len(block)), key=lambda k: -len(supports[k])):
        covering = (j for j in leaders[min(supports[k])] if supports[k] <= supports[j])
        leader = next(covering, k)
        groups[leader].append(k)
        if leader == k:
            for qubit in supports[k]:
                leaders[qubit].append(k)
    return [block.take(group) for group in groups.values()]


def _cheaper(piece: PauliSum) -> list[Gate]:
    angles = piece.coefficients.tolist()
    ladders = [gate for term in zip(piece.strings.lists(), angles) for gate in _ladder(*term)]
    if (piece.weights > 1).sum() < 2 or len(_qubits(piece)) > _WIDEST_SEARCHED:
        return ladders
    return min(ladders, there_and_back(piece.strings, angles), key=count_cnots)


def _ladder(factors: list[int], angle: float) -> list[Gate]:
    frame = gather(factors)
    return [*frame, Gate("RZ", (factors[0] >> 2,), 2 * angle), *inverse(frame)]

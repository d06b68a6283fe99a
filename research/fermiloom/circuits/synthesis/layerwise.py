"""A circuit for one layer, chosen by the shape of its blocks' strings."""

from collections.abc import Sequence

from fermiloom.circuits.gates import Gate, count_cnots, gather, inverse
from fermiloom.circuits.layers import first_fit
from fermiloom.circuits.synthesis.bonds import as_bond
from fermiloom.circuits.synthesis.greedy import there_and_back
from fermiloom.circuits.synthesis.strings import bond_gates
from fermimap.paulis import PauliSum, Z

_WIDEST_SEARCHED = 64


def layer_gates(blocks: Sequence[PauliSum]) -> list[Gate]:
    """`exp(-i (sum of blocks))`, exactly, for blocks whose strings all commute."""
    shapes = [as_bond(block) for block in blocks]
    gates = bond_gates([bond for bond in shapes if bond])
    for block, bond in zip(blocks, shapes):
        if not bond:
            gates += _unstructured(block.take(block.weights.nonzero()[0]))
    return gates


def _unstructured(block: PauliSum) -> list[Gate]:
    terms = list(zip(block.strings.lists(), block.coefficients.tolist()))
    side_by_side = first_fit(([term] for term in terms), lambda term: [f >> 2 for f in term[0]])
    options = [[gate for terms in side_by_side for term in terms for gate in _ladder(*term)]]
    # The search wins on strings that overlap. A diagonal layer of pairs is shallower without it.
    pairs = block.max_weight <= 2 and (block.strings.values & 3 == Z).all()
    if len(block) > 1 and not pairs and len(set(block.strings.values >> 2)) <= _WIDEST_SEARCHED:
        options.append(there_and_back(block.strings, block.coefficients.tolist()))
    return min(options, key=count_cnots)


def _ladder(factors: list[int], angle: float) -> list[Gate]:
    frame = gather(factors)
    return [*frame, Gate("RZ", (factors[0] >> 2,), 2 * angle), *inverse(frame)]

"""A change of frame that puts each mode's occupation on a qubit of its own.

Tree encodings shorten single strings by mixing the occupations. Once those are unmixed, at
about one CNOT a mode, the strings of neighbouring hops nest and can share their gates.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fermiloom.circuits.gates import Gate
from fermimap.algebra.paulis import PauliSum, Y
from fermimap.algebra.rows import Rows
from fermimap.algebra.strings import POWERS_OF_I


def unmixing(parities: PauliSum) -> list[Gate]:
    """CNOTs that turn each product of Z into one Z, as far as that is a triangular problem."""
    rows = [[factor >> 2 for factor in string] for string in parities.strings.lists()]
    holders: dict[int, set[int]] = defaultdict(set)
    for index, row in enumerate(rows):
        for qubit in row:
            holders[qubit].add(index)
    gates, ready = [], [qubit for qubit, held in holders.items() if len(held) == 1]
    for target in ready:
        if holders[target]:
            (index,) = holders[target]
            for qubit in rows[index]:
                holders[qubit].remove(index)
                if qubit != target:
                    gates.append(Gate("CX", (qubit, target)))
                    if len(holders[qubit]) == 1:
                        ready.append(qubit)
    return gates


def conjugated(blocks: Sequence[PauliSum], cnots: Sequence[Gate]) -> list[PauliSum]:
    """`C block C+` for each block, where `C` is a circuit of CNOTs."""
    strings = [string for block in blocks for string in block.strings.lists()]
    flipping: dict[int, set[int]] = defaultdict(set)
    signing: dict[int, set[int]] = defaultdict(set)
    for index, string in enumerate(strings):
        for factor in string:
            for bit, column in ((1, flipping), (2, signing)):
                if factor & bit:
                    column[factor >> 2].add(index)
    for _, (control, target), _ in cnots:
        flipping[target] ^= flipping[control]
        signing[control] ^= signing[target]
    images: list[list[int]] = [[] for _ in strings]
    for qubit in sorted(flipping.keys() | signing.keys()):
        for index in flipping[qubit] | signing[qubit]:
            images[index].append(
                4 * qubit + (index in flipping[qubit]) + 2 * (index in signing[qubit])
            )

    # A CNOT maps X^x Z^z to another such product with no sign, and each Y is i X Z.
    turns = np.array(
        [sum(f & 3 == Y for f in a) - sum(f & 3 == Y for f in b) for a, b in zip(strings, images)],
        int,
    )
    signs, out, start = POWERS_OF_I[turns % 4].real, [], 0
    for block in blocks:
        span = slice(start, start := start + len(block))
        out.append(
            PauliSum(block.n_qubits, Rows.of(images[span]), block.coefficients * signs[span])
        )
    return out

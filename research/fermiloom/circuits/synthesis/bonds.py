"""Circuits for blocks that are a bond between two qubits, perhaps times a common string."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from fermiloom.circuits.gates import Gate, gather, inverse
from fermiloom.circuits.synthesis.cliffords import controlled, turn
from fermimap.paulis import PauliSum, X, Z


@dataclass(frozen=True)
class Bond:
    """`string * sum_k coefficients[k] first[k] second[k]`, in factors `4 * qubit + pauli`.

    With two terms this is a hop, in a basis of its own; with three and no string, an XYZ bond.
    """

    first: tuple[int, ...]
    second: tuple[int, ...]
    coefficients: tuple[float, ...]
    string: frozenset[int]


def as_bond(block: PauliSum) -> Bond | None:
    """The block as a bond, if its strings have that shape."""
    if len(block) not in (2, 3):
        return None
    strings = block.strings.lists()
    common = frozenset(strings[0]).intersection(*strings)
    cores = [[factor for factor in string if factor not in common] for string in strings]
    if any(len(core) != 2 for core in cores) or (common and len(block) == 3):
        return None
    first, second = zip(*cores)
    if any(len({f >> 2 for f in end}) > 1 or len(set(end)) < len(end) for end in (first, second)):
        return None
    return Bond(first, second, tuple(block.coefficients.tolist()), common)


def bond_gates(bonds: list[Bond]) -> list[Gate]:
    """`exp(-i (sum of bonds))`, for bonds that commute.

    Alone, a hop of weight `w` costs `2 (w - 1)` CNOTs. Hops whose strings overlap share one
    running parity, and pay only for the factors in which they differ.
    """
    return [
        gate
        for chain in _chains(bonds)
        for gate in (_alone(chain[0]) if len(chain) == 1 else _sharing_a_parity(chain))
    ]


def _core(bond: Bond) -> list[Gate]:
    """The bond without its string: two CNOTs for two terms, and three for three."""
    a, b = bond.first[0] >> 2, bond.second[0] >> 2
    basis = [
        gate
        for end in (bond.first, bond.second)
        for gate in turn(end[0] >> 2, {end[0] & 3: X, end[1] & 3: Z})
    ]
    cnot, (xx, zz, *rest) = Gate("CX", (a, b)), bond.coefficients
    gates = [cnot, Gate("RX", (a,), 2 * xx), Gate("RZ", (b,), 2 * zz)]
    if rest:
        # The third string is YY up to a sign. Between the CNOTs, YY is -X_a Z_b: a rotation
        # between two CZs, of which the second merges with the closing CNOT.
        sign = _handedness(bond.first) * _handedness(bond.second)
        gates += [*controlled(4 * a + Z, 4 * b + Z), Gate("RX", (a,), -2 * sign * rest[0])]
        gates += [Gate("S_DAG", (a,)), Gate("S_DAG", (b,)), cnot, Gate("S", (b,))]
    else:
        gates.append(cnot)
    return [*basis, *gates, *inverse(basis)]


def _handedness(end: tuple[int, ...]) -> int:
    return 1 if (end[1] - end[0]) % 3 == 1 else -1


def _coupler(end: tuple[int, ...]) -> int:
    """The factor that anticommutes with both of a hop's factors on one of its qubits."""
    return end[0] ^ end[1] & 3


def _alone(bond: Bond) -> list[Gate]:
    """Each half of the string is folded into the nearer end of the bond, side by side."""
    string, frame = sorted(bond.string), []
    half = len(string) // 2
    for part, end in ((string[:half], bond.first), (string[half:], bond.second)):
        if part:
            frame += gather(part) + controlled(part[0] & ~3 | Z, _coupler(end))
    return [*frame, *_core(bond), *inverse(frame)]


def _chains(bonds: list[Bond]) -> list[list[Bond]]:
    """Let each bond follow the one whose string overlaps its own most, if that saves gates."""
    chains: list[list[Bond]] = []
    shared: list[frozenset[int]] = []
    chain_with: dict[int, int] = {}
    for bond in sorted(bonds, key=lambda bond: (len(bond.string), min(bond.string, default=0))):
        near = Counter(chain_with[factor] for factor in bond.string if factor in chain_with)
        overlaps = {
            k: len(chains[k][-1].string & bond.string) for k in near if shared[k] & bond.string
        }
        best = max(overlaps, key=overlaps.__getitem__, default=-1)
        if overlaps.get(best, 0) < 2:
            best = len(chains)
            chains.append([])
            shared.append(bond.string)
        chains[best].append(bond)
        shared[best] &= bond.string
        chain_with.update(dict.fromkeys(bond.string, best))
    return chains


def _sharing_a_parity(chain: list[Bond]) -> Iterator[Gate]:
    """One qubit that is in every string holds the parity of the current string."""
    holder = min(frozenset.intersection(*(bond.string for bond in chain)))
    basis, parity = turn(holder >> 2, {holder & 3: Z}), holder & ~3
    held = frozenset([holder])

    def hold(string: frozenset[int]) -> Iterator[Gate]:
        for factor in sorted(held - string) + sorted(string - held):
            yield from controlled(factor, parity | X)

    yield from basis
    for bond in chain:
        yield from hold(bond.string)
        held, coupling = bond.string, controlled(parity | Z, _coupler(bond.first))
        yield from [*coupling, *_core(bond), *coupling]
    yield from hold(frozenset([holder]))
    yield from inverse(basis)

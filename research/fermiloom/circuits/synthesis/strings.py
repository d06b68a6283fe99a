"""Circuits for a layer of bonds, in which hops share the work of computing their strings."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from fermiloom.circuits.gates import Gate, count_cnots, gather, inverse
from fermiloom.circuits.synthesis.bonds import Bond, alone, core, cz_then_cnot, under_parity
from fermiloom.circuits.synthesis.cliffords import controlled, turn
from fermimap.algebra.paulis import X, Y, Z


def bond_gates(bonds: list[Bond]) -> list[Gate]:
    """`exp(-i (sum of bonds))`, for bonds that commute."""
    bonds = sorted(bonds, key=lambda bond: (len(bond.string), min(bond.string, default=0)))
    nests = _nests(bonds)
    options = [_overlapping(bonds)]
    if len(nests) < len(bonds):
        nested = [gate for nest in nests if len(nest) > 1 for gate in _nested(nest)]
        options.append(nested + _overlapping([nest[0] for nest in nests if len(nest) == 1]))
    return min(options, key=count_cnots)


def _nests(bonds: list[Bond]) -> list[list[Bond]]:
    """Runs of hops in which each string is the last one, and that hop's two ends."""
    nests: list[list[Bond]] = []
    awaited: dict[frozenset[int], list[Bond]] = {}
    for bond in bonds:
        nest = awaited.pop(bond.string, [])
        if not nest:
            nests.append(nest)
        nest.append(bond)
        if len(bond.coefficients) == 2:
            awaited[bond.string.union(bond.couplers)] = nest
    return nests


def _nested(nest: list[Bond]) -> list[Gate]:
    """Six CNOTs a hop, however long its string.

    After a CNOT from a hop's end `a` to its end `b`, its terms are X_a times the parity inside
    it and X_a times the parity that the next hop needs. So `b` takes that parity over, and all
    is undone at the end, where a CZ and a CNOT on the same pair cost one gate.
    """
    inmost = sorted(nest[0].string)
    gates, sign = gather(inmost), 1
    undo, inner = [inverse(gates)], [factor & ~3 | Z for factor in inmost[:1]]
    for bond in nest[:-1]:
        (a, b), basis, (xx, yy) = bond.qubits, bond.basis(X, Y), bond.coefficients
        handover = [Gate("CX", (parity >> 2, b)) for parity in inner]
        gates += [*basis, Gate("CX", (a, b))]
        gates += [gate for parity in inner for gate in controlled(parity, 4 * a + Z)]
        gates += [Gate("RX", (a,), 2 * sign * xx), *controlled(4 * a + Z, 4 * b + Z)]
        gates += [Gate("RX", (a,), -2 * sign * yy), *handover]
        undo.append([*cz_then_cnot(a, b), *handover, *inverse(basis)])
        inner, sign = [4 * b + Z], sign * bond.handedness
    outmost = replace(nest[-1], coefficients=tuple(sign * c for c in nest[-1].coefficients))
    return gates + under_parity(outmost, inner[0]) + [g for part in reversed(undo) for g in part]


def _overlapping(bonds: list[Bond]) -> list[Gate]:
    chains = _chains(bonds)
    shared = [gate for chain in chains if len(chain) > 1 for gate in _sharing_a_parity(chain)]
    return _together([chain[0] for chain in chains if len(chain) == 1]) + shared


def _together(bonds: list[Bond]) -> list[Gate]:
    """Hops that share no more than a string of one factor can all be coupled to it at once."""
    ends = Counter(qubit for bond in bonds for qubit in bond.qubits)
    factors = {factor for bond in bonds for factor in bond.string}
    apart = max(ends.values(), default=1) == 1 and len(
        {f >> 2 for f in factors} - set(ends)
    ) == len(factors)
    if not apart or any(len(bond.string) > 1 for bond in bonds):
        return [gate for bond in bonds for gate in alone(bond)]
    couplings = [g for bond in bonds for f in bond.string for g in controlled(f, bond.couplers[0])]
    return [*couplings, *(gate for bond in bonds for gate in core(bond)), *couplings]


def _chains(bonds: list[Bond]) -> list[list[Bond]]:
    """Let each bond follow the one whose string overlaps its own most, if that saves gates."""
    chains: list[list[Bond]] = []
    shared: list[frozenset[int]] = []
    chain_with: dict[int, int] = {}
    for bond in bonds:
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
        held = bond.string
        yield from under_parity(bond, parity | Z)
    yield from hold(frozenset([holder]))
    yield from inverse(basis)

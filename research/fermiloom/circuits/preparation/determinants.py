"""Drafts of a Slater determinant: a line of Givens rotations for each set of mixed modes."""

from collections.abc import Iterator

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate, count_cnots
from fermiloom.circuits.preparation.encoder import Draft, placed
from fermiloom.circuits.preparation.givens import Network, decompose
from fermiloom.states.slater import Slater
from fermimap.algebra.bits import reduced_basis
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import phased_paulis
from fermimap.encoding import Encoding
from fermimap.tapering import Tapered


def determinant_drafts(state: Slater, encoding: Encoding) -> Iterator[Draft]:
    """A line's last mode follows from its parity, and may go without a bare qubit.

    Where the encoding fixes parities some must; for short lines it can pay that all do.
    """
    places = np.argsort(_own_order(encoding))
    lines, networks = [], []
    for modes, orbitals in state.blocks:
        order = np.argsort(places[modes])
        lines.append(modes[order].tolist())
        options = [decompose(orbitals[:, order], pairing=pairing) for pairing in (True, False)]
        networks.append(min(options, key=lambda n: count_cnots(line_circuit(n, False).gates)))
    fixed = reduced_basis(
        sum(1 << k for k, line in enumerate(lines) if line[0] in modes)
        for modes in map(set, encoding.superselected)
    )
    yield _draft(state.size, lines, networks, {k: 1 << k for k in range(len(lines))})
    if len(fixed) < len(lines):
        yield _draft(state.size, lines, networks, fixed)


def _own_order(encoding: Encoding) -> list[int]:
    """The order of the modes in which the encoding's signs are Jordan-Wigner's, as in any tree."""
    while isinstance(encoding, Tapered):
        encoding = encoding.base
    if len(encoding.checks) or encoding.superselected:
        return list(encoding.mode_order)
    singles = Rows.from_matrix(2 * np.arange(encoding.n_modes)[:, None])
    strings = phased_paulis(encoding.images(singles).times(1, encoding.n_qubits))
    passed = [sum((a.z & b.x).bit_count() % 2 for b in strings if b is not a) for a in strings]
    return sorted(encoding.mode_order, key=passed.__getitem__)


def _draft(
    size: int, lines: list[list[int]], networks: list[Network], fixed: dict[int, int]
) -> Draft:
    """Line `k` of `fixed` has a last mode that keeps the parity of the lines in `fixed[k]`."""
    base, moves, parities = [0] * size, list[list[int]](), []
    gates, phase = list[Gate](), 0.0
    for k, (line, network) in enumerate(zip(lines, networks)):
        followers = [lines[top][-1] for top, mask in fixed.items() if mask >> k & 1]
        qubits = list(range(len(moves), len(moves) + len(line) - (k in fixed)))
        moves += [[mode, *followers] for mode in line[: len(qubits)]]
        parity = sum(network.bits) % 2
        for mode in followers:
            base[mode] ^= parity
        if k not in fixed:
            parities.append((qubits, parity))
        circuit = line_circuit(network, k in fixed)
        gates += placed(circuit.gates, qubits)
        phase += circuit.phase
    order = [mode for line in lines for mode in line]
    order += sorted(set(range(size)).difference(order))
    return Draft(Circuit(len(moves), gates, phase), base, moves, order, parities)


def line_circuit(network: Network, without_last: bool) -> Circuit:
    """The network in Jordan-Wigner: two CNOTs a rotation, and one while both modes are known."""
    bits, touched = network.bits, set[int]()
    size = len(bits) - without_last
    gates, total = [Gate("X", (q,)) for q in range(size) if bits[q]], network.phase
    for p, q, angle, phase in network.rotations:
        if touched.isdisjoint((p, q)):
            angle *= (-1) ** sum(bits[min(p, q) + 1 : max(p, q)])
            gates += _on_known_modes(p, q, angle * (bits[p] - bits[q]), bits, size)
        elif size in (p, q):
            kept, others = min(p, q), sorted(touched - {p, q})
            odd = (sum(bits[mode] for mode in (p, q, *others)) + 1) % 2
            half, parity = angle if kept == q else -angle, _parity_onto(kept, others)
            gates += [Gate("RY", (kept,), half), *parity]
            gates += [Gate("RY", (kept,), half * (-1) ** odd), *parity]
        else:
            gates += givens_gates(p, q, angle)
        touched |= {p, q}
        if phase and p == size:
            first, *others = sorted(touched - {p})
            sign, parity = (-1) ** sum(bits[mode] for mode in touched), _parity_onto(first, others)
            gates += [*parity, Gate("RZ", (first,), sign * phase), *parity]
        elif phase:
            gates.append(Gate("RZ", (p,), phase))
        total += phase / 2
    return Circuit(size, gates, total)


def givens_gates(p: int, q: int, angle: float) -> list[Gate]:
    """`a+_p -> cos(angle) a+_p + sin(angle) a+_q` on neighbours, by two CNOTs."""
    basis = [Gate("H", (p,)), Gate("CX", (p, q))]
    return [*basis, Gate("RY", (p,), angle), Gate("RY", (q,), angle), *basis[::-1]]


def _on_known_modes(p: int, q: int, angle: float, bits: list[int], size: int) -> list[Gate]:
    """`cos(angle)` of the two bits as they are, and `sin(angle)` of both flipped."""
    kept, other = sorted((p, q))
    turn = Gate("RY", (kept,), 2 * angle * (-1) ** bits[kept])
    if other == size:
        return [turn]
    return [turn, Gate("CX", (kept, other)), *[Gate("X", (other,))] * bits[kept]]


def _parity_onto(target: int, others: list[int]) -> list[Gate]:
    return [Gate("CX", (other, target)) for other in others]

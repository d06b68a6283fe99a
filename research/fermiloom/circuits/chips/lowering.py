"""The gates of a swap network's moves, on a chip's qubits."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from fermiloom.circuits.blocks import Block
from fermiloom.circuits.chips.pairs import Coupling, coupling
from fermiloom.circuits.chips.sweeps import EMPTY, Move, Sweep
from fermiloom.circuits.gates import Gate, gather, inverse
from fermiloom.circuits.synthesis.bonds import Bond, core
from fermimap.algebra.paulis import X, Y, Z

_QUARTER = math.pi / 4


def before_measuring(moves: Sequence[Move]) -> list[Move]:
    """Without the last swaps and diagonal terms, which a measurement cannot see."""
    kept, seen = [], set[int]()
    for move in reversed(moves):
        if not seen.isdisjoint(move.places):
            kept.append(move)
        elif move.block and move.block.flips:
            kept.append(move._replace(swaps=False, block=_without_zz(move.block)))
        else:
            continue
        seen.update(move.places)
    return kept[::-1]


def lowered(
    sweep: Sweep,
    moves: Sequence[Move],
    qubits: Sequence[int],
    duration: Any,
    bits: Sequence[int] | None,
    *,
    native_cnot: bool = True,
) -> tuple[list[Gate], float, list[int]]:
    """The gates, the phase that the moves have over them, and the mode at each place after them.

    With `bits`, the gates start from all zeros and stand for the moves on that Fock state, up to
    a phase. A qubit is then left alone for as long as its value is known.

    Where the CNOT is the chip's own gate, a bond of spins turns ZZ second. Its parity is then one
    qubit's Z between the CNOTs, which dephasing leaves alone, and it takes fewer pulses. Elsewhere
    that gains little, and hides errors from post-selection.
    """
    line = list(sweep.order)
    known = (
        {}
        if bits is None
        else {q: int(mode != EMPTY and bits[mode]) for q, mode in zip(qubits, line)}
    )
    gates, phase = list[Gate](), 0.0
    axes = (X, Z, Y) if native_cnot and not sweep.fermionic else (X, Y, Z)
    for places, block, swaps, share in moves:
        time, ends = share * duration, [qubits[place] for place in places]
        if block and len(places) == 1:
            gates += _field(block, ends[0], time, known)
            continue
        (i, j), (a, b) = places, ends
        is_known = a in known and b in known
        if swaps and is_known:
            known[a], known[b], line[i], line[j], swaps = (
                known[b],
                known[a],
                line[j],
                line[i],
                False,
            )
        terms = coupling(block, line[i], sweep.fermionic) if block else Coupling()
        if is_known:
            gates += _on_known(terms, time, a, b, known)
            continue
        for end, other in ((a, b), (b, a)):
            if end in known:
                gates += [Gate("X", (end,))] * (bit := known.pop(end))
                gates += [Gate("RZ", (other,), (2 - 4 * bit) * terms.zz * time)] * bool(terms.zz)
                terms = terms._replace(zz=0.0)
        # An empty mode passes for two CNOTs, even among spins.
        fermionic = sweep.fermionic or EMPTY in (line[i], line[j])
        gates += _pair_gates(terms, time, a, b, swaps, fermionic, axes)
        if swaps:
            line[i], line[j] = line[j], line[i]
            phase -= _QUARTER * (not fermionic)
    return gates + [Gate("X", (qubit,)) for qubit, bit in known.items() if bit], phase, line


def _without_zz(block: Block) -> Block:
    return replace(block, terms={term: c for term, c in block.terms.items() if len(term) < 4})


def _field(block: Block, qubit: int, time: Any, known: dict[int, int]) -> Iterator[Gate]:
    for monomial, coefficient in block.terms.items():
        if len(monomial) == 1:
            yield from [Gate("X", (qubit,))] * known.pop(qubit, 0)
            yield Gate("RY" if monomial[0] & 1 else "RX", (qubit,), 2 * coefficient.real * time)
        elif qubit not in known:
            yield Gate("RZ", (qubit,), -2 * coefficient.imag * time)


def _pair_gates(
    terms: Coupling, time: Any, a: int, b: int, swaps: bool, fermionic: bool, axes: Sequence[int]
) -> list[Gate]:
    """Two CNOTs, or three if all of XX, YY and ZZ turn. A swap only adds to their angles:

    SWAP = exp(i pi/4 (XX + YY + ZZ - 1)),    fermionic swap = S+ S+ exp(i pi/4 (XX + YY)).
    """
    shifts = (swaps, swaps, swaps and not fermionic)
    angles = {
        pauli: coefficient * time - _QUARTER * shift
        for pauli, coefficient, shift in zip((X, Y, Z), terms[:3], shifts)
        if coefficient or shift
    }
    if not angles:
        return []
    if len(angles) == 1:
        ((pauli, angle),) = angles.items()
        frame = gather([4 * a + pauli, 4 * b + pauli])
        middle = [*frame, Gate("RZ", (a,), 2 * angle), *inverse(frame)]
    else:
        angles = {pauli: angles[pauli] for pauli in axes} if len(angles) == 3 else angles
        first, second = (tuple(4 * qubit + pauli for pauli in angles) for qubit in (a, b))
        middle = core(Bond(first, second, tuple(angles.values()), frozenset()))
    middle += [Gate("S_DAG", (a,)), Gate("S_DAG", (b,))] * (swaps and fermionic)
    after = _twists(terms, b, a) if swaps else _twists(terms, a, b)
    return [*inverse(_twists(terms, a, b)), *middle, *after]


def _on_known(terms: Coupling, time: Any, a: int, b: int, known: dict[int, int]) -> list[Gate]:
    """Two known bits become `cos |bits> - i sin |both flipped>`, by one CNOT."""
    strength = terms.xx + (terms.yy if known[a] != known[b] else -terms.yy)
    if abs(strength) <= 1e-15 * abs(terms.xx):
        return []
    gates = [Gate("RX", (a,), 2 * strength * time), Gate("CX", (a, b))]
    return gates + [Gate("X", (end,)) for end in (a, b) if known.pop(end)] + _twists(terms, a, b)


def _twists(terms: Coupling, a: int, b: int) -> list[Gate]:
    return [Gate("RZ", (qubit,), twist) for qubit, twist in zip((a, b), terms.twists) if twist]

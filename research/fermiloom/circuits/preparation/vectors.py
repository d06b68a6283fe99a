"""A draft of any listed state, by multiplexed rotations (Möttönen and others, 2004)."""

import cmath

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation.encoder import Draft
from fermiloom.states.state import State
from fermiloom.states.words import unpacked_bits

MOST_QUBITS = 10
_VANISHING = 1e-14


def vector_draft(state: State) -> Draft:
    """A bare qubit for each independent way in which the state's Fock states differ."""
    listed, (moves, indices) = state.listed(), independent_moves(state)
    vector = np.zeros(1 << len(moves), complex)
    vector[indices] = listed.amplitudes
    base = unpacked_bits(listed.words[:1], state.size)[0].tolist()
    return Draft(vector_circuit(vector), base, moves, range(state.size))


def independent_moves(state: State) -> tuple[list[list[int]], np.ndarray]:
    """Sets of modes to flip, and as bits which of them lead from the first Fock state to each."""
    listed = state.listed()
    if len(listed.words) > 1 << MOST_QUBITS:
        raise _too_large(state)
    bits = unpacked_bits(listed.words, state.size)
    left, indices, moves = bits ^ bits[0], np.zeros(len(bits), int), list[list[int]]()
    while left.any():
        if len(moves) == MOST_QUBITS:
            raise _too_large(state)
        weights = left.sum(axis=1, dtype=int)
        move = left[np.where(weights, weights, state.size + 1).argmin()].copy()
        moved = left[:, move.argmax()] == 1
        left[moved] ^= move
        indices[moved] += 1 << len(moves)
        moves.append(np.flatnonzero(move).tolist())
    return moves, indices


def vector_circuit(vector: np.ndarray) -> Circuit:
    """Fewer than `2^n` CNOTs for a real vector, and twice that for a complex one.

    Bit `q` of an index is qubit `q`. Each qubit, from the last, is turned to 0 under the others.
    """
    size, phase = len(vector).bit_length() - 1, cmath.phase(vector[abs(vector).argmax()])
    vector, gates = vector * cmath.exp(-1j * phase), list[Gate]()
    for target in reversed(range(size)):
        low, high = vector.reshape(2, -1)
        if abs(vector.imag).max() < _VANISHING:
            # The last CNOT is left out, by exchanging the amplitudes that it would exchange.
            low, high, phases, twists = low.real, high.real, np.zeros(len(low)), []
            swapped = np.arange(len(low)) >= (len(low) + 1) // 2
            angles = np.where(swapped, np.arctan2(low, high), np.arctan2(high, low))
        else:
            twists = _multiplexed("RZ", target, np.angle(high) - np.angle(low))[::-1]
            low, high, phases = abs(low), abs(high), (np.angle(high) + np.angle(low)) / 2
            angles = np.arctan2(high, low)
        turns = _multiplexed("RY", target, 2 * angles)
        gates = [*turns, *twists, *gates]
        vector = np.hypot(low, high) * np.exp(1j * phases)
    return Circuit(size, gates, phase + cmath.phase(vector[0]))


def _multiplexed(name: str, target: int, angles: np.ndarray) -> list[Gate]:
    """A rotation by `angles[x]` where the lower qubits read `x`, then a CNOT from the highest."""
    from scipy.linalg import hadamard

    parts, gates = hadamard(len(angles)) @ angles / len(angles), []
    for k in range(len(angles)):
        if k:
            gates.append(Gate("CX", ((k & -k).bit_length() - 1, target)))
        if abs(angle := float(parts[k ^ k >> 1])) > _VANISHING:
            gates.append(Gate(name, (target,), angle))
    return gates


def _too_large(state: State) -> ValueError:
    return ValueError(
        f"{state.label} spreads over more than {MOST_QUBITS} qubits, too many for a circuit of "
        "a general vector; start from bits, singlets, free or a Slater determinant, or evolve it "
        "on a simulator"
    )

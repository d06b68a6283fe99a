"""The Clifford circuit that carries a state from bare qubits into an encoding.

Each bare qubit says whether a product of Majoranas has acted on one Fock state, and one more qubit
in `|+>` says so of each stabilizer. A product of Pauli strings takes a basis state to another,
linear in those bits, with a phase that is quadratic in them.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation.networks import linear_network, phase_network
from fermiloom.circuits.synthesis.cliffords import fused
from fermiloom.models.spins import natural_encoding
from fermiloom.states.fock_map import FockMap
from fermiloom.states.products import FockState
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.rows import Rows
from fermimap.algebra.stabilizers import Pauli, phased_paulis
from fermimap.encoding import Encoding


@dataclass(frozen=True)
class Draft:
    """A state on bare qubits, where `|x>` stands for `base` with the modes `moves[j]` flipped
    for each `x_j = 1`.

    Attributes:
        circuit: Makes the state from all zeros, with a qubit for each move.
        base: The bits of a Fock state.
        moves: Independent sets of modes.
        order: All the modes, as their creation operators stand in the state `|x>`.
        parities: Sets of bare qubits, each with the parity that it is known to have.
    """

    circuit: Circuit
    base: Sequence[int]
    moves: Sequence[Sequence[int]]
    order: Sequence[int]
    parities: Sequence[tuple[list[int], int]] = field(default=())


def encoded(draft: Draft, register: FockMap) -> Circuit:
    """The circuit that makes the drafted state on the encoding's qubits, with its phase."""
    encoding, bare = register.encoding, len(draft.moves)
    start = encoding.representative(np.flatnonzero(draft.base).tolist())
    strings = _images(encoding, draft.moves) + [string for _, string in register.pivots]
    form = _phase_form(strings, start)
    form[:bare, :bare] -= _own_form(draft, register.fermionic)
    _use_parities(form, draft.parities)
    frame, diagonal = phase_network(form)

    flips = np.zeros((encoding.n_qubits, len(strings)), bool)
    for column, string in enumerate(strings):
        flips[list(bits_of(string.x)), column] = True
    homes, spreading = _after_frame(flips, frame)
    opening = [*draft.circuit.gates, *(Gate("H", (k,)) for k in range(bare, len(strings)))]
    gates = [*placed([*opening, *frame, *diagonal], homes), *spreading]
    gates, phase = fused(gates + [Gate("X", (q,)) for q in bits_of(start)], encoding.n_qubits)
    phase += draft.circuit.phase + fock_phase(draft.base, register)
    if register.fermionic:
        phase += math.pi * inversions([mode for mode in draft.order if draft.base[mode]])
    return Circuit(encoding.n_qubits, gates, math.remainder(phase, math.tau))


def fock_phase(bits: Sequence[int], register: FockMap) -> float:
    """The phase of a Fock state over the projection of its basis state."""
    return cmath.phase(register.encoded(FockState(tuple(bits), register.fermionic))[1][0])


def inversions(modes: Sequence[int]) -> int:
    """The parity of the permutation that sorts these modes."""
    return int(np.triu(np.greater.outer(modes, modes)).sum() % 2)


def placed(gates: Sequence[Gate], homes: Sequence[int]) -> list[Gate]:
    """The same gates, with qubit `k` moved to `homes[k]`."""
    return [gate._replace(qubits=tuple(homes[k] for k in gate.qubits)) for gate in gates]


def _images(encoding: Encoding, moves: Sequence[Sequence[int]]) -> list[Pauli]:
    """The string of `g_2p g_2q ...` for each set of modes, in rising order."""
    if not moves:
        return []
    monomials = Rows.of([2 * mode for mode in sorted(move)] for move in moves)
    return phased_paulis(encoding.images(monomials).times(1, encoding.n_qubits))


def _own_form(draft: Draft, fermionic: bool) -> np.ndarray:
    """The phases that the moves have in the draft's own order of the modes."""
    places = np.argsort(draft.order)
    moves = [places[sorted(move)].tolist() for move in draft.moves]
    strings = _images(natural_encoding(len(places), fermionic), moves)
    form = _phase_form(strings, sum(draft.base[mode] << k for k, mode in enumerate(draft.order)))
    return form + np.diag([2 * fermionic * inversions(move) for move in moves]).astype(int)


def _phase_form(strings: list[Pauli], start: int) -> np.ndarray:
    """`B`, where the strings with `x_j = 1`, in turn, give `|start>` the phase `i^(x B x)`."""
    form = np.zeros((len(strings), len(strings)), int)
    for j, (_, z, phase) in enumerate(strings):
        form[j, :j] = form[:j, j] = [(z & earlier.x).bit_count() % 2 for earlier in strings[:j]]
        form[j, j] = phase + 2 * (z & start).bit_count()
    return form


def _use_parities(form: np.ndarray, parities: Sequence[tuple[list[int], int]]) -> None:
    """CZs to most of a set of known parity are as good as CZs to the rest of it."""
    for qubits, parity in parities:
        crowded = 2 * (form[:, qubits] % 2).sum(axis=1) > len(qubits)
        for other in np.setdiff1d(np.flatnonzero(crowded), qubits):
            form[other, qubits] = form[qubits, other] = form[other, qubits] + 1
            form[other, other] += 2 * parity


def _after_frame(flips: np.ndarray, frame: list[Gate]) -> tuple[list[int], list[Gate]]:
    """The linear map, with the frame undone either before it or as a part of it."""
    homes, gates = linear_network(flips)
    options = [(homes, placed(frame[::-1], homes) + gates)]
    if frame:
        merged = flips.copy()
        for _, (control, target), _ in frame:
            merged[:, control] ^= merged[:, target]
        options.append(linear_network(merged))
    return min(options, key=lambda option: len(option[1]))

"""The circuit for each kind of start."""

import math

import numpy as np

from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.preparation.determinants import determinant_drafts
from fermiloom.circuits.preparation.encoder import Draft, encoded, fock_phase
from fermiloom.circuits.preparation.vectors import independent_moves, vector_draft
from fermiloom.circuits.system import System
from fermiloom.states.fock_map import FockMap
from fermiloom.states.products import FockState, Singlets
from fermiloom.states.slater import Slater
from fermiloom.states.state import State
from fermimap.encoding import Encoding
from fermimap.errors import NotApplicable


def preparation(system: System, start: State) -> Circuit:
    """The gates that take all zeros to `start` on the system's qubits, with its global phase.

    Without its rotations the circuit makes a Fock state, which the noise simulator relies on.
    """
    encoding = system.encoding
    register = FockMap(encoding, system.model.fermionic)
    if isinstance(start, FockState):
        gates = [Gate(*gate) for gate in encoding.preparation(np.flatnonzero(start.bits).tolist())]
        return Circuit(system.n_qubits, gates, fock_phase(start.bits, register))
    require_held(encoding, start)
    if isinstance(start, Singlets):
        drafts = [_singlet_draft(start)]
    elif isinstance(start, Slater):
        drafts = list(determinant_drafts(start, encoding))
    else:
        drafts = [vector_draft(start)]
    circuits = (encoded(draft, register) for draft in drafts)
    return min(circuits, key=lambda circuit: (circuit.two_qubit_gates, circuit.two_qubit_depth))


def _singlet_draft(state: Singlets) -> Draft:
    """A bare qubit in `|->` chooses between the two terms of each singlet."""
    moves = _singlet_moves(state)
    order = [mode for move in moves for mode in move]
    order += sorted(set(range(state.size)).difference(order))
    gates = [Gate("RY", (k,), -math.pi / 2) for k in range(len(moves))]
    return Draft(Circuit(len(moves), gates), state.anchor, moves, order)


def require_held(encoding: Encoding, start: State) -> None:
    """Refuse a start that is not wholly in the one parity sector that an encoding may hold."""
    if isinstance(start, Slater):
        moves = [[modes[0], other] for modes, _ in start.blocks for other in modes[1:]]
    elif isinstance(start, Singlets):
        moves = _singlet_moves(start)
    else:
        moves = independent_moves(start)[0]
    for fixed in map(set, encoding.superselected):
        if any(len(fixed.intersection(move)) % 2 for move in moves):
            raise NotApplicable(
                f"{start.label} mixes parity sectors, and this {encoding.name} encoding holds only "
                "one; use an encoding that holds them all, such as jordan-wigner, and do not taper"
            )
    encoding.representative(np.flatnonzero(start.anchor).tolist())  # Refuses the wrong sector.


def _singlet_moves(state: Singlets) -> list[list[int]]:
    return [sorted([*first, *second]) for first, second in state.branches]

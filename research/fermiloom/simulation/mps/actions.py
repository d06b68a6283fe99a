"""One mode's operator on a matrix product state, and between two."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from tenpy.linalg import np_conserved as npc

from fermiloom.simulation.mps.chain import Chain
from fermiloom.simulation.mps.contraction import Site
from fermiloom.simulation.mps.gates import Gate
from fermiloom.simulation.mps.limits import Limits
from fermiloom.states.actions import Action

Environment = dict[tuple[int, int], np.ndarray]
"""A matrix `[bra, ket]` for each pair of a bond's sectors."""


def applied(action: Action, mode: int, chain: Chain, norm: float) -> Chain:
    """`O |chain> / norm`, in canonical form again."""
    layout, tensors = chain.layout, list(chain.tensors)
    place, within = divmod(layout.modes.index(mode), layout.width)
    matrix = np.zeros((1 << layout.width,) * 2, complex)
    for state, (image, sign) in _moves(action, within, layout.width, layout.fermionic).items():
        matrix[image, state] = sign / norm
    leg = tensors[place].legs[1]
    local = npc.Array.from_ndarray(matrix, [leg, leg.conj()])
    tensors[place] = npc.tensordot(local, tensors[place], (1, 1)).itranspose([1, 0, 2])
    changed = replace(chain, tensors=tuple(tensors))
    if action is Action.PARITY:
        return changed
    parity = np.diag(1.0 - 2 * (np.bitwise_count(np.arange(len(matrix))) & 1)).astype(complex)
    string = [Gate(k, parity, 1) for k in range(place * layout.fermionic)]
    # The sweep to the left makes the tensors isometries, and the one back finds Schmidt values.
    unit, bonds = np.eye(len(matrix) ** 2, dtype=complex), range(len(tensors) - 1)
    sweeps = [Gate(k, unit) for k in (*reversed(range(place)), *bonds)]
    return changed.after([*string, *sweeps], Limits.exact())


def elements(
    action: Action, places: Sequence[int], bra: Sequence[Site], ket: Sequence[Site], fermionic: bool
) -> np.ndarray:
    """`<bra| O_p |ket>` for the modes at these places along the line, from one pass each way."""
    edge = {(0, 0): np.ones((1, 1), complex)}
    rights = [edge]
    for upper, lower in zip(bra[:0:-1], ket[:0:-1], strict=True):
        rights.append(_from_right(rights[-1], upper, lower))
    values, left, first = dict.fromkeys(places, 0j), edge, 0
    has_string = fermionic and action is not Action.PARITY
    for upper, lower, right in zip(bra, ket, reversed(rights)):
        own = [place for place in places if first <= place < first + lower.width]
        moves = {place: _moves(action, place - first, lower.width, fermionic) for place in own}
        passed: Environment = {}
        for (above, below), matrix in left.items():
            bras = upper.blocks.get(above, {})
            for state, (sector, block) in lower.blocks.get(below, {}).items():
                half, traces = matrix @ block, dict[int, complex]()
                for place, move in moves.items():
                    image, sign = move.get(state, (-1, 0))
                    if image in bras and (key := (bras[image][0], sector)) in right:
                        if image not in traces:
                            traces[image] = complex(np.vdot(bras[image][1], half @ right[key].T))
                        values[place] += sign * traces[image]
                if state in bras:
                    term, key = bras[state][1].conj().T @ half, (bras[state][0], sector)
                    is_odd = has_string and state.bit_count() % 2
                    passed[key] = passed.get(key, 0) + (-term if is_odd else term)
        left, first = passed, first + lower.width
    return np.array([values[place] for place in places])


def _moves(action: Action, place: int, width: int, fermionic: bool) -> dict[int, tuple[int, int]]:
    """For each state of a site that survives, its image and sign. Place 0 is the highest bit."""
    bit, states = 1 << width - 1 - place, range(1 << width)
    if action is Action.PARITY:
        return {state: (state, -1 if state & bit else 1) for state in states}
    return {
        state: (state ^ bit, (-1) ** (fermionic * (state >> width - place).bit_count()))
        for state in states
        if bool(state & bit) == (action is Action.DESTROY)
    }


def _from_right(environment: Environment, bra: Site, ket: Site) -> Environment:
    partners = dict(environment.keys())  # Two states' charges differ by the same on every sector.
    kets = {
        (right, state): (left, block)
        for left, blocks in ket.blocks.items()
        for state, (right, block) in blocks.items()
    }
    passed: Environment = {}
    for above, blocks in bra.blocks.items():
        for state, (right, block) in blocks.items():
            if right in partners and (found := kets.get((partners[right], state))):
                term = block.conj() @ environment[right, partners[right]] @ found[1].T
                passed[above, found[0]] = passed.get((above, found[0]), 0) + term
    return passed

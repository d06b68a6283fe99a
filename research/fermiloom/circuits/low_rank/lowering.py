"""The gates of low-rank steps: all to all, or between neighbours on a line."""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from fermiloom.circuits.formulas import sweeps
from fermiloom.circuits.gates import Circuit, Gate
from fermiloom.circuits.low_rank import parities
from fermiloom.circuits.low_rank.system import Densities, LowRank, Rotation
from fermiloom.circuits.preparation.determinants import givens_gates
from fermimap.memory import require_memory

_BYTES_PER_PLACE = 32  # A gate that recurs is one object, in a few lists.
_BYTES_PER_GATE = 160
_GATES_PER_PAIR = 6

Wires = tuple[int, ...]


def low_rank_circuit(
    system: LowRank, time: Any, steps: int, order: int, *, controlled: bool = False
) -> Circuit:
    """With all qubits coupled. If `controlled`, a further, last qubit switches it on.

    The orbital rotations multiply to the identity, and so need no control.
    """
    size, angle = system.n_qubits, system.constant * time
    control = size if controlled else None
    gates, _ = lowered(system, time, steps, order, tuple(range(size)), control=control)
    if control is None:
        return Circuit(size, gates, -angle)
    return Circuit(size + 1, [*gates, Gate("RZ", (control,), -angle)], -angle / 2)


def lowered(
    system: LowRank,
    time: Any,
    steps: int,
    order: int,
    wires: Wires,
    *,
    on_line: bool = False,
    control: int | None = None,
) -> tuple[list[Gate], Wires]:
    """The gates, without the constant's phase, and the wire that each qubit ends on.

    Qubit `k` starts on `wires[k]`. `on_line`, only neighbours among those are coupled.
    """
    passes, each = len(sweeps(order)), (system.factors.rank + 1) * system.n_qubits**2 // 2
    size = _BYTES_PER_PLACE * passes * steps + _BYTES_PER_GATE * min(passes * steps, 2 * order**2)
    require_memory(_GATES_PER_PAIR * each * size, "the circuit", "use fewer steps or a lower order")
    rotating, turning, pieces = cache(_rotation_gates), cache(_density_gates), []
    for rotation, densities, duration in system.moves(time, steps, order) if steps else ():
        pieces.append(rotating(rotation, wires))
        if densities:
            gates, wires = turning(densities, duration, wires, on_line, control)
            pieces.append(gates)
    return list(chain.from_iterable(pieces)), wires


def _rotation_gates(rotation: Rotation, wires: Wires) -> list[Gate]:
    gates, n = list[Gate](), len(wires) // 2
    for own, network in zip((wires[:n], wires[n:]), rotation.spins):
        for p, q, angle, _ in network:
            if abs(angle) == math.pi:
                gates += [Gate("Z", (own[p],)), Gate("Z", (own[q],))]
            else:
                gates += givens_gates(own[p], own[q], angle)
    return gates


def _density_gates(
    densities: Densities, duration: Any, wires: Wires, on_line: bool, control: int | None
) -> tuple[list[Gate], Wires]:
    def turn(qubit: int, coefficient: float) -> Sequence[Gate]:
        wire, angle = (wires[qubit],), coefficient * duration
        if not coefficient:
            return ()
        if control is None:
            return (Gate("RZ", wire, 2 * angle),)
        flip = Gate("CX", (control, *wire))
        return Gate("RZ", wire, angle), flip, Gate("RZ", wire, -angle), flip

    links, reverses = _network(np.flatnonzero(densities.values).tolist(), len(wires), on_line)
    gates = [gate for single in enumerate(densities.singles.tolist()) for gate in turn(*single)]
    pairs = densities.pairs.tolist()
    for a, b, pair in links:
        gates.append(Gate("CX", (wires[a], wires[b])))
        gates += turn(b, pairs[pair[0]][pair[1]]) if pair else ()
    return gates, wires[::-1] if reverses else wires


def _network(active: list[int], size: int, on_line: bool) -> tuple[Iterator[parities.Link], bool]:
    """The cheapest for these adjacent qubits, and whether it reverses the whole register.

    Reversing only a part would tear each spin's line apart.
    """
    if not on_line:
        return parities.all_to_all(active), False
    if 2 * len(active) * (len(active) - 1) < size**2 - 1:
        return parities.returning(active), False
    return parities.reversing(range(size)), True

"""Carrying each run's Pauli errors forward through a circuit, in memory linear in its size."""

from collections.abc import Iterable
from functools import reduce
from operator import xor
from typing import NamedTuple

import numpy as np
from numba import njit

from fermiloom.circuits.gates import ROTATIONS, Gate
from fermiloom.simulation.noise.faults import Place, hazards_of, images_of
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.rows import Rows

_AXES = {name: axis for axis, name in ROTATIONS.items()}
_REVERSES = 16


class Track(NamedTuple):
    """A circuit and its noise as arrays. An error holds a Pauli for each qubit, and a spare one.

    Attributes:
        gates: For each its row of `table`, its two qubits, and its number among the rotations.
            Where a gate has no such qubit or number, it has the spare, -1.
        table: What a gate makes of the errors `a + 4 b`, plus 16 if they reverse it.
        hazards: Place `k` fails with chance `1 - exp(hazards[k] - hazards[k + 1])`.
        stops: The number of gates before each place.
        generators: Those of each place.
        measured: The factors of each measured string.
    """

    n_qubits: int
    n_rotations: int
    gates: np.ndarray
    table: np.ndarray
    hazards: np.ndarray
    stops: np.ndarray
    generators: Rows
    measured: Rows

    @property
    def chance(self) -> float:
        """That of at least one error."""
        return float(-np.expm1(-self.hazards[-1]))


def track_of(events: Iterable[Gate | Place], n_qubits: int, measured: Rows) -> Track:
    """The track of gates and places, in the order in which they come."""
    kinds: dict[str, int] = {}
    gates, places, stops, rotations = list[tuple[int, ...]](), [], [], 0
    for event in events:
        if not isinstance(event, Place):
            name, qubits, angle = event
            kind, second = kinds.setdefault(name, len(kinds)), (*qubits, -1)[1]
            gates.append((kind, qubits[0], second, -1 if angle is None else rotations))
            rotations += angle is not None
        elif event.chance:
            places.append(event)
            stops.append(len(gates))
    return Track(
        n_qubits,
        rotations,
        np.array(gates, np.int32).reshape(-1, 4),
        np.array([_action(name) for name in kinds], np.uint8).reshape(-1, 16),
        hazards_of(places),
        np.array([*stops, len(gates)], np.int64),
        Rows.of(place.generators[::-1] for place in places),
        measured,
    )


def _action(name: str) -> list[int]:
    if name in _AXES:
        return [error + _REVERSES * (error not in (0, _AXES[name])) for error in range(16)]
    images = [sum(1 << bit for bit in image) for image in images_of(name)] + [0, 0]
    return [reduce(xor, (images[bit] for bit in bits_of(error)), 0) for error in range(16)]


@njit(cache=True)
def faulty_runs(
    track: Track, count: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Marks on the reversed rotations, with a last one never set, and on the flipped outcomes.

    Each of the `count` runs has at least one error.
    """
    hazards, generators, measured = track.hazards, track.generators, track.measured
    reversed_ = np.zeros((count, track.n_rotations + 1), np.uint8)
    flipped = np.zeros((count, len(measured.starts) - 1), np.uint8)
    for run in range(count):
        errors = np.zeros(track.n_qubits + 1, np.uint8)
        clock = -np.log1p(random.random() * np.expm1(-hazards[-1]))
        place = np.searchsorted(hazards, clock, side="right") - 1
        while clock < hazards[-1]:
            own = generators.values[generators.starts[place] : generators.starts[place + 1]]
            chosen = 1 + int(random.random() * ((1 << len(own)) - 1))
            for k, factor in enumerate(own):
                errors[factor >> 2] ^= (factor & 3) * (chosen >> k & 1)
            clock = hazards[place + 1] - np.log1p(-random.random())
            last, place = place, np.searchsorted(hazards, clock, side="right") - 1
            gates = track.gates[track.stops[last] : track.stops[place]]
            _carry(errors, gates, track.table, reversed_[run])
        for string in range(flipped.shape[1]):
            for factor in measured.values[measured.starts[string] : measured.starts[string + 1]]:
                error = errors[factor >> 2]
                flipped[run, string] ^= error != 0 and error != factor & 3
    return reversed_, flipped


@njit(cache=True)
def _carry(errors: np.ndarray, gates: np.ndarray, table: np.ndarray, reversed_: np.ndarray) -> None:
    for g in range(len(gates)):
        a, b = gates[g, 1], gates[g, 2]
        error = errors[a] + 4 * errors[b]
        if error:
            after = table[gates[g, 0], error]
            errors[a], errors[b], reversed_[gates[g, 3]] = after & 3, after >> 2 & 3, after >> 4

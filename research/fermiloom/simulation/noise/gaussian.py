"""Trajectories of free fermions, which stay Gaussian whichever rotations are reversed.

A state is held as the matrix `W` of `g_a |state> = sum_k W[a, k] |k>`, for orthonormal `|k>`.
A rotation mixes two of its rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit

from fermiloom.circuits.gates import Gate
from fermiloom.circuits.system import Charge
from fermiloom.simulation.noise.bilinears import FreeCircuit, free_circuit
from fermiloom.simulation.noise.projection import number_projected
from fermiloom.simulation.noise.rotations import Turn, pulled_back
from fermimap.algebra.paulis import PauliSum
from fermimap.errors import NotApplicable


class Species(NamedTuple):
    """Modes that evolve apart from the others, and their `number`, if shots are selected by it.

    From `start`, rotation `places[k]` turns the two rows `pairs[k]` by the phase of `turns[k]`.
    """

    modes: np.ndarray
    number: int | None
    start: np.ndarray
    pairs: np.ndarray
    turns: np.ndarray
    places: np.ndarray


@dataclass(frozen=True, eq=False)
class Gaussian:
    """See `Engine`. Each of the sets of modes in `parities` keeps its parity, unless misread."""

    species: list[Species]
    parities: list[list[int]]
    name = "gaussian"

    @classmethod
    def of(cls, gates: Sequence[Gate], parities: PauliSum, charges: Sequence[Charge]) -> "Gaussian":
        """Raises `NotApplicable` unless every rotation is quadratic in the Majoranas."""
        turns, measured = pulled_back(gates, parities)
        circuit = free_circuit(turns, measured)
        for modes in (set(charge.modes) for charge in charges):
            if not all(modes.issuperset(part) or modes.isdisjoint(part) for part in circuit.parts):
                raise NotApplicable("the circuit's gates mix modes whose numbers are kept apart")
        sets: list[tuple[list[int], int | None]]
        sets = [(charge.modes, charge.value) for charge in charges if not charge.modulus]
        counted = {mode for modes, _ in sets for mode in modes}
        sets += [(part, None) for part in circuit.parts if part[0] not in counted]
        species = [_species(circuit, turns, *each) for each in sets]
        return cls(species, [charge.modes for charge in charges])

    @property
    def work(self) -> int:
        """See `Engine`."""
        return sum(len(s.modes) * (len(s.pairs) + len(s.modes) ** 2) for s in self.species)

    def read(
        self, reversed_: np.ndarray, flipped: np.ndarray, tested: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """See `Engine`."""
        kept = tested.astype(float)
        for each in self.parities:
            kept[flipped[:, each].sum(axis=1) % 2 == 1] = 0
        populations, selected = np.zeros((2, *flipped.shape))
        for modes, number, start, pairs, turns, places in self.species:
            backwards, misread = reversed_.take(places, axis=1), flipped.take(modes, axis=1)
            rows = _annihilators(start, pairs, turns, backwards, misread)
            parts = rows.view(float)
            populations[:, modes] = selected[:, modes] = np.einsum("rpk,rpk->rp", parts, parts)
            if number is not None:
                rows = rows[runs := np.flatnonzero(kept)]
                chances, given = number_projected(rows @ rows.conj().swapaxes(1, 2), number)
                selected[np.ix_(runs, modes)] = given
                kept[runs] *= chances
        return populations, selected * kept[:, None], kept


def _species(
    circuit: FreeCircuit, turns: list[Turn], modes: list[int], number: int | None
) -> Species:
    rows = {2 * mode + k: 2 * place + k for place, mode in enumerate(modes) for k in (0, 1)}
    start = np.zeros((2 * len(modes), len(modes)), complex)
    for k, (a, b, sign) in enumerate(pair for pair in circuit.start if pair.a in rows):
        start[rows[a], k], start[rows[b], k] = 1, -1j * sign
    own = [(axis, t) for t in turns if (axis := circuit.axes.get(t.string)) and axis.a in rows]
    return Species(
        np.array(modes),
        number,
        start.view(float),
        np.array([(rows[axis.a], rows[axis.b]) for axis, _ in own], np.int64).reshape(-1, 2),
        np.exp([2j * axis.sign * turn.angle for axis, turn in own]).astype(complex),
        np.array([turn.place for _, turn in own], np.int64),
    )


@njit(cache=True, nogil=True, fastmath={"contract"})
def _annihilators(
    start: np.ndarray,
    pairs: np.ndarray,
    turns: np.ndarray,
    backwards: np.ndarray,
    misread: np.ndarray,
) -> np.ndarray:
    """For each run the rows of `a_p = (g_2p + i g_2p+1) / 2`, or of `a+_p` if `p` is misread."""
    runs, size = misread.shape
    rows = np.empty((runs, size, size), np.complex128)
    for run in range(runs):
        state = start.copy()
        for k in range(len(pairs)):
            first, second = state[pairs[k, 0]], state[pairs[k, 1]]
            cos, sin = turns[k].real, -turns[k].imag if backwards[run, k] else turns[k].imag
            for j in range(2 * size):
                x, y = first[j], second[j]
                first[j], second[j] = cos * x + sin * y, cos * y - sin * x
        whole = state.view(np.complex128)
        for p in range(size):
            factor = -0.5j if misread[run, p] else 0.5j
            for j in range(size):
                rows[run, p, j] = 0.5 * whole[2 * p, j] + factor * whole[2 * p + 1, j]
    return rows

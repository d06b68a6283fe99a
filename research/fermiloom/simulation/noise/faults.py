"""Where a circuit can fail, and what each Pauli error there does to the rest of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Protocol

import numpy as np
import stim

from fermiloom.circuits.gates import Gate
from fermimap.algebra.bits import words_of
from fermimap.algebra.paulis import X, Z, bits_of
from fermimap.algebra.rows import starts_of
from fermimap.algebra.stabilizers import Pauli
from fermimap.memory import require_memory

_CERTAIN = 40.0
"""A hazard whose chance of no error is below rounding."""


class Place(NamedTuple):
    """With this chance, a product of some of the `generators`, all being equally likely.

    A generator is one Pauli, as `4 * qubit + pauli`.
    """

    chance: float
    generators: list[int]


class NoiseModel(Protocol):
    """Where a circuit can fail."""

    def with_places(self, gates: Sequence[Gate], read: Sequence[int]) -> Iterator[Gate | Place]:
        """The gates and the places among them, up to the measurement of the qubits `read`."""


@dataclass(frozen=True)
class Rates:
    """The total chance of a Pauli error, all being equally likely, and of a misread qubit.

    A qubit idles once for each layer of two-qubit gates that it has no part in, with every gate
    run as early as it can be.
    """

    two_qubit: float
    one_qubit: float = 0.0
    idle: float = 0.0
    readout: float = 0.0

    def with_places(self, gates: Sequence[Gate], read: Sequence[int]) -> Iterator[Gate | Place]:
        """See `NoiseModel`."""
        depths: dict[int, int] = defaultdict(int)

        def idle(qubit: int, until: int) -> Iterator[Place]:
            if self.idle:
                polarisation = (1 - 4 * self.idle / 3) ** (until - depths[qubit])
                yield depolarising(3 * (1 - polarisation) / 4, qubit)

        for gate in gates:
            if pair := len(gate.qubits) == 2:
                start = max(depths[qubit] for qubit in gate.qubits)
                for qubit in gate.qubits:
                    yield from idle(qubit, start)
                    depths[qubit] = start + 1
            yield gate
            if chance := self.two_qubit if pair else self.one_qubit:
                yield depolarising(chance, *gate.qubits)
        end = max(depths.values(), default=0)
        for qubit in read:
            yield from idle(qubit, end)
            yield Place(self.readout, [4 * qubit + X])


class Faults(NamedTuple):
    """Place `k` fails with chance `1 - exp(hazards[k] - hazards[k + 1])`.

    Its error is a product, other than the identity, of the generators `starts[k]:starts[k + 1]`.
    Their `effects` are rows of words, which add modulo 2: a bit for each rotation, set if it is
    reversed, and then one for each measured string, set if its outcome is flipped.
    """

    hazards: np.ndarray
    starts: np.ndarray
    effects: np.ndarray

    @property
    def chance(self) -> float:
        """That of at least one error."""
        return float(-np.expm1(-self.hazards[-1]))


def faults_of(
    gates: Sequence[Gate], n_qubits: int, measured: Sequence[Pauli], rates: Rates
) -> Faults:
    """Walk back from the measurement, keeping the effect of an X and a Z on each qubit."""
    events = list(rates.with_places(gates, range(n_qubits)))
    places = [event for event in events if isinstance(event, Place) and event.chance]
    rotation = sum(gate.angle is not None for gate in gates)
    n_bits = rotation + len(measured)
    require_memory(
        2 * len(places) * n_bits, f"the errors of {len(gates):,} gates", "use fewer steps"
    )
    effect, rows = [0] * (2 * n_qubits), list[int]()
    for bit, string in enumerate(measured, rotation):
        for part, mask in enumerate((string.z, string.x)):
            for qubit in bits_of(mask):
                effect[2 * qubit + part] ^= 1 << bit
    for event in reversed(events):
        if isinstance(event, Place):
            rows += [effect[2 * (g >> 2) + (g & 3 == Z)] for g in event.generators if event.chance]
            continue
        own = [2 * qubit + part for qubit in event.qubits for part in (0, 1)]
        if event.angle is None:
            later = [effect[g] for g in own]
            for g, image in zip(own, images_of(event.name)):
                effect[g] = 0
                for factor in image:
                    effect[g] ^= later[factor]
        else:
            rotation -= 1
            for g, commuting in zip(own, ("RX", "RZ")):
                effect[g] ^= (event.name != commuting) << rotation
    starts = starts_of([len(place.generators) for place in places])
    return Faults(hazards_of(places), starts, words_of(rows[::-1], n_bits))


def depolarising(chance: float, *qubits: int) -> Place:
    """Any Pauli error on these qubits."""
    return Place(chance, [4 * qubit + pauli for qubit in qubits for pauli in (X, Z)])


def hazards_of(places: Sequence[Place]) -> np.ndarray:
    """From 0, the running sum of `-log(1 - chance)`."""
    with np.errstate(divide="ignore"):
        hazards = np.minimum(-np.log1p([-place.chance for place in places]), _CERTAIN)
    return np.cumsum([0.0, *hazards])


@cache
def images_of(name: str) -> list[list[int]]:
    """`C g C+` for X and then Z on each qubit of a Clifford gate, as places in that same list."""
    tableau = stim.Tableau.from_named_gate(name)
    return [
        np.flatnonzero(np.column_stack(output(qubit).to_numpy())).tolist()
        for qubit in range(len(tableau))
        for output in (tableau.x_output, tableau.z_output)
    ]

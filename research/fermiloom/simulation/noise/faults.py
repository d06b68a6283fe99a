"""Where a circuit can fail, and what each Pauli error there does to the rest of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import stim

from fermiloom.circuits.gates import Gate
from fermimap.algebra.bits import words_of
from fermimap.algebra.paulis import bits_of
from fermimap.algebra.stabilizers import Pauli
from fermimap.memory import require_memory

_CERTAIN = 40.0
"""A hazard whose chance of no error is below rounding."""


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


class _Channel(NamedTuple):
    chance: float
    generators: list[int]
    """`2 q` for X on qubit `q`, and `2 q + 1` for Z."""


def faults_of(
    gates: Sequence[Gate], n_qubits: int, measured: Sequence[Pauli], rates: Rates
) -> Faults:
    """Walk back from the measurement, keeping the effect of an X and a Z on each qubit."""
    events = list(_with_channels(gates, n_qubits, rates))
    channels = [event for event in events if isinstance(event, _Channel) and event.chance]
    rotation = sum(gate.angle is not None for gate in gates)
    n_bits = rotation + len(measured)
    require_memory(
        2 * len(channels) * n_bits, f"the errors of {len(gates):,} gates", "use fewer steps"
    )
    effect, rows = [0] * (2 * n_qubits), list[int]()
    for bit, string in enumerate(measured, rotation):
        for part, mask in enumerate((string.z, string.x)):
            for qubit in bits_of(mask):
                effect[2 * qubit + part] ^= 1 << bit
    for event in reversed(events):
        if isinstance(event, _Channel):
            rows += [effect[g] for g in event.generators if event.chance]
            continue
        own = _generators(*event.qubits)
        if event.angle is None:
            later = [effect[g] for g in own]
            for g, image in zip(own, _images(event.name)):
                effect[g] = 0
                for factor in image:
                    effect[g] ^= later[factor]
        else:
            rotation -= 1
            for g, commuting in zip(own, ("RX", "RZ")):
                effect[g] ^= (event.name != commuting) << rotation
    with np.errstate(divide="ignore"):
        hazards = np.minimum(-np.log1p([-channel.chance for channel in channels]), _CERTAIN)
    return Faults(
        np.cumsum([0.0, *hazards]),
        np.cumsum([0, *(len(channel.generators) for channel in channels)]),
        words_of(rows[::-1], n_bits),
    )


def _with_channels(gates: Sequence[Gate], n_qubits: int, rates: Rates) -> Iterator[Gate | _Channel]:
    depths = [0] * n_qubits

    def idle(qubit: int, until: int) -> _Channel:
        polarisation = (1 - 4 * rates.idle / 3) ** (until - depths[qubit])
        return _Channel(3 * (1 - polarisation) / 4, _generators(qubit))

    for gate in gates:
        if pair := len(gate.qubits) == 2:
            start = max(depths[qubit] for qubit in gate.qubits)
            for qubit in gate.qubits:
                yield idle(qubit, start)
                depths[qubit] = start + 1
        yield gate
        yield _Channel(rates.two_qubit if pair else rates.one_qubit, _generators(*gate.qubits))
    for qubit in range(n_qubits):
        yield idle(qubit, max(depths))
        yield _Channel(rates.readout, [2 * qubit])


def _generators(*qubits: int) -> list[int]:
    return [2 * qubit + part for qubit in qubits for part in (0, 1)]


@cache
def _images(name: str) -> list[list[int]]:
    """`C g C+` for each generator `g` on the qubits of a Clifford gate, as generators."""
    tableau = stim.Tableau.from_named_gate(name)
    return [
        np.flatnonzero(np.column_stack(output(qubit).to_numpy())).tolist()
        for qubit in range(len(tableau))
        for output in (tableau.x_output, tableau.z_output)
    ]

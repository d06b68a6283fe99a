"""A device's own errors, as Pauli errors among the gates of a circuit on its qubits."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import stim

from fermiloom.circuits.gates import Gate
from fermiloom.hardware.calibration import Calibration
from fermiloom.simulation.noise.faults import Place, depolarising
from fermimap.algebra.paulis import X, Y, Z


@dataclass(frozen=True, eq=False)
class Calibrated:
    """See `NoiseModel`.

    Two-qubit gates run as early as they can, each just after the pulses that stand for the
    one-qubit gates before it. A qubit relaxes whenever it waits, from its first gate until all are
    measured together. It is misread with the mean of its two chances.
    """

    calibration: Calibration

    def mean_fault(self, gates: Sequence[Gate]) -> float:
        """The mean chance of an error in the two-qubit gates."""
        faults = [self.calibration.two_qubit(*g.qubits).fault for g in gates if len(g.qubits) == 2]
        return float(np.mean(faults)) if faults else 0.0

    def with_places(self, gates: Sequence[Gate], read: Sequence[int]) -> Iterator[Gate | Place]:
        """See `NoiseModel`."""
        device, free_at = self.calibration, dict[int, float]()
        waiting: dict[int, list[Gate]] = defaultdict(list)
        turned = set[int]()

        def meet(qubits: Sequence[int], targets: set[int], time: float) -> Iterator[Gate | Place]:
            """Make the qubits ready at one moment, and keep them busy for a `time` after it."""
            counts = {}
            for q in qubits:
                names = [*"H" * (q in turned), *(g.name for g in waiting[q]), *"H" * (q in targets)]
                counts[q] = _pulses(tuple(names))
            spans = {q: counts[q] * device.one_qubit(q).duration for q in qubits}
            moment = max(free_at.get(q, 0.0) + spans[q] for q in qubits)
            for q in qubits:
                if q in free_at:
                    chances = device.idle(q, max(moment - spans[q] - free_at[q], 0.0))
                    yield from (Place(p, [4 * q + axis]) for p, axis in zip(chances, (X, Y, Z)))
                yield from waiting.pop(q)
                yield from [depolarising(device.one_qubit(q).fault, q)] * counts[q]
                free_at[q] = moment + time
            turned.difference_update(qubits)
            turned.update(targets)

        for gate in gates:
            if len(gate.qubits) == 1:
                waiting[gate.qubits[0]].append(gate)
                continue
            fault, duration = device.two_qubit(*gate.qubits)
            targets = {gate.qubits[1]} if (gate.name == "CX") == self._has_cz else set()
            yield from meet(gate.qubits, targets, duration)
            yield from (gate, depolarising(fault, *gate.qubits))
        yield from meet(read, set(), 0.0)
        yield from (Place(sum(device.qubits[q].flips) / 2, [4 * q + X]) for q in read)

    @cached_property
    def _has_cz(self) -> bool:
        return any(name == "cz" for name, _ in self.calibration.gates)


@cache
def _pulses(names: tuple[str, ...]) -> int:
    """Those that one-qubit gates take together, at any angles. Rotations about Z take none."""
    z = stim.PauliString("Z")
    for name in names:
        if name in ("RX", "RY", "RZ"):
            if not z.commutes(stim.PauliString(name[1])):
                return 2
        else:
            z = stim.Tableau.from_named_gate(name)(z)
    return int(z != stim.PauliString("Z"))

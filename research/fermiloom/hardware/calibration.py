"""A Qiskit back end's calibration as plain data. Times are in seconds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from qiskit.providers import BackendV2

_ENTANGLERS = ("cz", "ecr", "cx")


class GateData(NamedTuple):
    """How long a gate takes, and the chance of a Pauli fault in it, relaxation included.

    IBM reports the average infidelity `r`. On `d` levels that is a `fault` of `r (d + 1) / d`.
    """

    fault: float = 0.0
    duration: float = 0.0


class QubitData(NamedTuple):
    """A qubit's lifetimes, with `t2 <= 2 t1`, and its chances of being misread when 0 and 1."""

    t1: float
    t2: float
    flips: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Calibration:
    """What a device reports of itself. What it leaves out counts as flawless and instant.

    Attributes:
        gates: By Qiskit's name and the qubits, `measure` among them.
    """

    qubits: tuple[QubitData, ...]
    gates: Mapping[tuple[str, tuple[int, ...]], GateData]

    def gate(self, name: str, *qubits: int) -> GateData:
        """The gate of this name."""
        return self.gates.get((name, qubits), GateData())

    def one_qubit(self, qubit: int) -> GateData:
        """A pulse, `sx`. Rotations about Z are free."""
        return self.gate("sx", qubit)

    def two_qubit(self, a: int, b: int) -> GateData:
        """A coupler's CZ, ECR or CNOT, in its better direction."""
        keys = [(name, pair) for name in _ENTANGLERS for pair in ((a, b), (b, a))]
        if not (known := [self.gates[key] for key in keys if key in self.gates]):
            raise ValueError(f"no coupler joins qubits {a} and {b}; route the circuit first")
        return min(known)

    def idle(self, qubit: int, time: float) -> tuple[float, float, float]:
        """The chances of X, Y and Z on a qubit that waits, with its relaxation Pauli-twirled.

        `px = py = (1 - exp(-t / T1)) / 4` and `pz = (1 - exp(-t / T2)) / 2 - px`.
        """
        t1, t2, _ = self.qubits[qubit]
        flip = -math.expm1(-time / t1) / 4
        return flip, flip, max(-math.expm1(-time / t2) / 2 - flip, 0.0)


@lru_cache(maxsize=8)
def calibration_of(device: "BackendV2") -> Calibration:
    """Read the device's target, and its properties for the two directions of a misreading."""
    target = device.target
    gates = {
        (name, qubits): GateData(_fault(known.error, len(qubits)), known.duration or 0.0)
        for name in target
        for qubits, known in target[name].items()
        if qubits and known
    }
    for (name, qubits), data in gates.items():
        if name == "measure":
            gates[name, qubits] = data._replace(fault=target[name][qubits].error or 0.0)
    properties = device.properties() if hasattr(device, "properties") else None
    lifetimes = target.qubit_properties or [None] * device.num_qubits

    def qubit_data(qubit: int) -> QubitData:
        t1, t2 = (getattr(lifetimes[qubit], name, None) or math.inf for name in ("t1", "t2"))
        reported = properties.qubit_property(qubit) if properties else {}
        mean = gates.get(("measure", (qubit,)), GateData()).fault
        up, down = (
            reported.get(key, [mean])[0] for key in ("prob_meas1_prep0", "prob_meas0_prep1")
        )
        return QubitData(t1, min(t2, 2 * t1), (up, down))

    return Calibration(tuple(map(qubit_data, range(device.num_qubits))), gates)


def _fault(error: float | None, n_qubits: int) -> float:
    return min((error or 0.0) * (1 + 2.0**-n_qubits), 1.0)

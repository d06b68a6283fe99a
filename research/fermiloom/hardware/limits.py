"""What IBM lets one job do, and how long a job takes."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2

MOST_SECONDS = 3 * 3600
_FREE_SECONDS = 600
_LEAST_ALLOWED, _OVERHEAD = 300, 60
_USUAL_REPETITION_DELAY = 250e-6
_USUAL_TWIRLS, _USUAL_SHOTS_A_TWIRL = 32, 64


@dataclass(frozen=True)
class Size:
    """Gates and depths are those of a job's largest circuit, as transpiled.

    `seconds` is `shots * sum over circuits (duration + repetition delay)`. It leaves out the
    queue and the service's overhead, and is None if the device does not time its gates.
    """

    circuits: int
    shots: int
    two_qubit_gates: int
    two_qubit_depth: int
    depth: int
    seconds: float | None


def size_of(circuits: "Sequence[QuantumCircuit]", shots: int, device: "BackendV2") -> Size:
    """Of a job that runs each circuit `shots` times."""
    return Size(
        len(circuits),
        shots,
        max(circuit.num_nonlocal_gates() for circuit in circuits),
        max(circuit.depth(lambda gate: len(gate.qubits) == 2) for circuit in circuits),
        max(circuit.depth() for circuit in circuits),
        _seconds(circuits, shots, device),
    )


def _seconds(circuits: "Sequence[QuantumCircuit]", shots: int, device: "BackendV2") -> float | None:
    from qiskit.exceptions import QiskitError

    delay = getattr(device.configuration(), "default_rep_delay", None) or _USUAL_REPETITION_DELAY
    try:
        return shots * sum(circuit.estimate_duration(device.target) + delay for circuit in circuits)
    except QiskitError:
        return None


def twirls(shots: int, most: int) -> tuple[int, int]:
    """The number of twirls and the shots of each, which must all have the same.

    It is the runtime's number, or up to twice that if `shots` then divides evenly. Otherwise the
    shots are rounded up, or down if that would pass `most`.
    """
    usual = min(_USUAL_TWIRLS, math.ceil(shots / _USUAL_SHOTS_A_TWIRL))
    number = next((n for n in range(usual, 2 * usual + 1) if shots % n == 0), usual)
    each = math.ceil(shots / number)
    return number, each if number * each <= most else shots // number


def allowed_seconds(estimate: float | None, halvings: int) -> int:
    """When the service should stop a job. Each halving doubles the margin on the estimate."""
    if estimate is None:
        return MOST_SECONDS
    allowed = max(_LEAST_ALLOWED, math.ceil(2 * estimate) + _OVERHEAD) << halvings
    return min(allowed, MOST_SECONDS)


def warn_if_costly(sizes: Iterable[Size]) -> None:
    """Warn of new jobs that together outlast a free account's allowance."""
    if (total := sum(size.seconds or 0 for size in sizes)) > _FREE_SECONDS:
        warnings.warn(
            f"this run takes about {total:,.0f} s of device time, and IBM's free plan allows "
            f"{_FREE_SECONDS} s; on that plan, take fewer shots or circuits",
            stacklevel=3,
        )

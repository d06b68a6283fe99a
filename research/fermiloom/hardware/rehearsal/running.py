"""Circuits in a device's own gates in, counts out."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fermiloom.hardware.calibration import calibration_of
from fermiloom.hardware.rehearsal.engines import EXACT, REMEDY, Engine, engine_for
from fermiloom.hardware.rehearsal.parts import Part, parts_of
from fermiloom.progress import track
from fermimap.memory import require_memory

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2

_HOUR = 3600e9
_MOST_HOURS = 12
_SHORT = 60e9
"""The cost up to which a circuit is one step of progress, and needs no report of its own."""


@dataclass(frozen=True)
class Rehearsal:
    """Each circuit's `counts`, with classical bit 0 on the left, and the model that gave them."""

    counts: list[dict[str, int]]
    noise_model: str


def rehearse(
    circuits: "Sequence[QuantumCircuit]",
    device: "BackendV2",
    shots: int,
    seed: int,
    *,
    twirling: bool = False,
    dynamical_decoupling: bool = False,
) -> Rehearsal:
    """Sample circuits in the device's own gates under the errors of its calibration.

    Shots are independent, and so are circuits. With `twirling`, every shot has a twirl of its own.
    """
    if shots < 1:
        raise ValueError(f"the number of shots must be at least 1, not {shots}")
    if not all(circuit.num_clbits for circuit in circuits):
        raise ValueError("a circuit measures nothing; end it with a measurement")
    widest = max((circuit.num_clbits for circuit in circuits), default=0)
    require_memory(shots * (16 * widest + 32), f"a record of {shots:,} shots", "take fewer")
    calibration = calibration_of(device)
    if dynamical_decoupling:
        circuits = _decoupled(circuits, device)
    plans = [
        {
            part: engine_for(part, calibration, shots, twirling)
            for part in parts_of(circuit, device.target)
        }
        for circuit in track(circuits, f"circuits prepared for {device.name}")
    ]
    costs = [sum(engine.cost for engine in plan.values()) for plan in plans]
    if (hours := sum(costs) / _HOUR) > _MOST_HOURS:
        raise ValueError(
            f"simulating {device.name} would take about {hours:,.0f} hours of one core; "
            f"take fewer shots or steps, {REMEDY}"
        )
    flips = np.array([qubit.flips for qubit in calibration.qubits])
    if twirling:
        flips[:] = flips.mean(axis=1, keepdims=True)
    runs: Iterable[Any] = zip(plans, circuits, np.random.default_rng(seed).spawn(len(plans)))
    if max(costs, default=0) <= _SHORT:
        runs = track(runs, f"circuits simulated on {device.name}", len(plans))
    counts = [
        _counts(plan, (shots, circuit.num_clbits), flips, random) for plan, circuit, random in runs
    ]
    joined = (engine for plan in plans for part, engine in plan.items() if len(part.qubits) > 1)
    return Rehearsal(counts, " and ".join(sorted({e.name for e in joined}, key=str.lower)) or EXACT)


def _counts(
    plan: dict[Part, Engine], shape: tuple[int, int], flips: np.ndarray, random: np.random.Generator
) -> dict[str, int]:
    bits = np.zeros(shape, np.uint8)
    for part, engine in plan.items():
        for (qubit, bit), true in zip(part.read.items(), engine.draw(random).T):
            bits[:, bit] = true ^ (random.random(len(true)) < flips[qubit, true])
    strings, numbers = np.unique((bits + ord("0")).view(f"S{shape[1]}"), return_counts=True)
    return dict(zip(strings.astype(str).tolist(), numbers.tolist()))


def _decoupled(circuits: "Sequence[QuantumCircuit]", device: "BackendV2") -> "list[QuantumCircuit]":
    """With the delays and XY4 pulses that the runtime would add."""
    from qiskit_ibm_runtime.executor.dynamical_decoupling import generate_dd_pass_manager
    from qiskit_ibm_runtime.options_models import DynamicalDecouplingOptions

    options = DynamicalDecouplingOptions(enable=True, sequence_type="XY4")
    return list(map(generate_dd_pass_manager(device, options).run, circuits))

"""Which engine runs a part of a circuit. Costs are counted, in rough nanoseconds, never timed."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fermiloom.hardware.calibration import Calibration
from fermiloom.hardware.rehearsal.channels import exact_chances
from fermiloom.hardware.rehearsal.parts import Part
from fermiloom.simulation.threads import thread_count
from fermimap.memory import require_memory

EXACT, TRAJECTORIES = "density matrix", "Pauli trajectories"
REMEDY = "choose a smaller system, or count the cost with a dry run"

_WIDEST_EXACT = 12
_ALWAYS_EXACT = 1e9
_PER_ENTRY_AND_GATE = 2.0
_PER_AMPLITUDE_AND_ROTATION = 0.6


class Engine(NamedTuple):
    """`draw(random)` gives a row for each shot: the qubits read, before any misreading."""

    name: str
    cost: float
    draw: Callable[[np.random.Generator], np.ndarray]


def engine_for(part: Part, calibration: Calibration, shots: int, twirling: bool) -> Engine:
    """The density matrix where it is quick, and otherwise the cheaper of the two."""
    width = len(part.qubits)
    engine = exact(part, calibration, shots, twirling) if width <= _WIDEST_EXACT else None
    if engine is None or engine.cost > _ALWAYS_EXACT:
        sampled = trajectories(part, calibration, shots)
        if engine is None or sampled.cost < engine.cost:
            return sampled
    require_memory(24 << 2 * width, f"simulating {width} qubits", REMEDY)
    return engine


def exact(part: Part, calibration: Calibration, shots: int, twirling: bool) -> Engine:
    """Draw from the density matrix."""

    def draw(random: np.random.Generator) -> np.ndarray:
        chances = exact_chances(part, calibration, twirling)
        outcomes = random.choice(len(chances), (shots, 1), p=chances)
        return (outcomes >> np.arange(len(part.read))[::-1] & 1).astype(np.uint8)

    pairs = sum(len(step.qubits) == 2 for step in part.steps)
    return Engine(EXACT, _PER_ENTRY_AND_GATE * pairs * 4 ** len(part.qubits), draw)


def trajectories(part: Part, calibration: Calibration, shots: int) -> Engine:
    """Follow each faulty shot's state, with relaxation Pauli-twirled."""
    from fermiloom.hardware.rehearsal.twirled import with_pauli_noise
    from fermiloom.simulation.noise.shots import sample_shots

    (circuit, noise), threads = with_pauli_noise(part, calibration), thread_count(None)
    size = (17 * threads + 48 + 2 * len(part.read)) << circuit.rank
    require_memory(size, f"simulating {len(part.qubits)} qubits", REMEDY)
    faults = sum(uniform + sum(map(sum, flips)) for uniform, flips in noise.values())
    runs = 1 - shots * math.expm1(-faults)
    rotations = sum(gate.angle is not None for gate in circuit.gates)
    return Engine(
        TRAJECTORIES,
        _PER_AMPLITUDE_AND_ROTATION * runs * (rotations + 1) * 2**circuit.rank,
        lambda random: sample_shots(circuit, noise, shots, random, threads=threads),
    )

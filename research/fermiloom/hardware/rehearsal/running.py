"""Choosing how to simulate each part of a circuit, and gathering the counts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fermiloom.hardware.calibration import calibration_of
from fermiloom.hardware.rehearsal.channels import exact_chances
from fermiloom.hardware.rehearsal.parts import parts_of
from fermiloom.progress import track
from fermimap.memory import require_memory

if TYPE_CHECKING:
    from qiskit import QuantumCircuit
    from qiskit.providers import BackendV2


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
    """Sample circuits in the device's own gates under the errors of its calibration."""
    calibration, counts = calibration_of(device), []
    randoms = np.random.default_rng(seed).spawn(len(circuits))
    for circuit, random in track(list(zip(circuits, randoms)), f"circuits on {device.name}"):
        bits = np.zeros((shots, circuit.num_clbits), np.uint8)
        for part in parts_of(circuit, device.target):
            require_memory(24 << 2 * len(part.qubits), "a density matrix", "use fewer qubits")
            chances = exact_chances(part, calibration, twirling)
            outcomes = random.choice(len(chances), shots, p=chances)
            for place, (qubit, bit) in enumerate(reversed(part.read.items())):
                true, flips = outcomes >> place & 1, np.array(calibration.qubits[qubit].flips)
                bits[:, bit] = true ^ (random.random(shots) < flips[true])
        strings, numbers = np.unique((bits + 48).view(f"S{bits.shape[1]}"), return_counts=True)
        counts.append(dict(zip(strings.astype(str).tolist(), numbers.tolist())))
    return Rehearsal(counts, "density matrix")

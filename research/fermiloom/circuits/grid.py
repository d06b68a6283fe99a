"""The split-operator step of particles on a periodic grid, with hbar = 1.

`H = sum_a p_a^2 / 2m + V(x_a) + sum_{a < b} W(|x_a - x_b|)`. Particle `a` keeps the index of its
position on qubits `a n .. a n + n - 1`, the least significant bit first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from fermiloom.circuits.diagonal import diagonal_gates, walsh_series
from fermiloom.circuits.gates import Circuit, Gate, inverse


@dataclass(frozen=True)
class Grid:
    """`2^qubits` points in `[-length / 2, length / 2)`, shared by particles of one mass."""

    qubits: int
    length: float
    particles: int = 1
    mass: float = 1.0

    @property
    def points(self) -> int:
        return 1 << self.qubits

    @property
    def spacing(self) -> float:
        return self.length / self.points

    @property
    def positions(self) -> np.ndarray:
        return self.distances - self.length / 2

    @property
    def distances(self) -> np.ndarray:
        return self.spacing * np.arange(self.points)

    @property
    def momenta(self) -> np.ndarray:
        """`2 pi k / length`, with `k` signed: the upper half of the indices is negative."""
        return 2 * np.pi * np.fft.fftfreq(self.points, self.spacing)

    @property
    def registers(self) -> list[list[int]]:
        return np.arange(self.particles * self.qubits).reshape(self.particles, -1).tolist()

    def between(self, pair: np.ndarray) -> np.ndarray:
        """`W(|x_i - x_j|)` as a matrix, from its values at `distances`."""
        indices = np.arange(self.points)
        return pair[abs(indices[:, None] - indices)]


def fourier_gates(qubits: Sequence[int]) -> list[Gate]:
    """`|j> -> sum_k exp(-2 pi i j k / N) |k> / sqrt(N)`, up to a global phase.

    There are no swaps, so the bits of `k` come out in reverse order.
    """
    gates = []
    for top in reversed(range(len(qubits))):
        target = qubits[top]
        # A controlled phase is a ZZ rotation, and a Z rotation of each qubit. Those commute with
        # all but the qubit's Hadamard gate, so they add up to one rotation on each side of it.
        before = np.pi / 2 * (1 - 0.5 ** (len(qubits) - 1 - top))
        after = np.pi / 2 * (1 - 0.5**top)
        gates += [Gate("RZ", (target,), -before)] if before else []
        gates.append(Gate("H", (target,)))
        gates += [Gate("RZ", (target,), -after)] if after else []
        for low in reversed(range(top)):
            cnot = Gate("CX", (qubits[low], target))
            gates += [cnot, Gate("RZ", (target,), np.pi / 2 ** (top - low + 1)), cnot]
    return gates


def step_parts(
    grid: Grid, potential: np.ndarray, pair: np.ndarray | None, duration: float, order: int
) -> list[tuple[str, Circuit]]:
    """The named parts of one step, in the order in which they run.

    With `T` the kinetic and `U` the potential energy, order 1 is `F+ exp(-i T t) F exp(-i U t)`.
    Order 2, Strang's, has half of the potential's phase on each side.

    Args:
        potential: `V` at `grid.positions`.
        pair: `W` at `grid.distances`, or None.
    """
    if order not in (1, 2):
        raise ValueError(f"order must be 1 or 2 (Strang) on a grid, not {order}")
    registers, n_qubits = grid.registers, grid.particles * grid.qubits

    def phases(angles: np.ndarray, places: list[list[int]]) -> Circuit:
        series = walsh_series(angles)
        gates = [gate for qubits in places for gate in diagonal_gates(series, qubits)]
        return Circuit(n_qubits, gates, -float(series[0]) * len(places))

    kick = [("potential", phases(potential * duration / order, registers))]
    if pair is not None:
        couples = [first + second for first, second in combinations(registers, 2)]
        kick.append(("pair", phases(grid.between(pair).ravel() * duration / order, couples)))
    fourier = [gate for register in registers for gate in fourier_gates(register)]
    kinetic = grid.momenta**2 / (2 * grid.mass)
    drift = [
        ("Fourier transform", Circuit(n_qubits, fourier)),
        ("kinetic", phases(kinetic * duration, [register[::-1] for register in registers])),
        ("inverse transform", Circuit(n_qubits, inverse(fourier))),
    ]
    return kick + drift + (kick if order == 2 else [])


def split_step(
    grid: Grid, potential: np.ndarray, pair: np.ndarray | None, duration: float, order: int
) -> Circuit:
    """The parts of `step_parts` as one circuit, global phase included."""
    parts = [part for _, part in step_parts(grid, potential, pair, duration, order)]
    gates = [gate for part in parts for gate in part.gates]
    return Circuit(parts[0].n_qubits, gates, sum(part.phase for part in parts))

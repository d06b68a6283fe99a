"""The product formula of system and probe, and its matrices in double precision.

    [S(dt) R(dt) C(dt)]^steps S(dt/2)

`S` evolves the system, `R = exp(+i w dt Z / 2)` the probe, and `C = exp(-i c dt A X)` couples
them. This is Strang's splitting, but for free evolution at the ends, which the probe cannot see.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from fermiloom.circuits.formulas import Stage, schedule
from fermiloom.circuits.system import Layer
from fermiloom.progress import track
from fermiloom.simulation.dense import pauli_matrix
from fermiloom.simulation.subspace.basis import Basis
from fermiloom.studies.spectrum.problem import (
    ALWAYS_DENSE,
    MOST_DIAGONALISED,
    Probe,
    Problem,
    dense_matrix,
    serial_blas,
)
from fermiloom.studies.spectrum.stepping import Stepper
from fermimap.algebra.paulis import PauliSum

WIDEST_GATE = 6
"""The most qubits in a matrix gate of qsim."""


@dataclass(frozen=True, eq=False)
class Formula:
    """`S` is a step of this `order` over the system's layers; or, with none, one exact matrix."""

    problem: Problem
    probe: Probe
    steps: int
    order: int | None
    known: dict[float, float] = field(default_factory=dict, init=False, repr=False)
    """The chances that `by_rotations` has found, so that a scan does not repeat its trials."""

    @property
    def dt(self) -> float:
        """The length of a step."""
        return self.probe.time / self.steps

    def system_stages(self, duration: float) -> list[Stage]:
        """`S(duration)`."""
        system = self.problem.system
        if self.order is None:
            return [Stage(Layer((system.hamiltonian,)), duration)]
        return schedule(system.layers, duration, 1, self.order)

    def coupling_stages(self) -> list[Stage]:
        """`C(dt)` to second order, with the probe as the qubit after the system's."""
        n = self.problem.system.n_qubits

        def with_probe(block: PauliSum) -> PauliSum:
            return PauliSum.from_terms((((*t, (n, "X")), c) for t, c in block.terms()), n + 1)

        def real(block: PauliSum) -> PauliSum:
            return PauliSum(block.n_qubits, block.strings, block.coefficients.real)

        layers = [
            Layer(tuple(real(with_probe(block)) for block in layer.blocks), layer.gauge)
            for layer in self._operator_layers()
        ]
        return schedule(layers, self.probe.coupling * self.dt, 1, 2)

    def matrices(self, matrix_of: Callable[..., np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """`S(dt/2)`, and `S(dt) C(dt)` with the probe as the highest bit."""
        exponential, angle = exponentiator(matrix_of), self.probe.coupling * self.dt
        step = exponential(self.system_stages(self.dt))
        plus, minus = (
            step @ exponential(schedule(self._operator_layers(), x * angle, 1, 2)) for x in (1, -1)
        )
        stay, flip = (plus + minus) / 2, (plus - minus) / 2
        return exponential(self.system_stages(self.dt / 2)), np.block([[stay, flip], [flip, stay]])

    @cached_property
    def basis(self) -> Basis:
        """The system's states that the layers reach, which may be more than `H_S` and `A` do."""
        layers = {stage.layer: None for stage in self.system_stages(1.0)}
        return self.problem.closure(x.blocks for x in [*layers, *self.problem.operator.layers])

    def stepper(self) -> Stepper:
        """The same steps with no matrix. Only a formula with an order has commuting layers."""
        start = np.kron(np.eye(2)[self.probe.bit], self.problem.start_on(self.basis))
        coupling = schedule(self._operator_layers(), self.probe.coupling * self.dt, 1, 2)
        opening, free = self.system_stages(self.dt / 2), self.system_stages(self.dt)
        return Stepper(self.basis, start, opening, coupling, free)

    def probe_phases(self, frequencies: np.ndarray) -> np.ndarray:
        """The diagonal of `R(dt)`, a row for each frequency."""
        return np.exp(0.5j * self.dt * np.outer(frequencies, [1, -1]))

    def _operator_layers(self) -> list[Layer]:
        operator = self.problem.operator
        # Beside the probe's X, a constant is no longer a global phase.
        constant = PauliSum.from_terms([((), operator.constant)], operator.n_qubits)
        return [*operator.layers, *([Layer((constant,))] if operator.constant else [])]


def register_matrix(n_qubits: int, *pieces: PauliSum) -> np.ndarray:
    """The sum of `pieces` on a whole register, with bit `q` for qubit `q`."""
    masks = [mask for piece in pieces for mask in piece.masks()]
    return pauli_matrix(masks, np.concatenate([piece.coefficients for piece in pieces]), n_qubits)


def exponentiator(matrix_of: Callable[..., np.ndarray]) -> Callable[[Sequence[Stage]], np.ndarray]:
    """The function from stages to their product, given the matrix of a sum of blocks."""
    diagonalised = cache(lambda layer: np.linalg.eigh(matrix_of(*layer.blocks)))

    def product(stages: Sequence[Stage]) -> np.ndarray:
        total = np.eye(len(matrix_of(PauliSum.from_terms([((), 1)], 1))), dtype=complex)
        for layer, duration in stages:
            energies, vectors = diagonalised(layer)
            total = vectors * np.exp(-1j * duration * energies) @ (vectors.conj().T @ total)
        return total

    return product


def subspace_probabilities(
    formula: Formula, frequencies: np.ndarray, threads: int = 1
) -> np.ndarray:
    """The formula's chance of a flip on the states that it can reach, by the cheaper method."""
    size, steps = len(formula.basis), formula.steps
    # Squaring a matrix is the only way through very many steps.
    is_long = size <= MOST_DIAGONALISED and steps > size**2 * math.log2(steps) / 30
    if formula.order is None or size <= ALWAYS_DENSE or is_long:
        return by_matrices(formula, frequencies)
    return by_rotations(formula, frequencies, threads)


def by_rotations(formula: Formula, frequencies: np.ndarray, threads: int) -> np.ndarray:
    """From the rotations of each layer, one after another."""
    if len(new := np.setdiff1d(frequencies, list(formula.known))):
        phases, flipped = formula.probe_phases(new), 1 - formula.probe.bit
        chances = formula.stepper().weights(phases, formula.steps, threads, flipped)
        formula.known.update(zip(new.tolist(), chances.tolist()))
    return np.array([formula.known[frequency] for frequency in frequencies.tolist()])


@serial_blas
def by_matrices(formula: Formula, frequencies: np.ndarray) -> np.ndarray:
    """From the matrix of one step."""
    problem, steps, bit, basis = formula.problem, formula.steps, formula.probe.bit, formula.basis
    opening, step = formula.matrices(lambda *pieces: dense_matrix(basis, *pieces))
    start = np.kron(np.eye(2)[bit], opening @ problem.start_on(basis))
    phases = formula.probe_phases(frequencies).repeat(len(basis), axis=1)
    if steps > len(step) * math.log2(steps):
        rows = track(phases, "frequencies")
        states = np.array([np.linalg.matrix_power(r[:, None] * step, steps) @ start for r in rows])
    else:
        states = np.tile(start, (len(phases), 1))
        for _ in track(range(steps), "steps"):
            states = phases * (states @ step.T)
    return flip_chances(states, bit)


def flip_chances(states: np.ndarray, bit: int) -> np.ndarray:
    """For each row, the weight of the half in which the probe, the highest bit, is not `bit`."""
    halves = (abs(states.reshape(len(states), 2, -1)) ** 2).sum(axis=2, dtype=float)
    return halves[:, 1 - bit] / halves.sum(axis=1)

"""Gaussian wave packets on a grid, evolved by split-operator circuits on qsim."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import combinations
from math import comb
from pathlib import Path

import numpy as np

from fermiloom.circuits.gates import Circuit, cirq_operations
from fermiloom.circuits.grid import Grid, split_step
from fermiloom.models.potentials import PAIRS, WELLS, Potential, sample
from fermiloom.progress import track
from fermiloom.simulation.qsim import compiled, engine_name
from fermiloom.studies.options import real_numbers, require_whole
from fermimap.memory import require_memory

_EDGE_PROBABILITY = 1e-3
_EDGE_SHARE = 32  # An edge is this part of the grid, and at least one point.
_BYTES_PER_AMPLITUDE = 96  # qsim's copies, and the Fourier transform in double precision.
_BYTES_PER_TERM = 4000  # Its rotations and CNOTs, as Cirq operations.


@dataclass(frozen=True)
class Packet:
    """A run. `densities` has the axes (time, particle, position), the moments (time, particle).

    Attributes:
        potential: At the `positions`.
        densities: Each particle's probability per unit length.
        widths: Standard deviations of position.
        energies: `<H>` at each time. Its drift is a sign of the splitting's error.
        two_qubit_gates: The CNOTs of one step.
        edge_probability, momentum_edge_probability: The most that any particle ever had there.
        state: The final amplitudes, with axis `a` for particle `a`.
        step: The circuit of one step.
    """

    backend: str
    order: int
    n_qubits: int
    two_qubit_gates: int
    times: np.ndarray
    positions: np.ndarray
    potential: np.ndarray
    densities: np.ndarray
    mean_positions: np.ndarray
    mean_momenta: np.ndarray
    widths: np.ndarray
    energies: np.ndarray
    edge_probability: float
    momentum_edge_probability: float
    state: np.ndarray = field(repr=False, metadata={"json": False})
    step: Circuit = field(repr=False, metadata={"json": False})


def packet(
    potential: Potential = "harmonic",
    *,
    pair: Potential | None = None,
    qubits: int = 6,
    length: float = 20.0,
    mass: float = 1.0,
    position: float | Sequence[float] = -3.0,
    momentum: float | Sequence[float] = 0.0,
    width: float | Sequence[float] = 0.7071,
    time: float = 3.0,
    steps: int = 60,
    order: int = 2,
    threads: int = 1,
    output: str | os.PathLike[str] | None = None,
) -> Packet:
    """Evolve a product of Gaussians `exp(-(x - position)^2 / (4 width^2) + i momentum x)`.

    Args:
        potential: A function of position, `2^qubits` samples, a file of them, or a name with
            parameters, such as "barrier:height=4,width=0.5".
        pair: The same for the distance between two particles.
        qubits: For each particle.
        length: Of the periodic box, which is centred on zero.
        position: One for each particle. The particles are distinguishable.
        momentum, width: One for all particles, or one for each.
        order: 1, or 2 for Strang's splitting.
        output: A .gif file for an animation.
    """
    if output is not None and Path(output).suffix.lower() != ".gif":
        raise ValueError(
            f"cannot write {output}: an animation's name ends in .gif; "
            "the command also writes .png, .pdf, .svg, .csv and .json"
        )
    centres = real_numbers("position", position)
    grid = Grid(
        require_whole("qubits", qubits, 2, 24),
        real_numbers("length", length, size=1, positive=True).item(),
        len(centres),
        real_numbers("mass", mass, size=1, positive=True).item(),
    )
    time = real_numbers("time", time, size=1).item()
    steps, threads = require_whole("steps", steps), require_whole("threads", threads, most=1024)
    order = require_whole("order", order, most=2)
    if pair is not None and grid.particles == 1:
        raise ValueError("a pair potential needs two particles or more; give a position for each")
    _require_room(grid, steps, pair is not None)
    well = sample(potential, grid.positions, WELLS, "potential")
    coupling = None if pair is None else sample(pair, grid.distances, PAIRS, "pair potential")
    state = _gaussians(
        grid,
        centres,
        real_numbers("momentum", momentum, size=grid.particles),
        real_numbers("width", width, size=grid.particles, positive=True),
    )

    step = split_step(grid, well, coupling, time / steps, order)
    backend = engine_name()
    advance = compiled(cirq_operations(step.gates), step.n_qubits, threads)
    records = [_measure(grid, state, coupling)]
    for _ in track(range(steps), "Steps"):
        # Fortran order makes particle 0 the least significant, as in the circuit.
        vector = advance(state.ravel("F").astype(np.complex64)).astype(complex)
        vector *= np.exp(1j * step.phase) / np.linalg.norm(vector)
        state = vector.reshape(state.shape, order="F")
        records.append(_measure(grid, state, coupling))

    in_x, in_p, pair_energies = map(np.array, zip(*records))
    times, means = np.linspace(0, time, steps + 1), in_x @ grid.positions
    single_energies = in_x @ well + in_p @ grid.momenta**2 / (2 * grid.mass)
    result = Packet(
        backend=backend,
        order=order,
        n_qubits=step.n_qubits,
        two_qubit_gates=step.two_qubit_gates,
        times=times,
        positions=grid.positions,
        potential=well,
        densities=in_x / grid.spacing,
        mean_positions=means,
        mean_momenta=in_p @ grid.momenta,
        widths=np.sqrt((in_x * (grid.positions - means[..., None]) ** 2).sum(-1)),
        energies=single_energies.sum(1) + pair_energies,
        edge_probability=_at_edge(in_x, times, "box", "raise the length"),
        momentum_edge_probability=_at_edge(
            np.fft.fftshift(in_p, -1), times, "momentum grid", "add qubits or take more steps"
        ),
        state=state,
        step=step,
    )
    if output is not None:
        from fermiloom.studies.packet_pictures import animate

        animate(result, output)
    return result


def _require_room(grid: Grid, steps: int, paired: bool) -> None:
    n_qubits = grid.particles * grid.qubits
    terms = grid.particles * grid.points + paired * comb(grid.particles, 2) * grid.points**2 // 2
    history = 48 * (steps + 1) * grid.particles * grid.points
    require_memory(
        (_BYTES_PER_AMPLITUDE << n_qubits) + _BYTES_PER_TERM * terms + history,
        f"a run of {steps:,} steps on {n_qubits} qubits",
        "use fewer qubits, particles or steps",
    )


def _gaussians(
    grid: Grid, centres: np.ndarray, momenta: np.ndarray, widths: np.ndarray
) -> np.ndarray:
    if abs(centres).max() >= grid.length / 2:
        raise ValueError(f"positions must lie within ±{grid.length / 2:g}; raise the length")
    if abs(momenta).max() >= np.pi / grid.spacing:
        raise ValueError(f"this grid holds momenta within ±{np.pi / grid.spacing:.4g}; add qubits")
    if widths.min() < grid.spacing / 4:
        raise ValueError(
            f"width {widths.min():g} is too narrow for points {grid.spacing:g} apart; add qubits"
        )
    x = grid.positions[:, None]
    waves = np.exp(-(((x - centres) / (2 * widths)) ** 2) + 1j * momenta * x)
    return reduce(np.multiply.outer, (waves / np.linalg.norm(waves, axis=0)).T)


def _measure(
    grid: Grid, state: np.ndarray, pair: np.ndarray | None
) -> tuple[list[np.ndarray], list[np.ndarray], float]:
    """Each particle's distributions of position and of momentum, and the energy of all pairs."""
    in_x, in_p = abs(state) ** 2, abs(np.fft.fftn(state, norm="ortho")) ** 2
    axes = range(grid.particles)
    energy = 0.0
    if pair is not None:
        joint = sum(_marginal(in_x, *couple) for couple in combinations(axes, 2))
        energy = float((joint * grid.between(pair)).sum())
    return [_marginal(in_x, a) for a in axes], [_marginal(in_p, a) for a in axes], energy


def _marginal(distribution: np.ndarray, *kept: int) -> np.ndarray:
    return distribution.sum(tuple(a for a in range(distribution.ndim) if a not in kept))


def _at_edge(distributions: np.ndarray, times: np.ndarray, where: str, remedy: str) -> float:
    """The largest probability at the two ends of the last axis, with a warning if it matters."""
    margin = max(1, distributions.shape[-1] // _EDGE_SHARE)
    edge = (distributions[..., :margin] + distributions[..., -margin:]).sum(-1).max(1)
    if edge.max() > _EDGE_PROBABILITY:
        warnings.warn(
            f"the packet reaches the edge of the {where} at time "
            f"{times[np.argmax(edge > _EDGE_PROBABILITY)]:.3g} (probability up to "
            f"{edge.max():.2g}) and wraps round; {remedy}",
            stacklevel=3,
        )
    return float(edge.max())

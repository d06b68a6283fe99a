"""Gaussian wave packets on a grid, evolved by split-operator circuits on qsim."""

import os
from collections.abc import Sequence
from math import comb

import numpy as np

from fermiloom.circuits.gates import cirq_operations
from fermiloom.circuits.grid import Grid, split_step
from fermiloom.models.potentials import PAIRS, WELLS, Potential, sample
from fermiloom.progress import track
from fermiloom.results.output import saves_output
from fermiloom.simulation.qsim.running import compiled, engine_name
from fermiloom.studies.options import real_numbers, require_whole
from fermiloom.studies.packet.result import Packet
from fermiloom.studies.packet.waves import at_edge, gaussians, measure
from fermimap.memory import require_memory

_BYTES_PER_AMPLITUDE = 96  # qsim's copies, and the Fourier transform in double precision.
_BYTES_PER_TERM = 4000  # Its rotations and CNOTs, as Cirq operations.


@saves_output(Packet)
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
        output: A file for the result: .json, .csv, a plot, or .gif for an animation.
    """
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
    state = gaussians(
        grid,
        centres,
        real_numbers("momentum", momentum, size=grid.particles),
        real_numbers("width", width, size=grid.particles, positive=True),
    )

    step = split_step(grid, well, coupling, time / steps, order)
    backend = engine_name()
    advance = compiled(cirq_operations(step.gates), step.n_qubits, threads)
    records = [measure(grid, state, coupling)]
    for _ in track(range(steps), "Steps"):
        # Fortran order makes particle 0 the least significant, as in the circuit.
        vector = advance(state.ravel("F").astype(np.complex64)).astype(complex)
        vector *= np.exp(1j * step.phase) / np.linalg.norm(vector)
        state = vector.reshape(state.shape, order="F")
        records.append(measure(grid, state, coupling))

    in_x, in_p, pair_energies = map(np.array, zip(*records))
    times, means = np.linspace(0, time, steps + 1), in_x @ grid.positions
    single_energies = in_x @ well + in_p @ grid.momenta**2 / (2 * grid.mass)
    return Packet(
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
        edge_probability=at_edge(in_x, times, "box", "raise the length"),
        momentum_edge_probability=at_edge(
            np.fft.fftshift(in_p, -1), times, "momentum grid", "add qubits or take more steps"
        ),
        state=state,
        step=step,
    )


def _require_room(grid: Grid, steps: int, paired: bool) -> None:
    n_qubits = grid.particles * grid.qubits
    terms = grid.particles * grid.points + paired * comb(grid.particles, 2) * grid.points**2 // 2
    history = 48 * (steps + 1) * grid.particles * grid.points
    require_memory(
        (_BYTES_PER_AMPLITUDE << n_qubits) + _BYTES_PER_TERM * terms + history,
        f"a run of {steps:,} steps on {n_qubits} qubits",
        "use fewer qubits, particles or steps",
    )

"""Sampling a circuit's errors, with each trajectory's outcomes averaged exactly."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain

import numpy as np

from fermiloom.circuits.formula import Formula
from fermiloom.circuits.gates import Gate
from fermiloom.circuits.preparation import preparation
from fermiloom.circuits.system import Charge, System
from fermiloom.progress import track
from fermiloom.simulation.noise.faults import Rates, faults_of
from fermiloom.simulation.noise.kernels import read_trajectories, sampled_effects
from fermiloom.simulation.noise.rotations import Rotations, rotations_of
from fermiloom.states.state import State
from fermimap.algebra.paulis import PauliSum
from fermimap.algebra.stabilizers import signed_paulis
from fermimap.memory import require_memory

_TURNS_IN_A_BATCH = 10**8


@dataclass(frozen=True, eq=False)
class Experiment:
    """After `gates`, the `parities` of the modes and the stabilizers `checks` are measured.

    A shot passes if it meets the stabilizers and the `charges`, which the start fixes.
    """

    system: System
    gates: Sequence[Gate]
    rotations: Rotations
    parities: PauliSum
    checks: PauliSum
    charges: Sequence[Charge]


@dataclass(frozen=True, eq=False)
class Trajectories:
    """Runs with at least one error, which together have probability `chance`.

    For each: its `populations`, the weight `kept` that passes every test, and `selected`, the
    populations of that part times its weight. The runs with no error give `ideal`, and pass.
    """

    chance: float
    ideal: np.ndarray
    populations: np.ndarray
    selected: np.ndarray
    kept: np.ndarray


def require_room(system: System, start: State, count: int, threads: int) -> None:
    """Refuse a model whose trajectories would not fit in memory."""
    modes = system.model.size
    rank = modes - sum(charge.modulus == 2 for charge in system.sector(start))
    states = f"the noisy state of {system.model.name}, with 2^{rank} amplitudes,"
    require_memory((17 * threads + 2 * modes) << rank, states, "use a smaller model")
    require_memory(64 * count * (modes + 1), f"a record of {count:,} trajectories", "use fewer")


def experiment(system: System, start: State, formula: Formula) -> Experiment:
    """Prepare a start and evolve it, by the circuit that a device would be given."""
    gates = [*preparation(system, start).gates, *formula.circuit(system).gates]
    parities, checks = system.encoding.readout, system.encoding.checks
    rotations = rotations_of(gates, parities)
    return Experiment(system, gates, rotations, parities, checks, system.sector(start))


def sample(
    run: Experiment, rates: Rates, count: int, random: np.random.Generator, *, threads: int = 1
) -> Trajectories:
    """Draw `count` faulty runs. They are the same for any number of threads."""
    system, rotations = run.system, run.rotations
    modes, n_rotations = system.model.size, len(rotations.angles)
    measured = signed_paulis(run.parities) + signed_paulis(run.checks)
    faults = faults_of(run.gates, system.n_qubits, measured, rates)
    charges = _table(run.charges, modes)

    def read(effects: np.ndarray) -> tuple[np.ndarray, ...]:
        bits = np.unpackbits(effects.view(np.uint8), axis=1, bitorder="little")
        parts = np.split(bits, [n_rotations, n_rotations + modes], axis=1)
        reversed_, flipped, failed = map(np.ascontiguousarray, parts)
        populations, selected, kept = read_trajectories(rotations, reversed_, flipped, charges)
        passes = failed.sum(axis=1) == 0
        return populations, selected * passes[:, None], kept * passes

    flawless = read(np.zeros((1, faults.effects.shape[1]), np.uint64))
    if not faults.chance:
        return Trajectories(0.0, flawless[0][0], *(part.repeat(2, axis=0) for part in flawless))
    turns = len(rotations.occupations) * (len(rotations.flips) + modes)
    size = int(np.clip(_TURNS_IN_A_BATCH // turns, 1, 256))
    batches = [min(size, count - done) for done in range(0, count, size)]
    rounds = [batches[k : k + 4 * threads] for k in range(0, len(batches), 4 * threads)]
    with ThreadPoolExecutor(threads) as pool:
        results = chain.from_iterable(
            pool.map(read, [sampled_effects(faults, n, random) for n in sizes]) for sizes in rounds
        )
        title = f"batches of trajectories at error rate {rates.two_qubit:g}"
        columns = zip(*track(results, title, len(batches)))
    return Trajectories(faults.chance, flawless[0][0], *map(np.concatenate, columns))


def _table(charges: Sequence[Charge], modes: int) -> np.ndarray:
    """The rows that the kernel tests, without the parities that follow from the numbers."""
    numbers = [set(charge.modes) for charge in charges if not charge.modulus]
    rows = [
        [*np.isin(range(modes), own), value, modulus - 1]
        for own, value, modulus in charges
        if not modulus or sum(len(s) for s in numbers if s.issubset(own)) < len(own)
    ]
    return np.array(rows, np.int64).reshape(-1, modes + 2)

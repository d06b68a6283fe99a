"""Sampling a circuit's errors, with each trajectory's outcomes averaged exactly."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import chain
from typing import Literal, Protocol

import numpy as np
from threadpoolctl import threadpool_limits

from fermiloom.circuits.gates import Gate
from fermiloom.progress import track
from fermiloom.simulation.noise.faults import NoiseModel
from fermiloom.simulation.noise.tracks import faulty_runs, track_of
from fermimap.algebra.paulis import PauliSum

_WORK_IN_A_BATCH = 10**8


class Engine(Protocol):
    """A way to run one circuit, whose start fixes some numbers and parities of the modes."""

    @property
    def name(self) -> str:
        """A word for a report."""

    @property
    def work(self) -> int:
        """About the number of operations in one run."""

    def read(
        self, reversed_: np.ndarray, flipped: np.ndarray, tested: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each run `<n>`, `<K n>` and `<K>`, with these rotations reversed and modes misread.

        `K` projects on the start's numbers and parities, but is 0 in a run that is not `tested`.
        """


@dataclass(frozen=True, eq=False)
class Experiment:
    """After `gates`, the `qubits` are read for the modes' `parities` and the stabilizers `checks`.

    A shot passes if it meets the stabilizers, and the numbers and parities that the engine tests.
    """

    gates: Sequence[Gate]
    qubits: Sequence[int]
    parities: PauliSum
    checks: PauliSum
    engine: Engine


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


def sample(
    run: Experiment,
    noise: NoiseModel,
    count: int,
    random: np.random.Generator,
    *,
    threads: int = 1,
    only: Literal["populations", "selected"] | None = None,
) -> Trajectories:
    """Draw `count` faulty runs. They are the same for any number of threads.

    It saves time to ask for `only` the populations, or only what is selected and kept.
    """
    modes, measured = len(run.parities), run.parities.strings.followed_by(run.checks.strings)
    faults = track_of(noise.with_places(run.gates, run.qubits), run.parities.n_qubits, measured)

    def read(marks: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, ...]:
        reversed_, outcomes = marks
        tested = (outcomes[:, modes:].sum(axis=1) == 0) & (only != "populations")
        needed = tested | (only != "selected")
        found = run.engine.read(reversed_[needed], outcomes[needed, :modes].copy(), tested[needed])
        parts = tuple(np.zeros((len(needed), *part.shape[1:])) for part in found)
        for part, values in zip(parts, found):
            part[needed] = values
        return parts

    unmarked = np.zeros((1, faults.n_rotations + 1), np.uint8), np.zeros((1, modes), np.uint8)
    size = int(np.clip(_WORK_IN_A_BATCH // run.engine.work, 1, 256))
    batches = [min(size, count - done) for done in range(0, count, size)]
    rounds = [batches[k : k + 4 * threads] for k in range(0, len(batches), 4 * threads)]
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(threads) as pool:
        ideal = run.engine.read(*unmarked, np.zeros(1, bool))[0][0]
        if not faults.chance:
            return Trajectories(
                0.0, ideal, np.array([ideal] * 2), np.array([ideal] * 2), np.ones(2)
            )
        results = chain.from_iterable(
            pool.map(read, [faulty_runs(faults, n, random) for n in sizes]) for sizes in rounds
        )
        columns = zip(*track(results, "batches of trajectories", len(batches)))
    return Trajectories(faults.chance, ideal, *map(np.concatenate, columns))

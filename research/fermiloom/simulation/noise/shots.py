"""Shots of any circuit under Pauli noise. Each faulty shot has a trajectory of its own."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain
from typing import NamedTuple

import numpy as np
from numba import njit

from fermiloom.progress import track
from fermiloom.simulation.noise.faults import Faults, Rates, faults_of
from fermiloom.simulation.noise.kernels import final_state, sampled_effects
from fermiloom.simulation.noise.readable import Readable
from fermiloom.simulation.noise.rotations import Rotations, rotations_of
from fermimap.algebra.stabilizers import signed_paulis

_TURNS_IN_A_BATCH = 10**8
_NEVER_QUITE = 1 - 1e-15


class PauliNoise(NamedTuple):
    """Independent errors after a gate.

    Attributes:
        uniform: The chance of a Pauli error on its qubits, all being equally likely.
        flips: For each of its qubits, the chances of an X, of a Y and of a Z.
    """

    uniform: float
    flips: Sequence[tuple[float, float, float]]


def sample_shots(
    circuit: Readable,
    noise: Mapping[int, PauliNoise],
    shots: int,
    random: np.random.Generator,
    *,
    threads: int = 1,
) -> np.ndarray:
    """A row of bits for each shot, with `noise[k]` after gate `k`; the same for any threads."""
    rotations, faults = rotations_of(circuit.gates, circuit.parities), _faults(circuit, noise)
    n_rotations, (size, n_read) = len(rotations.angles), rotations.occupations.shape

    def read(batch: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        bits = np.unpackbits(batch[0].view(np.uint8), axis=1, bitorder="little")
        states = _outcomes(rotations, np.ascontiguousarray(bits[:, :n_rotations]), batch[1])
        return rotations.occupations[states] ^ bits[:, n_rotations : n_rotations + n_read]

    faulty = random.binomial(shots, faults.chance)
    weights = np.square(final_state(rotations, np.zeros(n_rotations, np.uint8))).reshape(-1, 2)
    flawless = random.choice(size, shots - faulty, p=weights.sum(axis=1) / weights.sum())
    most = int(np.clip(_TURNS_IN_A_BATCH // (size * (len(rotations.flips) + 1)), 1, 1024))
    sizes = [min(most, faulty - done) for done in range(0, faulty, most)]
    rounds = [sizes[k : k + 4 * threads] for k in range(0, len(sizes), 4 * threads)]
    with ThreadPoolExecutor(threads) as pool:
        batches = chain.from_iterable(
            pool.map(read, [(sampled_effects(faults, n, random), random.random(n)) for n in counts])
            for counts in rounds
        )
        rows = list(track(batches, "batches of noisy trajectories", len(sizes)))
    return random.permutation(np.concatenate([rotations.occupations[flawless], *rows]))


def _faults(circuit: Readable, noise: Mapping[int, PauliNoise]) -> Faults:
    measured = signed_paulis(circuit.parities)
    every = faults_of(circuit.gates, circuit.parities.n_qubits, measured, Rates(0.5, 0.5))
    places: list[tuple[float, np.ndarray]] = []
    for gate, (uniform, flips) in noise.items():
        # Backwards, a gate's rows are the effects of X and of Z on each of its qubits.
        rows = every.effects[every.starts[gate] : every.starts[gate + 1]][::-1]
        places.append((uniform, rows))
        for chances, (x, z) in zip(flips, rows.reshape(len(flips), 2, 1, -1)):
            places += zip(chances, (x, x ^ z, z))
    places = [place for place in places if place[0] > 0]
    return Faults(
        np.cumsum([0.0, *(-np.log1p(-min(chance, _NEVER_QUITE)) for chance, _ in places)]),
        np.cumsum([0, *(len(rows) for _, rows in places)]),
        np.concatenate([every.effects[:0], *(rows for _, rows in places)]),
    )


@njit(cache=True, nogil=True)
def _outcomes(rotations: Rotations, reversed_: np.ndarray, draws: np.ndarray) -> np.ndarray:
    """For each run, the state at which the cumulative probability passes its draw."""
    outcomes = np.zeros(len(draws), np.int64)
    for run, left in enumerate(draws):
        for j, part in enumerate(final_state(rotations, reversed_[run])):
            if part:
                outcomes[run] = j >> 1
                left -= part * part
                if left < 0:
                    break
    return outcomes

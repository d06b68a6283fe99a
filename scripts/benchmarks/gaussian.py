"""Seconds for the populations of free fermions at ten times, beside a plain script with `expm`.

The script is given the hopping matrix, treats each spin apart, and has no Trotter error.
"""

import numpy as np
from scipy.linalg import expm

from benchmarks.simulation import checked_error
from benchmarks.simulators import STEPS, TIME, ours
from benchmarks.timing import THREADS, Row, best_time, compared, in_process
from fermiloom.models.load import load_model
from fermiloom.states.bits import initial_bits
from fermiloom.states.free import one_body_part

PACKAGES = ("numpy", "scipy")
LATTICES = ("10x10", "30x30")


def run() -> list[Row]:
    return [in_process(n, _measure, n, lattice) for n in THREADS for lattice in LATTICES]


def _measure(threads: int, lattice: str) -> Row:
    model = load_model("hubbard", lattice=lattice, u=0)
    h, bits = one_body_part(model), np.array(initial_bits(model, "neel"))
    seconds, populations = best_time(ours(model, "neel", threads, "gaussian"))
    peer_seconds, exact = best_time(lambda: _with_expm(h, bits))
    row = {"work": f"Hubbard {lattice} at u = 0", "threads": threads, "peer": "SciPy's expm"}
    error = checked_error(populations, exact, f"Fermiloom on {lattice}")
    return row | compared(seconds, peer_seconds) | {"error": error}


def _with_expm(h: np.ndarray, bits: np.ndarray) -> np.ndarray:
    populations = np.tile(bits.astype(float), (STEPS + 1, 1))
    for spin in (0, 1):
        step = expm(-1j * TIME / STEPS * h[spin::2, spin::2])
        orbitals = np.eye(len(step))[:, bits[spin::2] == 1]
        for row in populations[1:]:
            orbitals = step @ orbitals
            row[spin::2] = (abs(orbitals) ** 2).sum(axis=1)
    return populations

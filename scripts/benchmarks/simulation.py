"""Seconds for ten second-order steps, with the populations after each."""

from typing import Any

import numpy as np

from benchmarks.simulators import PEERS, ours
from benchmarks.timing import THREADS, Row, best_time, compared, in_process, rounded
from fermiloom.models.load import load_model

PACKAGES = ("cirq-core", "qsimcirq", "ffsim", "qulacs", "numba")
TOLERANCE = 0.05
"""The Trotter error allowed in a population, as a share of the largest change in any."""
_XYZ = {"lattice": "22", "set": "jx=1,jy=0.7,jz=0.4"}
WORK: dict[str, tuple[str, dict[str, Any], str, str, str]] = {
    "XYZ chain of 22": ("xyz", _XYZ, "neel", "qsim", "Cirq and qsim"),
    "Hubbard 3x3": ("hubbard", {"lattice": "3x3"}, "neel", "qsim", "Cirq and qsim"),
    "Hubbard 3x4": ("hubbard", {"lattice": "3x4"}, "neel", "subspace", "ffsim"),
    "Water STO-3G": ("water", {}, "hf", "subspace", "Qulacs"),
}
"""The model, its options, the initial state, our back end and the peer."""


def run() -> list[Row]:
    references = in_process(max(THREADS), _references, max(THREADS))
    return [row for n in THREADS for row in in_process(n, _measure, n, references)]


def checked_error(populations: np.ndarray, reference: np.ndarray, who: str) -> float:
    """The largest error in a population. Term orders differ, so Trotter errors do too."""
    error, change = abs(populations - reference).max(), abs(reference - reference[0]).max()
    if not error <= TOLERANCE * change:
        raise RuntimeError(f"{who} is off by {error:.3g}, in populations that move by {change:.3g}")
    return rounded(error)


def _references(threads: int) -> dict[str, np.ndarray]:
    return {
        work: ours(load_model(name, **options), initial, threads, backend, order=4)()
        for work, (name, options, initial, backend, _) in WORK.items()
    }


def _measure(threads: int, references: dict[str, np.ndarray]) -> list[Row]:
    rows = []
    peer_seconds: float | None
    peer_error: float | None
    for work, (name, options, initial, backend, peer) in WORK.items():
        model = load_model(name, **options)
        seconds, populations = best_time(ours(model, initial, threads, backend))
        error = checked_error(populations, references[work], f"Fermiloom on {work}")
        try:
            peer_seconds, populations = best_time(PEERS[peer](model, initial, threads))
            peer_error = checked_error(populations, references[work], f"{peer} on {work}")
        except ModuleNotFoundError:
            peer_seconds = peer_error = None
        row = {"work": work, "backend": backend, "threads": threads, "peer": peer}
        errors = {"error": error, "peer_error": peer_error}
        rows.append(row | compared(seconds, peer_seconds) | errors)
    return rows

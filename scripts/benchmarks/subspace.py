"""The largest exact work: a step of Hubbard 4x4, and the ground state of 4x3, at half filling."""

from time import perf_counter

import numpy as np

import fermiloom
from benchmarks.simulators import ffsim
from benchmarks.timing import THREADS, Row, best_time, compared, in_process, peak_megabytes

PACKAGES = ("ffsim", "quspin", "numba")
STEP = 0.1
TOLERANCE = 0.01
"""Between the two populations after a step, whose Trotter errors differ."""


def run() -> list[Row]:
    rows = []
    for work, peer, ours, theirs, tolerance, counts in (
        ("Hubbard 4x3, ground state", "QuSpin", _ground, _quspin_ground, 1e-8, THREADS),
        ("Hubbard 4x4, one step", "ffsim", _step, _ffsim_step, TOLERANCE, THREADS[-1:]),
    ):
        for threads in counts:
            seconds, answer, megabytes = in_process(threads, ours)
            peer_seconds, expected, peer_megabytes = in_process(threads, theirs)
            if not np.allclose(answer, expected, rtol=0, atol=tolerance):
                raise RuntimeError(f"{work}: {answer} differs from {peer}'s {expected}")
            row = {"work": work, "threads": threads, "peer": peer} | compared(seconds, peer_seconds)
            rows.append(row | {"megabytes": megabytes, "peer_megabytes": peer_megabytes})
    return rows


def _ground() -> tuple[float, float | None, int]:
    model = fermiloom.hubbard("4x3")
    seconds, state = best_time(lambda: fermiloom.ground_state(model, electrons=12, spin=0))
    return seconds, state.energy, peak_megabytes()


def _quspin_ground() -> tuple[float, float, int]:
    """Its basis of two species, a real sparse matrix with no checks, and ARPACK."""
    from quspin.basis import spinful_fermion_basis_1d
    from quspin.operators import hamiltonian

    edges = fermiloom.hubbard("4x3").lattice.edges
    hops = [[-1.0, i, j] for edge in edges for i, j in (edge, edge[::-1])]
    static = [["+-|", hops], ["|+-", hops], ["n|n", [[4.0, i, i] for i in range(12)]]]
    unchecked = {"check_symm": False, "check_herm": False, "check_pcon": False}

    def solve() -> float:
        basis = spinful_fermion_basis_1d(12, Nf=(6, 6))
        matrix = hamiltonian(static, [], basis=basis, dtype=np.float64, **unchecked)
        return float(matrix.eigsh(k=1, which="SA", tol=1e-10)[0][0])

    return *best_time(solve), peak_megabytes()


def _step() -> tuple[float, np.ndarray, int]:
    """One run, after a small lattice has loaded the kernels."""
    for lattice in ("3x2", "4x4"):
        start = perf_counter()
        result = fermiloom.evolve(
            "hubbard", lattice=lattice, time=STEP, steps=1, backend="subspace"
        )
    return perf_counter() - start, result.populations, peak_megabytes()


def _ffsim_step() -> tuple[float, np.ndarray, int]:
    for lattice in ("3x2", "4x4"):
        simulate = ffsim(fermiloom.hubbard(lattice), "neel", 0, time=STEP, steps=1)
        start = perf_counter()
        populations = simulate()
    return perf_counter() - start, populations, peak_megabytes()

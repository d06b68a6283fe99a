"""Warm timings, in processes whose number of threads is fixed before any library loads."""

import gc
import os
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any, TypeVar
from unittest.mock import patch

T = TypeVar("T")
Row = dict[str, Any]

THREADS = (1, 2)
_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON", "QULACS")
_MOST_RUNS = 10
_ENOUGH_SECONDS = 1.0


def in_process(threads: int, function: Callable[..., T], *arguments: Any) -> T:
    """Call a function in a new interpreter that is limited to this many threads."""
    limits = {f"{library}_NUM_THREADS": str(threads) for library in _LIBRARIES}
    with (
        patch.dict(os.environ, limits),
        TemporaryDirectory() as folder,  # ferrmion leaves a log in the working directory.
        ProcessPoolExecutor(1, get_context("spawn"), os.chdir, (folder,)) as pool,
    ):
        return pool.submit(function, *arguments).result()


def best_time(work: Callable[[], T]) -> tuple[float, T]:
    """The least seconds that the work took, and its answer. The first run is there to warm up."""
    times: list[float] = []
    while len(times) < _MOST_RUNS and sum(times[1:]) < _ENOUGH_SECONDS:
        answer = []  # Frees the last answer, outside the timing and before the next is made.
        gc.collect(1)
        start = perf_counter()
        answer.append(work())
        times.append(perf_counter() - start)
    return min(times), answer[0]


def peak_megabytes() -> int:
    """The most memory that this process has held, with the interpreter and its libraries."""
    if sys.platform == "darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 10**6
    # On Linux, getrusage would count the parent's memory too.
    kibibytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return int(kibibytes) * 1024 // 10**6


def compared(seconds: float, peer_seconds: float | None) -> Row:
    """The two times, and how many times as fast Fermiloom is."""
    if peer_seconds is None:
        return {"seconds": rounded(seconds), "peer_seconds": "missing", "ratio": None}
    figures = {"seconds": seconds, "peer_seconds": peer_seconds, "ratio": peer_seconds / seconds}
    return {name: rounded(value) for name, value in figures.items()}


def rounded(value: float) -> float:
    return float(f"{value:.3g}")

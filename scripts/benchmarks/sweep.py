"""Milliseconds that a sweep adds to each point, beside a bare loop over the same study."""

from time import perf_counter
from typing import Any

import fermiloom
from benchmarks.timing import Row, in_process, rounded

PACKAGES = ("distributed",)
SIZES = (1_000, 10_000)
FIXED: dict[str, Any] = {"model": "xyz", "lattice": 2}


def run() -> list[Row]:
    return in_process(1, _measure)


def _measure() -> list[Row]:
    fermiloom.encode(**FIXED)
    rows = []
    for size in SIZES:
        fields = [(k + 1) / size for k in range(size)]
        start = perf_counter()
        expected = [fermiloom.encode(**FIXED, hz=hz).total_weight for hz in fields]
        bare = (perf_counter() - start) * 1000 / size
        plan = {"command": "encode", **FIXED, "vary": {"hz": fields}}
        for where, folder, workers in (
            ("in process", "here", None),
            ("rerun", "here", None),
            ("two workers", "there", 2),
        ):
            start = perf_counter()
            result = fermiloom.sweep(plan, f"{folder}-{size}", workers=workers)
            each = (perf_counter() - start) * 1000 / size
            if [row["total_weight"] for row in result.rows] != expected:
                raise RuntimeError("the sweep and the bare loop disagree")
            overhead = each - bare * result.computed / size / (workers or 1)
            times = {"bare_ms": bare, "sweep_ms": each, "overhead_ms": overhead}
            rows.append({"points": size, "run": where} | {k: rounded(t) for k, t in times.items()})
    return rows

"""How many threads a simulator may use."""

import os
from numbers import Integral


def thread_count(threads: int | None) -> int:
    """The number of threads to use: by default every core that this process may use."""
    if threads is None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        limit = os.environ.get("OMP_NUM_THREADS", "")
        return int(limit) if limit.isdecimal() and int(limit) else cores or 1
    if not isinstance(threads, Integral) or not 1 <= threads <= 4096:
        raise ValueError(
            f"the number of threads must be a whole number from 1 to 4096, not {threads}"
        )
    return int(threads)

"""Independent tasks, in this process or on the workers of a Dask cluster."""

import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from itertools import islice
from numbers import Integral
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

from fermiloom.progress import track

Item = TypeVar("Item")
Value = TypeVar("Value")

_THREAD_LIMITS = {
    **{f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMBA")},
    "VECLIB_MAXIMUM_THREADS": "1",
}
_MOST_WORKERS = 1024
_LEAST_WINDOW = 256  # Tasks that are submitted and not yet gathered.
_CONNECTION_SECONDS = 15


@dataclass(frozen=True)
class Executor:
    """Runs tasks through a Dask `client`; or, with none, here and one after another."""

    client: Any = None

    def completed(
        self, function: Callable[[Item], Value], items: Iterable[Item]
    ) -> Iterator[tuple[Item, Value | Exception]]:
        """Each item as it finishes, with its value or the error that it met.

        Items are drawn only as they are needed.
        """
        if self.client is None:
            return ((item, _attempt(function, item)) for item in items)
        return self._remotely(partial(_attempt_on_one_thread, function), iter(items))

    def map(
        self, function: Callable[[Item], Value], items: Sequence[Item], description: str
    ) -> list[Value]:
        """The values in the order of the items. The first error to arrive is raised."""
        values = {}
        arrivals = self.completed(partial(_on_second, function), enumerate(items))
        for (index, _), value in track(arrivals, description, len(items)):
            if isinstance(value, Exception):
                raise value
            values[index] = value
        return [values[index] for index in range(len(items))]

    def _remotely(self, task: Callable[..., Any], items: Iterator[Item]) -> Iterator[Any]:
        from distributed import KilledWorker, as_completed

        running: dict[Any, Item] = {}
        arrivals, suspects = as_completed(loop=self.client.loop), []

        def submit(batch: list[Item]) -> list[Any]:
            # Bound beforehand, since Dask would search bare tuples and lists for tasks.
            calls = [partial(task, item) for item in batch]
            return self.client.map(_call, calls, pure=False)

        window = 0
        while True:
            if len(running) <= window // 2:
                window = _LEAST_WINDOW + 4 * len(self.client.nthreads())
                batch = list(islice(items, max(window - len(running), 0)))
                futures = submit(batch)
                running.update(zip(futures, batch))
                arrivals.update(futures)
            if not running:
                break
            finished = arrivals.next_batch()
            for future, value in zip(finished, self._values(finished)):
                item = running.pop(future)
                future.release()
                if isinstance(value, KilledWorker):
                    suspects.append(item)
                else:
                    yield item, value
        # Dask blames every task that was queued on a dying worker. Alone, only the cause fails.
        for item in suspects:
            (value,) = self._values(submit([item]))
            if isinstance(value, KilledWorker):
                value = ChildProcessError(self._cause_of_death())
            yield item, value

    def _cause_of_death(self) -> str:
        cause = "its worker died each time, perhaps for lack of memory"
        with suppress(Exception):  # A scheduler may refuse to run functions.
            # A lambda is sent by value, so the scheduler needs no Fermiloom of its own.
            limit = self.client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.worker_ttl)
            if limit:
                cause += (
                    f", or a kernel outlasted the scheduler's worker-ttl of {limit:g} s; "
                    "start it with DASK_DISTRIBUTED__SCHEDULER__WORKER_TTL=None"
                )
        return cause

    def _values(self, futures: Sequence[Any]) -> list[Any]:
        try:
            return self.client.gather(list(futures))
        except CancelledError as error:
            raise ConnectionError("the scheduler was lost; start it, and run again") from error
        except Exception as error:
            if len(futures) == 1:
                return [error]
            return [value for future in futures for value in self._values([future])]


def wants_cluster(workers: int | None, scheduler: str | None) -> bool:
    """Whether these options ask for a cluster. Refuses those that could not give one."""
    if workers is None and scheduler is None:
        return False
    if workers is not None and scheduler is not None:
        raise ValueError("a scheduler has its own workers; give workers or a scheduler, not both")
    whole = isinstance(workers, Integral) and not isinstance(workers, bool)
    if workers is not None and not (whole and 1 <= workers <= _MOST_WORKERS):
        raise ValueError(f"workers must be a whole number from 1 to {_MOST_WORKERS}, not {workers}")
    if scheduler is not None and not (isinstance(scheduler, str) and scheduler.strip()):
        raise ValueError(
            f"the scheduler must be an address like tcp://HOST:8786, not {scheduler!r}"
        )
    try:
        import distributed  # noqa: F401
    except ImportError as error:
        raise ValueError(
            "workers and schedulers need the cluster extra: pip install 'fermiloom[cluster]', "
            "or set FERMILOOM_EXTRA=cluster for scripts/run"
        ) from error
    return True


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """Start `workers` processes on loopback, join the cluster at `scheduler`, or do neither."""
    if not wants_cluster(workers, scheduler):
        yield Executor()
        return
    from distributed import Client

    with ExitStack() as stack:
        address = scheduler or stack.enter_context(_local_cluster(workers or 1))
        try:
            client = Client(address, timeout=_CONNECTION_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise ValueError(
                f"cannot reach a Dask scheduler at {address}; start one, or check the address"
            ) from error
        stack.callback(client.close)
        if scheduler and not client.nthreads():
            logging.getLogger("fermiloom").info("Waiting for workers to join %s", scheduler)
        yield Executor(client)


@contextmanager
def limited_threads(count: int) -> Iterator[None]:
    """Hold BLAS, OpenMP and Numba to `count` threads. qsim takes its number as an argument."""
    import numba
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be loaded by now.

    before = numba.get_num_threads()
    numba.set_num_threads(min(count, numba.config.NUMBA_NUM_THREADS))
    try:
        with _thread_pools(len(sys.modules)).limit(limits=count):
            yield
    finally:
        numba.set_num_threads(before)


@lru_cache(1)
def _thread_pools(_modules_loaded: int) -> Any:
    """The search takes milliseconds, and only an import can change what it finds."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def _local_cluster(workers: int) -> Iterator[Any]:
    import dask
    from distributed import LocalCluster

    settings: dict[str, Any] = {
        "distributed.scheduler.allowed-failures": 1,
        # A compiled kernel may hold the interpreter for longer than any heartbeat.
        "distributed.scheduler.worker-ttl": None,
        "distributed.scheduler.http.routes": [],
        "distributed.worker.http.routes": [],
        "distributed.worker.profile.enabled": False,
    }
    environment = dict(os.environ)
    # Workers inherit these, and so do those that replace dead ones.
    os.environ.update(_THREAD_LIMITS)
    try:
        with (
            TemporaryDirectory(prefix="fermiloom-", ignore_cleanup_errors=True) as scratch,
            dask.config.set({**settings, "temporary-directory": scratch}),
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                # Dask opens this port even with no dashboard and no routes to serve.
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            ) as cluster,
        ):
            yield cluster
    finally:
        for name in os.environ.keys() - environment.keys():
            del os.environ[name]
        os.environ.update(environment)


def _attempt(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    try:
        return function(item)
    except Exception as error:
        return error


def _attempt_on_one_thread(function: Callable[[Item], Value], item: Item) -> Value | Exception:
    with limited_threads(1):
        return _attempt(function, item)


def _on_second(function: Callable[[Item], Value], pair: tuple[int, Item]) -> Value:
    return function(pair[1])


def _call(task: Callable[[], Value]) -> Value:
    return task()

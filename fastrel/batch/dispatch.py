"""Hands scenarios or draws to threads, an executor or a Dask client, and gives their outcomes back in order.

The default is threads: a scenario spends most of its time in compiled loops that release the GIL, and unlike
processes they need no `__main__` guard, no pickling and no second copy of the model. Placing tasks, and
running them again when a worker dies, is left to the executor. This module only cuts the rows into tasks and
keeps few of them in flight, so that memory does not grow with their number.
"""

import contextlib
import functools
import math
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any, Protocol, TypeVar

import fastrel
from fastrel._errors import ModelError
from fastrel._extras import loaded
from fastrel._threads import worker_count
from fastrel.batch.loss import explaining

Key = TypeVar("Key")
Outcome = TypeVar("Outcome")

_TASK_SECONDS = 0.2  # hides Dask's few milliseconds for each task, and leaves little idle at the end
_TASK_ROWS = 10_000  # of results, roughly
_TASK_SCENARIOS = 256
_TASKS_PER_WORKER = 4  # in flight: the others work on while the oldest task is awaited
_RECOUNT_SECONDS = 5  # between two looks at the size of a Dask cluster

_unpacking = threading.Lock()


class Plan(Protocol[Outcome]):
    """The work, which can be pickled. Each outcome has a count of `rows`, as a measure of its memory."""

    def outcomes(self, rows: Sequence[Any], stop: list[bool]) -> list[Outcome]: ...


def outcomes(
    plan: Plan[Outcome], rows: Iterable[tuple[Key, Any]], count: int, workers: int | None, executor: Any
) -> Generator[tuple[Key, Outcome], None, None]:
    """The outcome of each of the `count` rows, with its key. Closing the generator stops the work.

    An executor that fails raises `ExecutorLost`.
    """
    threads = check_executor(executor, workers)
    if executor is not None:
        adapted = _adapt(executor, workers)
        with explaining(executor):
            yield from _in_order(plan, rows, count, *adapted)
    elif min(threads, count) <= 1:
        yield from _in_order(plan, rows, count, _Deferred, lambda: 1)
    else:
        pool = ThreadPoolExecutor(threads, "fastrel-sweep")
        try:
            yield from _in_order(plan, rows, count, pool.submit, lambda: threads)
        finally:
            pool.shutdown(cancel_futures=True)


def check_executor(executor: Any, workers: int | None) -> int:
    """The number of threads to use if there is no `executor`, once both arguments are checked."""
    if executor is not None and (
        isinstance(executor, type) or not callable(getattr(executor, "submit", None))
    ):
        raise ModelError(
            f"executor must be a concurrent.futures executor or a Dask client, not {executor!r:.60}"
        )
    return worker_count(workers)


def _adapt(executor: Any, workers: int | None) -> tuple[Callable[..., Any], Callable[[], int]]:
    """How to submit a task to `executor`, and how to tell the number of its workers."""
    is_dask = isinstance(executor, loaded("distributed", "Client"))
    # Dask would hash each task's arguments to look for repeats.
    submit = functools.partial(executor.submit, pure=False) if is_dask else executor.submit
    if workers not in (None, -1):
        return submit, lambda: int(workers or 1)
    if not is_dask:
        return submit, lambda: getattr(executor, "_max_workers", None) or worker_count(None)
    # A cluster may grow, or start empty.
    threads = functools.lru_cache(1)(lambda period: max(1, sum(executor.nthreads().values())))
    return submit, lambda: threads(time.monotonic() // _RECOUNT_SECONDS)


def _in_order(
    plan: Plan[Outcome],
    rows: Iterable[tuple[Key, Any]],
    count: int,
    submit: Callable[..., Any],
    workers: Callable[[], int],
) -> Generator[tuple[Key, Outcome], None, None]:
    waiting, parcel = iter(rows), _Parcel(plan)
    in_flight: deque[tuple[tuple[Key, ...], Any]] = deque()
    size = 1
    try:
        while True:
            window = _TASKS_PER_WORKER * workers()
            while len(in_flight) < window:
                # Tasks shrink towards the end, so that the workers finish together.
                taken = list(islice(waiting, max(1, min(size, math.ceil(count / window)))))
                if not taken:
                    break
                count -= len(taken)
                keys, values = zip(*taken, strict=True)
                in_flight.append((keys, submit(run_scenarios, _Task(parcel, values))))
            if not in_flight:
                return
            keys, future = in_flight[0]
            results, seconds = future.result()
            in_flight.popleft()
            fullness = max(seconds / _TASK_SECONDS, sum(result.rows for result in results) / _TASK_ROWS)
            size = min(math.ceil(len(results) / max(fullness, 0.25)), _TASK_SCENARIOS)
            yield from zip(keys, results, strict=True)
    finally:
        parcel.stop.append(True)
        for _, future in in_flight:
            with contextlib.suppress(Exception):  # a lost cluster cannot be told, and has a better error
                future.cancel()


class _Deferred:
    """A future that does its work when it is asked for the result."""

    def __init__(self, function: Callable[..., Any], task: "_Task") -> None:
        self.result = functools.partial(function, task)

    def cancel(self) -> None:
        """Nothing has started."""


class _Parcel:
    """A plan on its way to the workers. Threads share it; for processes it is pickled once.

    It stays packed until a task opens it, so a Dask scheduler, which unpickles what it passes on, compiles
    nothing.
    """

    def __init__(
        self, plan: Plan[Any] | None, packed: bytes = b"", version: str = fastrel.__version__
    ) -> None:
        self._plan, self._packed, self._version = plan, packed, version
        self.stop: list[bool] = []  # reaches only the tasks in this process

    def open(self) -> Plan[Any]:
        if self._plan is not None:
            return self._plan
        if self._version != fastrel.__version__:
            raise ModelError(
                f"a worker has fastrel {fastrel.__version__}, but its work comes from {self._version}; "
                "install the same version everywhere"
            )
        with _unpacking:
            return _unpack(self._packed)

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._packed:
            # Dask and loky load cloudpickle, which can also send a distribution defined in a notebook.
            self._packed = loaded("cloudpickle", "dumps", pickle.dumps)(self._plan)
        return _Parcel, (None, self._packed, self._version)


@functools.lru_cache(maxsize=4)
def _unpack(packed: bytes) -> Plan[Any]:
    """Compiles the structure, once in each process."""
    plan: Plan[Any] = pickle.loads(packed)
    return plan


class _Task:
    """Not a tuple, which Dask would search for its own keys."""

    def __init__(self, parcel: _Parcel, rows: Sequence[Any]) -> None:
        self.parcel, self.rows = parcel, rows


def run_scenarios(task: _Task) -> tuple[list[Any], float]:
    """What a worker runs: the outcomes, and the seconds that they took."""
    plan = task.parcel.open()
    start = time.perf_counter()
    results = plan.outcomes(task.rows, task.parcel.stop)
    return results, time.perf_counter() - start

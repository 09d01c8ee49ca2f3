"""Independent pieces of work, spread over the processor's cores where forking is safe."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_WORKERS = 8
# Workers inherit the job through the fork, since derivations hold closures and do not pickle.
_job: list[Any] = []


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _do(index: int) -> Any:
    work, items = _job
    return work(items[index])


def map_over_cores(work: Callable[[Item], Outcome], items: Sequence[Item]) -> Iterator[Outcome]:
    """Outcomes in the order of `items`. They must pickle."""
    workers = min(cores(), len(items), _MOST_WORKERS)
    alone = threading.active_count() == 1 and not multiprocessing.current_process().daemon
    if workers < 2 or sys.platform != "linux" or not alone or _job:
        yield from map(work, items)
        return
    _job[:] = work, items
    # On Ctrl-C a worker just ends, and the parent alone says so.
    pool = ProcessPoolExecutor(
        workers, multiprocessing.get_context("fork"), signal.signal, (signal.SIGINT, signal.SIG_DFL)
    )
    try:
        yield from pool.map(_do, range(len(items)))
    finally:
        pool.shutdown(cancel_futures=True)
        _job.clear()

"""Independent pieces of work, spread over the processor's cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_WORKERS = 8
_CAN_FORK = sys.platform == "linux"
# Forked workers inherit the job, since derivations hold closures and do not pickle.
_job: list[Any] = []


class Courier(Protocol):
    """Takes a job to a worker that starts from nothing. `pack` gives None for one that cannot go."""

    def pack(self, job: Any) -> bytes | None: ...
    def unpack(self, packed: bytes) -> Any: ...


_courier: Courier | None = None


def spawn_workers_with(courier: Courier) -> None:
    """Where forking is unsafe. A spawned worker runs the main script again, so only the command line asks for this."""
    global _courier
    _courier = courier


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start(courier: Courier | None, packed: bytes | None) -> None:
    # On Ctrl-C a worker just ends, and the parent alone says so.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if courier and packed:
        _job[:] = courier.unpack(packed)


def _do(index: int) -> Any:
    work, items = _job
    return work(items[index])


def map_over_cores(
    work: Callable[[Item], Outcome], items: Sequence[Item], meanwhile: Callable[[], object] = lambda: None
) -> Iterator[Outcome]:
    """Outcomes in the order of `items`. They must pickle. This process does `meanwhile` if it would only wait."""
    workers = min(cores(), len(items), _MOST_WORKERS)
    is_shared = workers > 1 and not _job and not multiprocessing.current_process().daemon
    forks = _CAN_FORK and threading.active_count() == 1
    packed = _courier.pack((work, items)) if is_shared and _courier and not _CAN_FORK else None
    if not (is_shared and (forks or packed)):
        yield from map(work, items)
        return
    _job[:] = work, items
    context = multiprocessing.get_context("fork" if forks else "spawn")
    pool = ProcessPoolExecutor(workers, context, _start, (_courier, packed))
    try:
        outcomes = pool.map(_do, range(len(items)))
        meanwhile()
        yield from outcomes
    finally:
        pool.shutdown(cancel_futures=True)
        _job.clear()

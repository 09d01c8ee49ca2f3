"""Independent pieces of work, spread over the processor's cores.

The pool is our own because the standard one gives up all its work when one worker dies, and cannot say which did.
"""

import gc
import multiprocessing
import os
import signal
import sys
import traceback
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from symfat.deadline import end_this_process_on_overrun
from symfat.errors import InputError

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_WORKERS = 8
_CAN_FORK = sys.platform == "linux"
# SymPy makes many small objects and few cycles, so Python's default of 700 spends much of a run in collecting.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


class WorkerLost(InputError):
    """A worker process ended in the middle of its work. If it `overran`, a deadline ended it."""

    def __init__(self, overran: bool) -> None:
        cause = "ran out of time" if overran else "ended without an answer, most likely for lack of memory"
        super().__init__(f"A worker process {cause}. Simplify the formula, or give the run more memory.")
        self.overran = overran


class Courier(Protocol):
    """Takes a job to a worker that starts from nothing. `pack` gives None for one that cannot go."""

    def pack(self, job: Any) -> bytes | None: ...
    def unpack(self, packed: bytes) -> Any: ...


_courier: Courier | None = None


@contextmanager
def as_a_command(courier: Courier) -> Iterator[None]:
    """Use workers as only the command line may, because the process is symfat's own.

    Where forking is unsafe they are spawned, which runs the main script again. And work that may overrun always goes
    to a worker, which can be ended. A script's small jobs stay in its process, to keep what SymPy has cached there.
    """
    global _courier
    _courier = courier
    try:
        yield
    finally:
        _courier = None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def collect_garbage_seldom() -> None:
    """Tune the garbage collector for symbolic work. It is for processes that are symfat's own."""
    gc.freeze()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def map_over_cores(
    work: Callable[[Item], Outcome],
    items: Sequence[Item],
    if_lost: Callable[[Item, WorkerLost], Outcome] | None = None,
    fewest_to_share: int = 2,
) -> Iterator[Outcome]:
    """Do the work on each item, and yield the outcomes in the order of the items. They must pickle.

    `if_lost` gives the outcome for an item whose worker died. Fewer items than `fewest_to_share` are not worth workers.
    """
    count = min(cores(), len(items), _MOST_WORKERS)
    is_isolated = count > 0 and if_lost is not None and _courier is not None and _CAN_FORK
    is_worthwhile = is_isolated or (count > 1 and len(items) >= fewest_to_share)
    job: Any = None
    # A daemon, as each worker is, may not start processes.
    if is_worthwhile and not multiprocessing.current_process().daemon:
        job = (work, items) if _CAN_FORK else _courier and _courier.pack((work, items))
    if job is None:
        yield from map(work, items)
        return
    pool = _Pool(job, count, len(items))
    try:
        for place, item in enumerate(items):
            try:
                outcome = pool.outcome(place)
            except WorkerLost as loss:
                if if_lost is None:
                    raise
                outcome = if_lost(item, loss)
            yield outcome
    finally:
        pool.close()


class _Pool:
    """Workers that each take the next item when they have answered for their last. One that dies is replaced."""

    def __init__(self, job: Any, size: int, items: int) -> None:
        self._job, self._size = job, size
        # A run of neighbouring items for each worker, since those share the most work that a process remembers.
        self._runs = [deque(range(items * part // size, items * (part + 1) // size)) for part in range(size)]
        self._own_run: dict[Connection, deque[int]] = {}
        self._workers: dict[Connection, Any] = {}
        self._busy: dict[Connection, int] = {}
        self._answers: dict[int, tuple[Any, BaseException | None]] = {}

    def outcome(self, place: int) -> Any:
        """Wait for the outcome of one item, or raise what its work raised."""
        while place not in self._answers:
            self._hand_out()
            for line in wait(list(self._busy)):
                self._receive(line)
        self._hand_out()
        outcome, failure = self._answers.pop(place)
        if failure is not None:
            raise failure
        return outcome

    def close(self) -> None:
        for line, worker in self._workers.items():
            line.close()
            worker.kill()
            worker.join()

    def _hand_out(self) -> None:
        while any(self._runs) and len(self._busy) < self._size:
            line = next((line for line in self._workers if line not in self._busy), None) or self._start()
            # A worker that has finished its own run helps with the longest, from the far end.
            own = self._own_run[line]
            self._busy[line] = own.popleft() if own else max(self._runs, key=len).pop()
            # If the worker has died, reading its answer will say so.
            with suppress(OSError):
                line.send(self._busy[line])

    def _receive(self, line: Any) -> None:
        place = self._busy.pop(line)
        try:
            self._answers[place] = line.recv()
        except (EOFError, OSError):
            worker = self._workers.pop(line)
            line.close()
            worker.join()
            if worker.exitcode == -signal.SIGINT:
                raise KeyboardInterrupt from None
            self._answers[place] = None, WorkerLost(-worker.exitcode == getattr(signal, "SIGPROF", None))

    def _start(self) -> Any:
        context: Any = multiprocessing.get_context("fork" if _CAN_FORK else "spawn")
        line, far_end = context.Pipe()
        inherited = [line, *self._workers] if _CAN_FORK else []
        worker = context.Process(target=_serve, args=(far_end, inherited, self._job, _courier), daemon=True)
        with warnings.catch_warnings():
            # The threads of a notebook, and our own, wait on sockets and queues. They hold no lock that a worker takes.
            warnings.filterwarnings("ignore", r".*use of fork\(\)", DeprecationWarning)
            worker.start()
        far_end.close()
        taken = [id(self._own_run[other]) for other in self._workers]
        self._own_run[line] = next(run for run in self._runs if id(run) not in taken)
        self._workers[line] = worker
        return line


def _serve(line: Connection, inherited: list[Connection], job: Any, courier: Courier | None) -> None:
    """A worker's life: answer for each item that it is sent, until its parent hangs up."""
    # On Ctrl-C a worker just ends, and the parent alone says so.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # With a copy of the parent's end open, a worker would outlive a parent that is killed.
    for other in inherited:
        other.close()
    end_this_process_on_overrun()
    work, items = courier.unpack(job) if courier and isinstance(job, bytes) else job
    collect_garbage_seldom()
    with suppress(EOFError, OSError):
        while True:
            line.send(_answer(work, items[line.recv()]))


def _answer(work: Callable[[Any], Any], item: Any) -> tuple[Any, Exception | None]:
    try:
        return work(item), None
    except Exception as failure:
        if not isinstance(failure, InputError):
            failure.add_note(f"In a worker process:\n{traceback.format_exc()}")
        return None, failure

"""Sharing one large call among threads. They sleep between calls, where OpenMP's would spin."""

import operator
import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from symfat.errors import InputError
from symfat.parallel import cores

_MOST_THREADS = 1024
_chosen: int | None = None
_pool: ThreadPoolExecutor | None = None


def set_threads(count: int | None) -> None:
    """Let the C target use `count` threads. None means SYMFAT_THREADS, or else every core."""
    global _chosen
    _chosen = None if count is None else _valid(operator.index(count), "The number of threads")


def _valid(count: int, what: str) -> int:
    if not 1 <= count <= _MOST_THREADS:
        raise InputError(f"{what} must be a whole number from 1 to {_MOST_THREADS}.")
    return count


def thread_count() -> int:
    if _chosen is not None:
        return _chosen
    text = os.environ.get("SYMFAT_THREADS", "").strip()
    return _valid(int(text) if text.isdecimal() else 0, "SYMFAT_THREADS") if text else cores()


def share(work: Callable[[int, int], None], count: int, piece: int) -> None:
    """Do `work(start, stop)` over pieces of ``range(count)``. The caller's thread works too."""
    global _pool
    starts = iter(range(0, count, piece))

    def drain() -> None:
        for start in starts:
            work(start, min(start + piece, count))

    helpers: list[Future[None]] = []
    for _ in range(min(thread_count(), -(-count // piece)) - 1):
        _pool = _pool or ThreadPoolExecutor(_MOST_THREADS, "symfat")
        try:
            helpers.append(_pool.submit(drain))
        except RuntimeError:
            break  # The interpreter is shutting down, or has no thread to give.
    try:
        drain()
    finally:
        # Even after an interrupt, nothing may write to the output once the caller has let go of it.
        for _ in starts:
            pass
        for helper in helpers:
            if not helper.cancel():
                helper.result()


def _forget_pool() -> None:
    global _pool
    _pool = None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_pool)

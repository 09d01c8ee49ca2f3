"""Limits on the time or the work of a block of Python code, in any thread."""

import ctypes
import inspect
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_RETRY_SECONDS = 0.2


class OutOfTime(BaseException):
    """Not an Exception, because SymPy catches those and carries on."""


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block once it has run for `seconds`."""
    thread = ctypes.c_ulong(threading.get_ident())
    finished = threading.Event()
    leaving = threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with leaving:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))
            wait = _RETRY_SECONDS

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        try:
            with leaving:
                finished.set()
        finally:
            finished.set()
            watcher.join()


class OutOfWork(BaseException):
    pass


def _may_be_left(frame: FrameType) -> bool:
    """Not from a clean-up, nor while a module or one of SymPy's lazy tables is half made."""
    if frame.f_code.co_flags & inspect.CO_GENERATOR or not frame.f_globals.get("__name__", "").startswith("sympy"):
        return False
    names = {caller.f_code.co_name for caller, _ in traceback.walk_stack(frame)}
    return not names & {"__exit__", "__del__", "_find_and_load", "_create_lookup_table"}


@contextmanager
def allowance(calls: int) -> Iterator[None]:
    """Raise `OutOfWork` in the block after that many calls. Unlike seconds, they are alike on every machine."""
    left = calls

    def count(frame: FrameType, *_: object) -> None:
        nonlocal left
        left -= 1
        if left < 0 and _may_be_left(frame):
            raise OutOfWork

    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(earlier)

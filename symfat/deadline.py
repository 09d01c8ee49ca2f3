"""Limits on the processor time or the work of a block of Python code, in any thread.

Neither counts the time that other programs take, so a busy machine gives the same results as an idle one.
"""

import ctypes
import inspect
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from types import FrameType
from typing import Any

_RETRY_SECONDS = 0.2
# How long a block may overrun inside a library that cannot be interrupted, before its worker process is ended.
_GRACE_SECONDS = 2.0
_HAS_TIMERS = hasattr(signal, "setitimer")
_interruptions = 0
_may_end_the_process = False
_is_a_command = False


class OutOfTime(BaseException):
    """Not an Exception, because SymPy catches those and carries on."""


def interruptions() -> int:
    """How many blocks have run out of time, memory or stack. A result made while this rose depends on the machine."""
    return _interruptions


def end_this_process_on_overrun() -> None:
    """Make deadlines hold inside FLINT and other compiled code too. It is for a worker, whose parent sees it end."""
    global _may_end_the_process
    _may_end_the_process = _HAS_TIMERS
    if _HAS_TIMERS:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)


def own_this_process() -> None:
    """Say that the process is symfat's command, and so may be ended by `exit_on_overrun`."""
    global _is_a_command
    _is_a_command = True


@contextmanager
def exit_on_overrun(seconds: float, message: str) -> Iterator[None]:
    """In a command, print the message and exit with 2 if compiled code keeps the block well past `seconds`."""
    if not (_is_a_command and sys.platform == "linux"):
        yield
        return
    text = f"Error: {message}\n".encode(errors="backslashreplace")

    def leave(number: int) -> None:
        os.write(2, text)
        os._exit(2)

    earlier = signal.getsignal(signal.SIGPROF)
    # Python would run a handler of its own only after the compiled code had returned. C calls this one at once.
    handler = ctypes.CFUNCTYPE(None, ctypes.c_int)(leave)
    ctypes.CDLL(None).signal(int(signal.SIGPROF), handler)
    try:
        with _timer(signal.ITIMER_PROF, seconds + _GRACE_SECONDS):
            yield
    finally:
        signal.signal(signal.SIGPROF, earlier)


@contextmanager
def deadline(seconds: float) -> Iterator[None]:
    """Raise `OutOfTime` in the block once it has used `seconds` of processor time."""
    global _interruptions
    can_signal = _HAS_TIMERS and threading.current_thread() is threading.main_thread()
    interrupt = _interrupted_by_a_signal if can_signal else _interrupted_by_a_thread
    last_resort = _timer(signal.ITIMER_PROF, seconds + _GRACE_SECONDS) if _may_end_the_process else nullcontext()
    try:
        with last_resort, interrupt(seconds):
            yield
    except (OutOfTime, MemoryError, RecursionError):
        _interruptions += 1
        raise


@contextmanager
def _timer(which: int, seconds: float, then_every: float = 0.0) -> Iterator[None]:
    """Run one of the system's timers for the block, and then give an outer block its own back."""
    outer = signal.setitimer(which, seconds, then_every)
    try:
        yield
    finally:
        signal.setitimer(which, *outer)


@contextmanager
def _interrupted_by_a_signal(seconds: float) -> Iterator[None]:
    """A signal also stops Python's arithmetic on huge integers, during which no other thread can run."""
    is_running = True

    def stop(number: int, frame: FrameType | None) -> None:
        # The timer repeats, so it can wait until the code that enters and leaves the block is done.
        if is_running and frame is not None and frame.f_globals.get("__name__") not in (__name__, "contextlib"):
            raise OutOfTime

    earlier = signal.signal(signal.SIGVTALRM, stop)
    try:
        with _timer(signal.ITIMER_VIRTUAL, seconds, _RETRY_SECONDS):
            yield
    finally:
        is_running = False
        signal.signal(signal.SIGVTALRM, earlier)


def _processor_clock() -> Callable[[], float]:
    """This thread's processor time, as another thread can read it; or the whole process's, where none can."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return time.process_time


@contextmanager
def _interrupted_by_a_thread(seconds: float) -> Iterator[None]:
    thread = ctypes.c_ulong(threading.get_ident())
    clock = _processor_clock()
    end = clock() + seconds
    finished = threading.Event()
    leaving = threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with leaving:
                if not finished.is_set() and clock() >= end:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(OutOfTime))
            wait = max(end - clock(), _RETRY_SECONDS)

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


# Work that SymPy does once in a process, at first need.
_DONE_ONCE = frozenset({"_find_and_load", "_create_lookup_table"})


def _may_be_left(frame: FrameType) -> bool:
    """Whether an exception may be raised here: in SymPy's own code, and not from a clean-up."""
    if frame.f_code.co_flags & inspect.CO_GENERATOR or not frame.f_globals.get("__name__", "").startswith("sympy"):
        return False
    names = {caller.f_code.co_name for caller, _ in traceback.walk_stack(frame)}
    return not names & {"__exit__", "__del__"}


@contextmanager
def allowance(calls: int) -> Iterator[None]:
    """Raise `OutOfWork` in the block after that many calls. Unlike seconds, they are alike on every machine.

    So that the count does not depend on what the process did before, it starts with SymPy's cache empty, and leaves
    out imports and the filling of SymPy's tables.
    """
    left, is_paused = calls, False

    def count(frame: FrameType, *_: object) -> Any:
        nonlocal left, is_paused
        if is_paused:
            return None
        if frame.f_code.co_name in _DONE_ONCE:
            is_paused = True
            return resume_on_return
        left -= 1
        if left < 0 and _may_be_left(frame):
            raise OutOfWork
        return None

    def resume_on_return(frame: FrameType, event: str, *_: object) -> Any:
        nonlocal is_paused
        is_paused = event != "return"
        return resume_on_return

    if "sympy" in sys.modules:
        sys.modules["sympy.core.cache"].clear_cache()
    earlier = sys.gettrace()
    sys.settrace(count)
    try:
        yield
    finally:
        sys.settrace(earlier)

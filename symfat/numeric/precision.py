"""mpmath and FLINT each keep one precision for the whole process, so work that sets it takes turns."""

import sys
import threading
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import mpmath
from flint import ctx

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# The slow path of each generated module, which cannot import symfat, finds this lock by its name.
TURN = vars(sys).setdefault("_symfat_precision_lock", threading.RLock())
_DEFAULT_BITS, _DEFAULT_TERMS = 53, 10


def in_turn(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """One thread at a time runs it, from the default precisions. The caller's are put back afterwards."""

    @wraps(function)
    def guarded(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with TURN:
            before = mpmath.mp.prec, ctx.prec, ctx.cap
            mpmath.mp.prec, ctx.prec, ctx.cap = _DEFAULT_BITS, _DEFAULT_BITS, _DEFAULT_TERMS
            try:
                return function(*arguments, **keywords)
            finally:
                mpmath.mp.prec, ctx.prec, ctx.cap = before

    return guarded

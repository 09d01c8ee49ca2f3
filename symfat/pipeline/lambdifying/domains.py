"""A symbol's sign as its domain. SymPy may have simplified a formula by them, so it need not hold beyond."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

# Each is true of a real number or array that breaks the assumption, and false of NaN.
_BREAKS: dict[str, Callable[[Any], Any]] = {
    "positive": lambda x: x <= 0,
    "negative": lambda x: x >= 0,
    "nonnegative": lambda x: x < 0,
    "nonpositive": lambda x: x > 0,
}


@lru_cache(maxsize=4096)
def facts_of(symbol: sp.Symbol) -> tuple[str, ...]:
    """The assumptions to test. That a symbol is whole is not one: released programs pass any number for it."""
    return tuple(fact for fact in _BREAKS if getattr(symbol, f"is_{fact}"))


def require_domain(symbol: sp.Symbol, value: Any) -> None:
    """Refuse a number, or an array with a number, that breaks the symbol's assumptions."""
    if isinstance(value, np.ndarray):
        _require_of_all(symbol, value)
        return
    number = complex(value) if isinstance(value, Expr) and not value.is_Rational else value
    if number != number:
        return
    real = getattr(number, "real", number)
    if symbol.is_real and getattr(number, "imag", 0) != 0:
        raise _outside(symbol, value, "real")
    for fact in facts_of(symbol):
        if _BREAKS[fact](real):
            raise _outside(symbol, value, fact)


def _require_of_all(symbol: sp.Symbol, array: Any) -> None:
    if array.dtype.kind == "c" and symbol.is_real:
        for value in np.ma.compressed(array[abs(array.imag) > 0]):
            raise _outside(symbol, value, "real")
    for fact in facts_of(symbol):
        values = array.compressed() if np.ma.isMaskedArray(array) else np.asarray(array)
        with np.errstate(invalid="ignore"):
            is_broken = _BREAKS[fact](values.real)
        if is_broken.any():
            raise _outside(symbol, values[is_broken][0], fact)


def _outside(symbol: sp.Symbol, value: Any, fact: str) -> ValueError:
    return ValueError(f"{symbol.name} = {value} is outside the domain: the symbol is declared {fact}")

"""A symbol's assumptions as its domain. SymPy may have simplified a formula by them, so it need not hold beyond."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

# Each is true of a real number or array that breaks the assumption, and false of NaN.
_OF_SIGN: dict[str, Callable[[Any], Any]] = {
    "positive": lambda x: x <= 0,
    "negative": lambda x: x >= 0,
    "nonnegative": lambda x: x < 0,
    "nonpositive": lambda x: x > 0,
}
_OF_KIND: dict[str, Callable[[Any], Any]] = {
    "integer": lambda x: x % 1 > 0,
    "even": lambda x: x % 2 > 0,
    "odd": lambda x: abs(x % 2 - 1) > 0,
    "nonzero": lambda x: x == 0,
}
_BREAKS = _OF_SIGN | _OF_KIND


@lru_cache(maxsize=4096)
def facts_of(symbol: sp.Symbol, with_signs: bool = True) -> tuple[str, ...]:
    """The assumptions to test. A kernel tests the signs of its own arguments, and nothing else."""
    facts = [fact for fact in (_BREAKS if with_signs else _OF_KIND) if getattr(symbol, f"is_{fact}")]
    is_signed = symbol.is_positive or symbol.is_negative
    return tuple(fact for fact in facts if not (is_signed and fact in ("nonzero", "nonnegative", "nonpositive")))


def require_domain(symbol: sp.Symbol, value: Any, with_signs: bool = True) -> None:
    """Refuse a number, or an array with a number, that breaks the symbol's assumptions."""
    if isinstance(value, np.ndarray):
        _require_of_all(symbol, value, with_signs)
        return
    number = complex(value) if isinstance(value, Expr) and not value.is_Rational else value
    if number != number:
        return
    real = getattr(number, "real", number)
    if symbol.is_real and getattr(number, "imag", 0) != 0:
        raise _outside(symbol, value, "real")
    for fact in facts_of(symbol, with_signs):
        if (fact in _OF_SIGN or abs(real) != math.inf) and _BREAKS[fact](real):
            raise _outside(symbol, value, fact)


def _require_of_all(symbol: sp.Symbol, array: Any, with_signs: bool) -> None:
    if array.dtype.kind == "c" and symbol.is_real:
        for value in np.ma.compressed(array[abs(array.imag) > 0]):
            raise _outside(symbol, value, "real")
    for fact in facts_of(symbol, with_signs):
        values = array.compressed() if np.ma.isMaskedArray(array) else np.asarray(array)
        with np.errstate(invalid="ignore"):
            is_broken = _BREAKS[fact](values.real)
        if is_broken.any():
            raise _outside(symbol, values[is_broken][0], fact)


def _outside(symbol: sp.Symbol, value: Any, fact: str) -> ValueError:
    return ValueError(f"{symbol.name} = {value} is outside the domain: the symbol is declared {fact}")

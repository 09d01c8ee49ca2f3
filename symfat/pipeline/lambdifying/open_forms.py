"""Calling an integral, a sum or a root, inside its checked ranges and beyond them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import sympy as sp

from symfat.formulas import Formula
from symfat.numeric.precision import in_turn
from symfat.reference.naive import in_sympy_terms
from symfat.reference.sampling import Domain
from symfat.reference.values import reference_value


class WithinRanges:
    """The call of an integral, sum or root, which has no safety net: its kernel inside the ranges, `beyond` outside."""

    def __init__(self, formula: Formula, kernel: Any, beyond: Callable[..., Any]) -> None:
        self._kernel, self._beyond = kernel, beyond
        plain = {symbol: sp.Symbol(f"a{place}") for place, symbol in enumerate(formula.symbols)}
        self._ends = [
            [float(end) if end.is_number else _numeric(end, plain) for end in (ends[0], ends[-1])]
            for ends in map(formula.ranges.__getitem__, formula.symbols)
        ]

    def __call__(self, /, *values: Any, **keywords: Any) -> Any:
        if keywords or len(values) != len(self._ends):
            values = self._kernel.__signature__.bind(*values, **keywords).args
        beyond: Any = False
        with np.errstate(all="ignore"):
            arrays = [np.asarray(value) for value in values]
            for array, ends in zip(arrays, self._ends, strict=True):
                low, high = (end if isinstance(end, float) else end(*arrays) for end in ends)
                is_inside = (
                    array.size and np.ndim(low) == np.ndim(high) == 0 and low <= array.min() and array.max() <= high
                )
                beyond = beyond if is_inside else beyond | (array < low) | (array > high)
        if not np.any(beyond):
            return self._kernel(*values)
        if np.all(beyond) or any(map(np.ma.isMaskedArray, values)):
            return self._beyond(*values)
        beyond, *columns = np.broadcast_arrays(beyond, *arrays)
        result = np.empty(beyond.shape)
        for part, kernel in ((beyond, self._beyond), (~beyond, self._kernel)):
            result[part] = kernel(*(column[part] for column in columns))
        return result


def _numeric(end: sp.Expr, plain: dict[sp.Symbol, sp.Symbol]) -> Any:
    return sp.lambdify(list(plain.values()), in_sympy_terms(end).xreplace(plain), ["scipy", "numpy"])


@in_turn
def from_references(for_anywhere: Callable[[], Formula], *values: Any) -> Any:
    """An integral, sum or root has no running bound, so beyond its checked ranges it is computed as a reference is."""
    formula = for_anywhere()
    domain = Domain(formula)

    def one(*point: float) -> float:
        where = ", ".join(f"{a.keyword} = {x!r}" for a, x in zip(formula.arguments, point, strict=True))
        if any(map(math.isnan, point)):
            return math.nan
        for rule in (rule for rule in formula.rules if domain.truth(rule, point) is False):
            raise ValueError(f"{where} is outside the domain: the rule is {formula.describe(rule)}")
        if math.isnan(value := float(reference_value(formula, point, 17).value)):
            raise ValueError(f"There is no trustworthy value at {where}")
        return value

    with np.errstate(all="ignore"):
        return np.vectorize(lambda *point: one(*map(float, point)), [np.float64])(*values)[()]

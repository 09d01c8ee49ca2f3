"""Conditions as a change of variables.

Under ``l > l0`` the symbol l is replaced by ``l0 (1 + p)`` with p positive. Signs then follow from
coefficients, and sample points from positive numbers. The new variables cover at least the region.
"""

from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.symbolic.relations import Conditions, Relation


def between(low: Expr, high: Expr, free: Expr) -> Expr:
    """A value that runs over the interval as `free` runs over the positive numbers."""
    if high == sp.oo:
        return low * (1 + free) if low.is_positive else low + free
    if low == -sp.oo:
        return high - free
    return (low + high * free) / (1 + free)


def _as_bound(condition: Relation) -> tuple[sp.Symbol, bool, Expr] | None:
    """The symbol that a condition bounds, whether from below, and the bound."""
    if not condition.is_inequality:
        return None
    lower = condition.op.startswith(">")
    if condition.left.is_Symbol and not condition.right.has(condition.left):
        return condition.left, lower, condition.right
    if condition.right.is_Symbol and not condition.left.has(condition.right):
        return condition.right, not lower, condition.left
    return None


@lru_cache(maxsize=4096)
def parametrisation(conditions: Conditions) -> dict[sp.Symbol, Expr]:
    """Each bounded symbol in terms of the others and of one new positive variable. It has no cycles."""
    ends: dict[sp.Symbol, list[Expr]] = {}

    def reaches(expression: Expr, target: sp.Symbol) -> bool:
        return any(
            symbol == target or any(reaches(end, target) for end in ends.get(symbol, ()))
            for symbol in expression.free_symbols
        )

    for symbol, lower, bound in filter(None, map(_as_bound, conditions)):
        if reaches(bound, symbol) or (not bound.is_finite and bound.is_number):
            continue
        pair = ends.setdefault(symbol, [sp.S.Zero if symbol.is_nonnegative else -sp.oo, sp.oo])
        side = 0 if lower else 1
        looser = (pair[0] - bound if lower else bound - pair[1]).is_nonnegative or (
            lower and bound == 0 and pair[0] != -sp.oo
        )
        if not looser:
            pair[side] = bound
    return {
        symbol: between(low, high, sp.Dummy(f"{symbol.name}_free", positive=True))
        for symbol, (low, high) in ends.items()
        if not (low == 0 and high == sp.oo and symbol.is_nonnegative)
    }

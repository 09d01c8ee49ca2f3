"""The closed ends of a region.

Exact algebra works inside a region. What is continuous extends to its ends; a strict sign, a `Piecewise` or a
limit does not, so those are asked again on each end.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.symbolic.relations import Conditions, Relation, by_name, distinct
from symfat.symbolic.substitution import bound_in, is_undefined, substitute


@dataclass(frozen=True)
class End:
    """Where `quantity` is `value`, with the `others` of the region's conditions as they read there.

    `quantity` is None if the border cannot be solved for anything, and `others` are then unchanged.
    """

    quantity: Expr | None
    value: Expr
    others: Conditions

    def put(self, expression: Expr) -> Expr:
        if self.quantity is None:
            return expression
        try:
            if self.quantity.is_Symbol:
                return substitute(expression, {self.quantity: self.value})
            there = expression.xreplace({self.quantity: self.value})
            # SymPy leaves a sum of zeros as it is, which would hide a division by it.
            return there.xreplace({total: sp.S.Zero for total in there.atoms(sp.Sum) if total.function == 0})
        except (TypeError, ValueError):
            # SymPy raises where a Piecewise or a Max has to compare something undefined.
            return sp.nan


def border(gap: Expr, others: Conditions, prefer: sp.Symbol | None = None) -> End:
    """Where `gap` is zero."""
    candidates = [prefer] if prefer is not None else by_name(gap.free_symbols - bound_in(gap))
    for symbol in sorted(candidates, key=lambda symbol: bool(symbol.is_integer)):
        slope = gap.diff(symbol)
        if not slope.has(symbol) and slope.is_nonzero and not gap.has(sp.Derivative, sp.Piecewise):
            return _end(symbol, -gap.subs(symbol, 0) / slope, others)
    return End(None, gap, others)


def _end(quantity: Expr, value: Expr, others: Conditions) -> End:
    end = End(quantity, value, ())
    signed = [Relation(quantity, ">", sp.S.Zero)] if quantity.is_positive else []
    there = (condition.map(end.put) for condition in (*others, *signed))
    return End(quantity, value, distinct(c for c in there if not (c.op in ("<=", ">=") and c.left == c.right)))


def closed_ends(expression: Expr, conditions: Conditions) -> Iterator[End]:
    """The ends on which the expression and the other conditions are defined."""
    closed = [condition for condition in conditions if condition.op in ("<=", ">=")]
    symbols = by_name(s for s in expression.free_symbols if s.is_nonnegative and not s.is_positive)
    closed += [Relation(symbol, ">=", sp.S.Zero) for symbol in symbols]
    ends = [
        border(condition.gap, tuple(other for other in conditions if other != condition))
        for condition in distinct(closed)
        if condition.free_symbols
    ]
    for call in sorted(expression.atoms(AppliedUndef), key=sp.default_sort_key):
        values = getattr(call.func, "interval", sp.S.Reals)
        ends += [_end(call, end, conditions) for end in (values.start, values.end) if end in values]
    for end in ends:
        sides = (side for condition in end.others for side in (condition.left, condition.right))
        if not any(map(is_undefined, (end.put(expression), *sides))):
            yield end

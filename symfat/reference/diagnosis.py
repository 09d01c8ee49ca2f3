"""Which subexpression loses the digits at a point."""

import math
from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.symbolic.formulas import Formula
from symfat.symbolic.numeric.arithmetic import NoValue
from symfat.symbolic.numeric.evaluation import Point, ball_at, holds_at
from symfat.symbolic.relations import Relation

_BITS = 4096
_HARMLESS = 4


def _evaluated(node: Expr, point: Point) -> Iterator[Expr]:
    """The subexpressions on the branches taken, innermost first."""
    if isinstance(node, sp.Piecewise):
        for piece in node.args:
            if not isinstance(piece.cond, sp.Rel) or holds_at(Relation.of(piece.cond), point):
                yield from _evaluated(piece.expr, point)
                return
    elif not node.is_Atom and not node.is_number:
        for argument in node.args:
            yield from _evaluated(argument, point)
        yield node


def culprit(formula: Formula, expression: Expr, point: Point) -> str:
    losses: list[tuple[float, Expr]] = []
    try:
        for node in _evaluated(expression, point):
            size = abs(ball_at(node, point, _BITS))
            if size > 1.7e308 or 0 < size < 2.3e-308:
                return f"{formula.in_keywords(node)} {'overflows' if size > 1 else 'underflows'}"
            if node.is_Add:
                losses.append((float(sum(abs(ball_at(term, point, _BITS)) for term in node.args) / size), node))
            elif isinstance(node, sp.log) and not node.args[0].is_Symbol:
                losses.append((float(1 / size), node))
    except (ArithmeticError, NoValue):
        return "a subexpression has no real value here"
    loss, node = max(losses, key=lambda pair: pair[0] if pair[0] == pair[0] else math.inf, default=(0.0, expression))
    if loss <= _HARMLESS:
        return "no subexpression cancels here, so the code differs from the derivation or a function is inaccurate"
    return f"{formula.in_keywords(node)} cancels and loses {min(math.log10(loss), 16):.0f} of 16 digits"

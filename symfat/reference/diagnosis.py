"""Which subexpression loses the digits at a point."""

import math
from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.formulas import Formula
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import Point, ball_at
from symfat.symbolic.functions import times_exp

_BITS = 4096
_HARMLESS = 4
_NUDGE = 2.0**-50


def _evaluated(node: Expr, point: Point) -> Iterator[Expr]:
    """The subexpressions on the branches taken, innermost first."""
    if isinstance(node, sp.Piecewise):
        for piece in node.args:
            if ball_at(sp.Piecewise((1, piece.cond), (0, True), evaluate=False), point) == 1:
                yield from _evaluated(piece.expr, point)
                return
    elif not node.is_Atom and not node.is_number:
        for argument in node.args:
            yield from _evaluated(argument, point)
        yield node


def culprit(formula: Formula, expression: Expr, point: Point, condition: float, computed: float) -> str:
    """A cancellation is to blame only if it costs the result more than its `condition` number excuses."""
    suspects: list[tuple[float, float, Expr]] = []
    try:
        for node in _evaluated(expression, point):
            size = abs(ball_at(node, point, _BITS))
            if size > 1.7e308 or 0 < size < 2.3e-308:
                if _influence(node, expression, point) > _NUDGE or (size > 1 and not math.isfinite(computed)):
                    return f"{_text(formula, node)} {'overflows' if size > 1 else 'underflows'}"
            elif node.is_Add or (isinstance(node, sp.log) and not node.args[0].is_Symbol):
                parts = sum(abs(ball_at(term, point, _BITS)) for term in node.args) if node.is_Add else 1
                loss = min(float(parts / size), 1e300) if size > 0 else 1e16
                suspects.append((loss * _influence(node, expression, point), loss, node))
    except (ArithmeticError, NoValue):
        return "a subexpression has no real value here"
    harm, loss, node = max(suspects, key=lambda suspect: suspect[0], default=(0.0, 0.0, expression))
    if harm <= _HARMLESS * (1 + condition):
        if computed == 0 or not math.isfinite(computed):
            return f"it returns {computed!r} with no cancellation, so a product may overflow or underflow on the way"
        return "no subexpression cancels here, so the code differs from the derivation or a function is inaccurate"
    text = _text(formula, node)
    if loss < _HARMLESS:
        return f"{text} is rounded, and the result magnifies that {harm:.0e} times"
    return f"{text} cancels and loses {min(math.log10(loss), 16):.0f} of 16 digits"


def _text(formula: Formula, node: Expr) -> str:
    return formula.in_keywords(node.replace(times_exp, lambda factor, exponent: factor * sp.exp(exponent)))


def _influence(node: Expr, expression: Expr, point: Point) -> float:
    """The relative change of the result for a relative change of one of its parts."""
    factor = sp.Dummy(positive=True)
    change = expression.xreplace({node: sp.Mul(factor, node, evaluate=False)}) / expression - 1
    influence = abs(float(ball_at(change, point | {factor: 1 + _NUDGE}, _BITS))) / _NUDGE
    return influence if math.isfinite(influence) else 1.0

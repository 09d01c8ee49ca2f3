"""A formula at an exact point, for what no precision can decide: the side of a jump, and whether a part is singular."""

from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy import Expr

STEPS = (sp.floor, sp.ceiling, sp.sign, sp.Heaviside, sp.Rel, sp.Max, sp.Min)
# SymPy works out powers, factorials and polynomials in full, however long they are.
_LARGEST_WORKED_OUT = 100


class Singular(Exception):
    """A part of the formula has no finite value at the point."""


def exactly(value: Any) -> Expr:
    """A number without rounding. SymPy would round one of mpmath's to the current precision."""
    if isinstance(value, mpmath.mpc):
        return exactly(value.real) + sp.I * exactly(value.imag)
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        sign, mantissa, exponent, _ = value._mpf_
        return sp.Integer(int(-mantissa if sign else mantissa)) * sp.Integer(2) ** exponent
    number = sp.sympify(value)
    return number.xreplace({part: sp.Rational(part) for part in number.atoms(sp.Float)})


def at_point(node: Any, point: Mapping[sp.Symbol, Expr]) -> Any:
    """The formula in exact numbers. A step is taken only between fractions, since SymPy judges others by floats."""
    if not node.has(*point):
        return node
    if node in point:
        return point[node]
    if isinstance(node, sp.Piecewise):
        pieces = []
        for branch, condition in node.args:
            if (holds := at_point(condition, point)) is not sp.false:
                pieces.append((at_point(branch, point), holds))
            if holds is sp.true:
                break
        if not pieces:
            raise Singular
        return pieces[0][0] if pieces[0][1] is sp.true else sp.Piecewise(*pieces, evaluate=False)
    if isinstance(node, sp.Sum | sp.Product):
        body = at_point(node.function, {x: value for x, value in point.items() if x not in node.variables})
        return node.func(body, *((k, *(at_point(end, point) for end in ends)) for k, *ends in node.limits))
    parts = [at_point(part, point) for part in node.args]
    if isinstance(node, STEPS):
        is_worked_out = all(part.is_Rational for part in parts)
    else:
        sized = parts[1:] if node.is_Pow else parts if isinstance(node, sp.Function) else []
        is_worked_out = not any(part.is_Rational and abs(part) > _LARGEST_WORKED_OUT for part in sized)
    value = node.func(*parts) if is_worked_out else node.func(*parts, evaluate=False)
    if value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds):
        raise Singular
    return value

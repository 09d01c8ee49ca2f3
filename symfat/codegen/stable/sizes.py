"""Rough logarithms of sizes. They steer a search or end a sum, and never enter a result."""

from collections.abc import Sequence
from functools import reduce

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.shapes import Signs, either, in_order
from symfat.numeric.tails import Tail
from symfat.symbolic import functions as ours
from symfat.symbolic.special import BY_FUNCTION, BY_NAME

_FAR = 30


def log_size(node: Expr, sign: Signs) -> Expr:
    """log |node|, without the overflow or underflow of the node itself."""
    if node.is_number:
        return -sp.oo if node == 0 else sp.log(abs(node))
    if node.is_Mul:
        return sp.Add(*(log_size(factor, sign) for factor in node.args))
    if node.is_Pow:
        return node.exp * log_size(node.base, sign)
    if isinstance(node, sp.exp):
        return node.args[0]
    if isinstance(node, sp.Abs):
        return log_size(node.args[0], sign)
    if isinstance(node, sp.Piecewise):
        return sp.Piecewise(*((log_size(piece.expr, sign), piece.cond) for piece in node.args), evaluate=False)
    if isinstance(node, ours.logistic):
        return -ours.softplus(-node.args[0])
    if isinstance(node, sp.erfc | sp.factorial | sp.binomial | sp.beta | sp.sech | ours.times_exp | ours.gamma_star):
        return log_size(ours.definition_of(node) if node.func != sp.sech else 1 / sp.cosh(node.args[0]), sign)
    if node.func in BY_FUNCTION and (logarithm := BY_FUNCTION[node.func].logarithm):
        return BY_NAME[logarithm].function(*node.args, evaluate=False)
    plain = sp.log(node if sign(node) == 1 else sp.Abs(node, evaluate=False), evaluate=False)
    if isinstance(node, sp.sinh | sp.cosh | ours.expm1 | ours.exprel):
        u = node.args[0] if isinstance(node, ours.Special) else sp.Abs(node.args[0], evaluate=False)
        return either(u > _FAR, u, plain)
    if node.is_Add and not node.is_polynomial():
        largest = reduce(ours.logaddexp, (log_size(term, sign) for term in in_order(node)))
        # SymPy would multiply out the cases inside a condition, and their first is good enough here.
        roughly = largest.replace(lambda part: isinstance(part, sp.Piecewise), lambda part: part.args[0].expr)
        return either(sp.Abs(roughly, evaluate=False) > 20 * _FAR, largest, plain)
    return plain


def log_of_tail(tails: Sequence[Tail], sign: Signs) -> Expr:
    """Infinite where the bound does not hold yet."""

    def one(tail: Tail) -> Expr:
        bound = log_size(tail.majorant, sign) + sp.log(tail.ratio / (1 - tail.ratio), evaluate=False)
        return reduce(lambda value, need: either(need > 0, value, sp.oo), tail.positive, bound)

    return reduce(ours.logaddexp, map(one, tails))

"""SymPy's special functions, in terms of those that the targets have. Each step is a definition from the DLMF."""

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.divided import Differences
from symfat.codegen.stable.shapes import Signs
from symfat.symbolic.functions import (
    besseli_scaled,
    besselk_scaled,
    beta_i,
    definition_of,
    gamma_p,
    gamma_q,
    lambert_lower,
)

_OF_THE_RECIPROCAL = {sp.acot: sp.atan, sp.asec: sp.acos, sp.acsc: sp.asin, sp.acoth: sp.atanh}


def in_the_targets_terms(expression: Expr, sign: Signs) -> Expr:
    return expression.replace(lambda node: isinstance(node, sp.Function | sp.Add), lambda node: _of(node, sign))


def _of(node: Expr, sign: Signs) -> Expr:
    if node.is_Add:
        return _with_complements(node)
    if isinstance(node, sp.lowergamma | sp.uppergamma) and sign(node.args[0]) == 1:
        return (gamma_p if isinstance(node, sp.lowergamma) else gamma_q)(*node.args) * sp.gamma(node.args[0])
    if isinstance(node, sp.betainc | sp.betainc_regularized):
        a, b, low, high = node.args

        def up_to(x: Expr) -> Expr:
            return sp.S.Zero if x == 0 else beta_i(a, b, x, Differences(sign)(sp.S.One, x))

        share = _other_tail(up_to(low)) if high == 1 and low != 0 else up_to(high) - up_to(low)
        return share * definition_of(sp.beta(a, b, evaluate=False)) if isinstance(node, sp.betainc) else share
    if node.func in _OF_THE_RECIPROCAL:
        return _OF_THE_RECIPROCAL[node.func](1 / node.args[0])
    if isinstance(node, sp.beta):
        return definition_of(node)
    if isinstance(node, sp.besseli):
        x = node.args[1]
        return besseli_scaled(*node.args) * sp.exp(x if sign(x) == 1 else sp.Abs(x))
    if isinstance(node, sp.besselk):
        return besselk_scaled(*node.args) * sp.exp(-node.args[1])
    if isinstance(node, sp.LambertW) and node.args[1:] == (-1,):
        return lambert_lower(node.args[0])
    return node


def _other_tail(tail: Expr) -> Expr:
    if isinstance(tail, beta_i):
        a, b, x, y = tail.args
        return beta_i(b, a, y, x)
    return (gamma_q if isinstance(tail, gamma_p) else gamma_p)(*tail.args)


def _with_complements(total: Expr) -> Expr:
    for tail in sorted(total.atoms(gamma_p, gamma_q, beta_i), key=sp.default_sort_key):
        for term in total.args:
            if not (weight := -term / tail).has(tail) and weight in total.args:
                return total - term - weight + weight * _other_tail(tail)
    return total

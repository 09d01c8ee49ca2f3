"""An integral as a sum of simple ones: each over a rising range, with no known kink, and of one term."""

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import sign_of, strict_sign
from symfat.prover.calculus.integrals import inside, is_ordered
from symfat.symbolic.functions import KINKED
from symfat.symbolic.open_forms import Root, open_parts
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import bound_in, outermost

_MOST_CUTS = 4


def in_simple_integrals(expression: Expr, conditions: Conditions) -> Expr:
    def simple(part: Expr) -> Expr:
        if isinstance(part, Root):
            return Root(*(in_simple_integrals(side, conditions) for side in part.args[:2]), *part.args[2:])
        body, (x, low, high) = outermost(part)
        outside = tuple(condition for condition in conditions if x not in condition.free_symbols)
        return _rising(body, x, low, high, outside) if isinstance(part, sp.Integral) else part

    return expression.xreplace({part: simple(part) for part in open_parts(expression)})


def _rising(body: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Expr:
    if is_ordered(low, high, conditions):
        return _cut(body, x, low, high, conditions, _MOST_CUTS)
    if is_ordered(high, low, conditions):
        return -_cut(body, x, high, low, conditions, _MOST_CUTS)
    up = _cut(body, x, low, high, (*conditions, Relation(high, ">", low)), _MOST_CUTS)
    down = _cut(body, x, high, low, (*conditions, Relation(high, "<", low)), _MOST_CUTS)
    return sp.Piecewise((up, low <= high), (-down, True), evaluate=False)


def _cut(body: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, cuts: int) -> Expr:
    cases = body.replace(lambda n: isinstance(n, KINKED) and n.has(x), lambda n: n.rewrite(sp.Piecewise, deep=False))
    for test in sorted(cases.atoms(sp.Rel), key=sp.default_sort_key) if cuts else ():
        gap = Relation.of(test).gap
        slope = gap.diff(x)
        is_linear = Relation.of(test).is_inequality and not slope.has(x) and not test.free_symbols & bound_in(cases)
        if not is_linear or not (rising := strict_sign(slope, conditions)):
            continue
        cut, late = -gap.subs(x, 0) / slope, sp.true if rising == 1 else sp.false
        if not is_ordered(low, cut, conditions):
            cut = low if is_ordered(cut, low, conditions) else _pick(cut, ">", low)
        if not is_ordered(cut, high, conditions):
            cut = high if is_ordered(high, cut, conditions) else _pick(cut, "<", high)
        sides = ((~late, low, cut), (late, cut, high))
        return sp.Add(*(_cut(cases.xreplace({test: truth}), x, a, b, conditions, cuts - 1) for truth, a, b in sides))
    if low == high or body == 0:
        return sp.S.Zero
    region = (*conditions, *inside(x, low, high, conditions))
    return sp.Add(*(sp.Integral(in_simple_integrals(term, region), (x, low, high)) for term in _terms(body, x, region)))


def _pick(value: Expr, op: str, end: Expr) -> Expr:
    return sp.Piecewise((value, sp.Rel(value, end, op)), (end, True))


def _terms(body: Expr, x: sp.Symbol, region: Conditions) -> list[Expr]:
    """Each positive term of a mixture may have a peak of its own. Terms of either sign may diverge apart."""
    for factor in sorted(sp.Mul.make_args(body), key=sp.default_sort_key):
        peaked = [term for term in sp.Add.make_args(factor) if term.has(x) and not term.is_polynomial(x)]
        if factor.is_Add and peaked and all(sign_of(term, region) == 1 for term in factor.args):
            rest = sp.Mul(*(other for other in sp.Mul.make_args(body) if other != factor))
            if len(peaked) > 1 or any(term.has(sp.exp) for term in peaked):
                return [term * rest for term in (*peaked, factor - sp.Add(*peaked)) if term != 0]
    return [body]

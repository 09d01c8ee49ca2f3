"""Definite integrals, each with a certificate.

An antiderivative is accepted only if its derivative is proved to be the integrand and it is proved
continuous over the range. Where it came from, SymPy included, does not matter.
"""

import itertools
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from symfat.symbolic.algebra.decide import is_zero, sign_of
from symfat.symbolic.calculus.limits import limit_of
from symfat.symbolic.calculus.standard_integrals import (
    gaussian_antiderivative,
    power_antiderivative,
    table_entries,
)
from symfat.symbolic.functions import KINKED, Phi, elementary
from symfat.symbolic.relations import Conditions, Relation

_HIGHEST_MOMENT = 8
_ENTIRE = (sp.exp, Phi, sp.erf, sp.erfc, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.tanh, sp.atan, sp.asinh)


def is_ordered(low: Expr, high: Expr, conditions: Conditions) -> bool:
    return bool(low == -sp.oo or high == sp.oo or sign_of(high - low, conditions) == 1)


def inside(variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Conditions:
    """`conditions`, and that the variable lies in its range if the ends are proved to be in order."""
    conditions = tuple(condition for condition in conditions if variable not in condition.free_symbols)
    if not is_ordered(low, high, conditions):
        return conditions
    ends = (Relation(variable, ">", low), Relation(variable, "<", high))
    return (*conditions, *(end for end in ends if not end.right.is_infinite))


def is_continuous(node: Expr, variable: sp.Symbol, conditions: Conditions) -> bool:
    """Proved to have no pole, jump or branch point in the region. Unknown functions are taken as smooth."""
    if not node.has(variable) or node == variable:
        return True
    if isinstance(node, sp.Derivative):
        return is_continuous(node.expr, variable, conditions)
    if not all(is_continuous(argument, variable, conditions) for argument in node.args):
        return False
    if node.is_Add or node.is_Mul or isinstance(node, (*_ENTIRE, AppliedUndef)):
        return True
    if node.is_Pow and node.exp.is_Integer:
        return bool(node.exp > 0) or sign_of(node.base, conditions, strict=True) in (1, -1)
    if node.is_Pow or isinstance(node, sp.log):
        return sign_of(node.args[0], conditions, strict=True) == 1
    return False


def increment(antiderivative: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Expr | None:
    upper = limit_of(antiderivative, x, high, "-", conditions)
    lower = limit_of(antiderivative, x, low, "+", conditions)
    if upper is None or lower is None or upper - lower is sp.nan:
        return None
    return upper - lower


def integral_by_cases(integrand: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Expr:
    """Cut at each kink or jump whose place is known. A part with no certificate stays an `Integral`."""
    cases = integrand.replace(
        lambda node: isinstance(node, KINKED) and node.has(x), lambda node: node.rewrite(sp.Piecewise, deep=False)
    )
    for test in sorted(cases.atoms(sp.Rel), key=sp.default_sort_key):
        relation = Relation.of(test)
        slope = relation.gap.diff(x)
        is_linear = not slope.has(x) and test.free_symbols <= cases.free_symbols
        if not (relation.is_inequality and is_linear) or not (rising := sign_of(slope, conditions, strict=True)):
            continue
        cut, late = -relation.gap.subs(x, 0) / slope, sp.true if rising == 1 else sp.false
        before, after = cases.xreplace({test: ~late}), cases.xreplace({test: late})
        if is_ordered(low, cut, conditions) and is_ordered(cut, high, conditions):
            parts = (before, x, low, cut), (after, x, cut, high)
            return sp.Add(*(integral_by_cases(*part, conditions) for part in parts))
        for branch, beyond_the_cut in ((after, low - cut), (before, cut - high)):
            if is_ordered(low, high, conditions) and sign_of(beyond_the_cut, conditions) in (0, 1):
                return integral_by_cases(branch, x, low, high, conditions)
    value = _integral_of(integrand, x, low, high, conditions)
    return sp.Integral(integrand, (x, low, high)) if value is None else value


@lru_cache(maxsize=4096)
def _integral_of(integrand: Expr, variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Expr | None:
    """The integral in closed form, or None if no certificate is found."""
    if low == high or is_zero(integrand, inside(variable, low, high, conditions), splits=0):
        return sp.S.Zero
    if any(call.has(variable) for call in integrand.atoms(AppliedUndef)):
        return None
    if not is_ordered(low, high, conditions) and is_ordered(high, low, conditions):
        reverse = _integral_of(integrand, variable, high, low, conditions)
        return None if reverse is None else -reverse
    from_zero_up = is_ordered(low, high, conditions) and sign_of(low, conditions) in (0, 1)
    x = sp.Dummy("x", positive=True) if from_zero_up else sp.Dummy("x", real=True)
    integrand = elementary(integrand.subs(variable, x))
    region = inside(x, low, high, conditions)
    if from_zero_up:
        region = (*region, Relation(x, ">", sp.S.Zero))
    if not is_continuous(integrand, x, region):
        return None
    if low == 0 and high == sp.oo and (value := _from_table(integrand, x, region)) is not None:
        return value
    for candidate in _antiderivatives(integrand, x):
        certified = is_zero(candidate.diff(x) - integrand, region) and is_continuous(candidate, x, region)
        if certified and (value := increment(candidate, x, low, high, conditions)) is not None:
            return value
    return None


def _from_table(integrand: Expr, x: sp.Symbol, region: Conditions) -> Expr | None:
    """The integrand as one entry, or multiplied out into several, as that of a central moment has to be."""
    if gaussian_antiderivative(integrand, x) is not None:
        return None
    if (whole := _one_entry(integrand, x, region)) is not None:
        return whole
    values = [_one_entry(term, x, region) for term in _multiplied_out(integrand, x)]
    return None if None in values else sp.Add(*values)


def _multiplied_out(node: Expr, x: sp.Symbol) -> list[Expr]:
    """Its terms. Unlike `expand`, this leaves exponents, divisors and what is constant as they are."""
    if node.is_Add and node.has(x):
        return [term for part in node.args for term in _multiplied_out(part, x)]
    is_whole_power = node.is_Pow and node.exp.is_Integer and 1 < node.exp <= _HIGHEST_MOMENT
    if not (node.has(x) and (node.is_Mul or is_whole_power)):
        return [node]
    factors = node.args if node.is_Mul else [node.base] * node.exp
    products = itertools.product(*(_multiplied_out(factor, x) for factor in factors))
    return list(sp.Add.make_args(sp.Add(*(sp.Mul(*choice) for choice in products))))


def _one_entry(integrand: Expr, x: sp.Symbol, region: Conditions) -> Expr | None:
    for entry in table_entries(integrand, x):
        if entry.value.has(sp.nan, sp.zoo, x) or any(sign_of(p, region, True) != 1 for p in entry.positive):
            continue
        multiple = (integrand / entry.integrand).subs(x, 1)
        if is_zero(integrand - multiple * entry.integrand, region):
            return multiple * entry.value
    return None


def _antiderivatives(integrand: Expr, x: sp.Symbol) -> Iterator[Expr]:
    for guess in (gaussian_antiderivative, power_antiderivative):
        parts = [guess(term, x) for term in sp.Add.make_args(integrand)]
        if None not in parts:
            yield sp.Add(*parts)
    parts = [power_antiderivative(term, x) for term in sp.Add.make_args(sp.expand(sp.factor_terms(integrand)))]
    if None not in parts:
        yield sp.Add(*parts)
    constant, moving = integrand.as_independent(x, as_Add=False)
    for method in (manualintegrate, sp.integrate):
        try:
            found = method(moving, x)
        except (NotImplementedError, ValueError, TypeError, RecursionError, sp.PolynomialError):
            continue
        if not found.has(sp.Integral):
            generic = found.replace(sp.Piecewise, lambda *pieces: _generic_branch(pieces))
            yield constant * generic
            # SymPy writes log(x - a) without asking which side of a the range is on.
            yield constant * generic.replace(sp.log, lambda argument: sp.log(argument**2) / 2)


def _generic_branch(pieces: tuple[Expr, ...]) -> Expr:
    return next(piece.expr for piece in pieces if not isinstance(piece.cond, sp.Eq))

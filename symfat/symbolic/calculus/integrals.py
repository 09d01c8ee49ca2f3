"""Definite integrals, each with a certificate.

An antiderivative is accepted only if its derivative is proved to be the integrand and it is proved
continuous over the range. Where it came from, SymPy included, does not matter.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import lru_cache

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef
from sympy.integrals.manualintegrate import manualintegrate

from symfat.symbolic.algebra.decide import is_proved, is_zero, sign_of, strict_sign
from symfat.symbolic.calculus.continuity import divisors, is_continuous
from symfat.symbolic.calculus.limits import limit_of
from symfat.symbolic.calculus.standard_integrals import (
    gaussian_antiderivative,
    power_antiderivative,
    table_entries,
)
from symfat.symbolic.functions import KINKED, elementary
from symfat.symbolic.relations import Conditions, Relation, is_whole
from symfat.symbolic.substitution import bound_in, is_undefined, substitute

_HIGHEST_MOMENT = 8
_POSITIVE, _REAL = sp.Dummy("x", positive=True), sp.Dummy("x", real=True)


def is_ordered(low: Expr, high: Expr, conditions: Conditions) -> bool:
    if low.is_infinite or high.is_infinite:
        return bool(low != sp.oo and high != -sp.oo)
    return sign_of(high - low, conditions) == 1


def inside(variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions) -> Conditions:
    """That the variable lies between the ends, if their order is proved."""
    if not is_ordered(low, high, conditions):
        return inside(variable, high, low, conditions) if is_ordered(high, low, conditions) else ()
    ends = (Relation(variable, ">", low), Relation(variable, "<", high))
    return tuple(end for end in ends if not end.right.is_infinite)


def integral_by_cases(
    integrand: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> Expr:
    """Cut at each kink or jump whose place is known. A part with no certificate stays an `Integral`.

    The limits and the `conditions` must not mention `x`. Only if `trusting` may an end's limit be SymPy's.
    """
    cases = integrand.replace(
        lambda node: isinstance(node, KINKED) and node.has(x), lambda node: node.rewrite(sp.Piecewise, deep=False)
    )
    for test in sorted(cases.atoms(sp.Rel), key=sp.default_sort_key):
        relation = Relation.of(test)
        slope = relation.gap.diff(x)
        is_linear = not slope.has(x) and not test.free_symbols & bound_in(cases)
        if not (relation.is_inequality and is_linear) or not (rising := strict_sign(slope, conditions)):
            continue
        cut, late = -relation.gap.subs(x, 0) / slope, sp.true if rising == 1 else sp.false
        before, after = cases.xreplace({test: ~late}), cases.xreplace({test: late})
        if is_ordered(low, cut, conditions) and is_ordered(cut, high, conditions):
            parts = (before, x, low, cut), (after, x, cut, high)
            return sp.Add(*(integral_by_cases(*part, conditions, trusting) for part in parts))
        for branch, beyond_the_cut in ((after, low - cut), (before, cut - high)):
            if is_ordered(low, high, conditions) and sign_of(beyond_the_cut, conditions) in (0, 1):
                return integral_by_cases(branch, x, low, high, conditions, trusting)
    value = _integral_of(integrand, x, low, high, conditions, trusting)
    return sp.Integral(integrand, (x, low, high)) if value is None else value


@lru_cache(maxsize=4096)
def _integral_of(
    integrand: Expr, variable: sp.Symbol, low: Expr, high: Expr, conditions: Conditions, trusting: bool
) -> Expr | None:
    """The integral in closed form, or None if no certificate is found."""
    if low == high or is_zero(integrand, (*conditions, *inside(variable, low, high, conditions)), splits=0):
        return sp.S.Zero
    if any(call.has(variable) for call in integrand.atoms(AppliedUndef)):
        return None
    if not is_ordered(low, high, conditions) and is_ordered(high, low, conditions):
        reverse = _integral_of(integrand, variable, high, low, conditions, trusting)
        return None if reverse is None else -reverse
    from_zero_up = is_ordered(low, high, conditions) and sign_of(low, conditions) in (0, 1)
    x = _POSITIVE if from_zero_up else _REAL
    integrand = elementary(substitute(integrand, {variable: x}))
    # A change of variable leaves logarithms of exponentials, which hide a Gaussian.
    integrand = integrand.replace(lambda n: isinstance(n, sp.log) and n.has(sp.exp) and n.has(x), sp.expand_log)
    region = (*conditions, *inside(x, low, high, conditions), *[Relation(x, ">", sp.S.Zero)] * from_zero_up)
    if not is_continuous(integrand, x, region):
        return None
    if low == 0 and high == sp.oo and (value := _from_table(integrand, x, region)) is not None:
        return value
    for candidate in _antiderivatives(integrand, x):
        if is_zero(candidate.diff(x) - integrand, region) and is_continuous(candidate, x, region):
            # No continuity leads from m != n to m = n.
            new = (divisor for divisor in divisors(candidate) - divisors(integrand) if is_whole(divisor))
            if not all(is_proved(Relation(divisor, "!=", sp.S.Zero), conditions) for divisor in new):
                continue
            upper = limit_of(candidate, x, high, "-", conditions, trusting)
            lower = limit_of(candidate, x, low, "+", conditions, trusting)
            if upper is not None and lower is not None and not is_undefined(upper - lower):
                return upper - lower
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
        if entry.value.has(sp.nan, sp.zoo, x) or any(strict_sign(p, region) != 1 for p in entry.positive):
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
        if (found := _proposed(method, moving, x)) is not None:
            generic = found.replace(sp.Piecewise, lambda *pieces: _generic_branch(pieces))
            yield constant * generic
            # SymPy writes log(x - a) without asking which side of a the range is on.
            yield constant * generic.replace(sp.log, lambda argument: sp.log(argument**2) / 2)


@lru_cache(maxsize=1024)
def _proposed(method: Callable[[Expr, sp.Symbol], Expr], integrand: Expr, x: sp.Symbol) -> Expr | None:
    try:
        found = method(integrand, x)
    except (NotImplementedError, ValueError, TypeError, RecursionError, sp.PolynomialError):
        return None
    return None if found.has(sp.Integral) else found


def _generic_branch(pieces: tuple[Expr, ...]) -> Expr:
    """SymPy lists the special cases, each an equality, before or after the general one."""
    return next((piece.expr for piece in pieces if not piece.cond.has(sp.Eq)), pieces[-1].expr)

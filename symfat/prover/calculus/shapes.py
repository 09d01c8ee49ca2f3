"""Reading the constants off an integrand, for a guess."""

import itertools

import sympy as sp
from sympy import Expr

_HIGHEST_MOMENT = 8


def split_exponentials(integrand: Expr) -> tuple[Expr, Expr]:
    """The factor and the exponent of ``factor * exp(exponent)``."""
    factors = sp.Mul.make_args(integrand)
    exponentials = [factor for factor in factors if isinstance(factor, sp.exp)]
    rest = sp.Mul(*(factor for factor in factors if factor not in exponentials))
    return rest, sp.Add(*(factor.args[0] for factor in exponentials))


def as_powers(node: Expr, x: sp.Symbol) -> Expr:
    """Up to a constant, a product with each base once, as a change of variable seldom leaves it."""
    if not node.has(x):
        return sp.S.One
    if node.is_Add and node.is_rational_function(x):
        node = sp.factor(node)
    if node.is_Mul:
        return sp.powsimp(sp.Mul(*(as_powers(factor, x) for factor in node.args)), combine="exp")
    if node.is_Pow and node.exp.has(x) and not node.base.has(x):
        return sp.exp(node.exp * sp.log(node.base), evaluate=False)
    if node.is_Pow:
        inner = (factor.as_base_exp() for factor in sp.Mul.make_args(as_powers(node.base, x)))
        return sp.Mul(*(base ** (power * node.exp) for base, power in inner))
    return node


def moving_part(exponent: Expr, x: sp.Symbol) -> Expr:
    """An exponent without its constant terms."""
    return sp.Add(*(term for term in multiplied_out(exponent, x) if term.has(x)))


def degree_of(power_law: Expr, x: sp.Symbol) -> Expr:
    """The power of x in a constant multiple of one, which may be written as a sum. It is NaN for anything else."""
    if power_law.is_Add and power_law.has(x):
        degrees = {degree_of(term, x) for term in power_law.args}
        return degrees.pop() if len(degrees) == 1 else sp.nan
    terms = []
    for factor in sp.Mul.make_args(power_law):
        base, exponent = factor.as_base_exp()
        if base.has(x):
            terms.append(exponent * (1 if base == x else degree_of(base, x) if _is_arithmetic(base) else sp.nan))
    return sp.Add(*terms)


def _is_arithmetic(node: Expr) -> bool:
    return bool(node.is_Add or node.is_Mul or node.is_Pow)


def multiplied_out(node: Expr, x: sp.Symbol) -> list[Expr]:
    """Its terms. Unlike `expand`, this leaves exponents, divisors and what is constant as they are."""
    if node.is_Add and node.has(x):
        return [term for part in node.args for term in multiplied_out(part, x)]
    is_whole_power = node.is_Pow and node.exp.is_Integer and 1 < node.exp <= _HIGHEST_MOMENT
    if not (node.has(x) and (node.is_Mul or is_whole_power)):
        return [node]
    factors = node.args if node.is_Mul else [node.base] * node.exp
    products = itertools.product(*(multiplied_out(factor, x) for factor in factors))
    return list(sp.Add.make_args(sp.Add(*(sp.Mul(*choice) for choice in products))))

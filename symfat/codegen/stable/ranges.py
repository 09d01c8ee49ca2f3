"""Keeping the parts of a result inside the range of a double."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.logarithms import Logarithm
from symfat.codegen.stable.shapes import (
    LARGEST_DECADE,
    Proposal,
    Signs,
    either,
    factors_of,
    in_order,
    is_exponential,
    propose,
)
from symfat.symbolic.functions import Phi, erfcx, log1p, log_ratio, logistic, times_exp

_QUOTIENT = "log(a / b) = log(a) - log(b), a > 0, b > 0"


def gathered_exponentials(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """A product with an exponential, as one factor times one exponential. Otherwise it can be inf * 0."""
    if not node.is_Mul or not any(isinstance(factor, sp.exp) and not factor.is_number for factor in node.args):
        return
    logarithm = Logarithm(sign)
    plain, exponent = sp.S.One, sp.S.Zero
    for factor in in_order(node):
        base, power = factor.as_base_exp()
        if isinstance(factor, sp.exp):
            exponent += power
        elif is_exponential(factor) and sign(base) == 1:
            whole, power = power.as_coeff_Add()
            plain, exponent = plain * base**whole, exponent + power * logarithm(base)
        else:
            plain *= factor
    harmless = all(f.is_number or isinstance(f, Phi | logistic | erfcx) for f in factors_of(plain))
    result = plain * sp.exp(exponent) if harmless else times_exp(plain, exponent)
    yield propose(result, "a exp(b) = a exp(b / 2) exp(b / 2)")


def guarded_logarithms(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """One logarithm of a product is the more accurate. A sum of logarithms takes over where it overflows."""
    if isinstance(node, log1p) and not node.args[0].atoms(sp.Function):
        top, bottom = node.args[0].as_numer_denom()
        if not (top.is_number or bottom.is_number) and sign(top) == sign(bottom) == 1:
            yield propose(either(node < LARGEST_DECADE, node, sp.log(top + bottom) - sp.log(bottom)), _QUOTIENT)
    if not (isinstance(node, sp.log) and node.args[0].is_Mul):
        return
    parts = [factor.as_base_exp() for factor in factors_of(node.args[0])]
    if sum(not base.is_number for base, _ in parts) > 1 and all(sign(base) == 1 for base, _ in parts):
        if sorted(power for _, power in parts) == [-1, 1]:
            yield propose(log_ratio(*node.args[0].as_numer_denom()), _QUOTIENT)
        apart = sp.Add(*(power * sp.log(base) for base, power in parts))
        # While every factor is this close to 1, no partial product can leave the range.
        moving = [(base, power) for base, power in parts if not base.is_number]
        reach = sp.Integer(10) ** (
            LARGEST_DECADE // sum(sp.ceiling(abs(power)) if power.is_number else 1 for _, power in moving)
        )
        in_range = sp.And(*(test for base, _ in moving for test in (base > 1 / reach, base < reach)))
        yield propose(either(in_range, node, apart), "log(a b) = log(a) + log(b), a > 0")


def with_shared_logarithms(expression: Expr, sign: Signs) -> Expr:
    """x**a is exp(a log(x)) by definition. Where log(x) is needed anyway, the two then round alike."""
    logged = {node.args[0] for node in expression.atoms(sp.log)}
    return expression.replace(
        lambda node: node.is_Pow and not node.exp.is_number and node.base in logged and sign(node.base) == 1,
        lambda node: sp.exp(node.exp * sp.log(node.base), evaluate=False),
    )


def with_common_factors(expression: Expr) -> Expr:
    """Terms that share an exponential share it once, or their sum would be inf - inf where it overflows."""
    if not expression.has(sp.exp) and not any(map(is_exponential, expression.atoms(sp.Pow))):
        return expression
    large = sorted(filter(is_exponential, expression.atoms(sp.exp, sp.Pow)), key=sp.default_sort_key)
    stand_ins = {node: sp.Symbol(f"#{index}", positive=True) for index, node in enumerate(large)}
    collected = _collected(expression.xreplace(stand_ins), list(stand_ins.values()))
    return collected.xreplace({stand_in: node for node, stand_in in stand_ins.items()})


def _collected(expression: Expr, symbols: list[sp.Symbol]) -> Expr:
    """Only what is linear in one of the symbols is regrouped."""
    for symbol in symbols:
        slope = expression.diff(symbol)
        if slope != 0 and not slope.has(symbol):
            return _collected(expression.subs(symbol, 0), symbols) + symbol * sp.factor_terms(slope)
    return expression

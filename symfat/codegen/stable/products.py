"""Factors that are large and small together, replaced by a function that is neither."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.logarithms import Logarithm
from symfat.codegen.stable.shapes import (
    Proposal,
    Signs,
    count_exponentials,
    either,
    factors_of,
    in_order,
    past_one,
    propose,
    quotient,
)
from symfat.symbolic.functions import Phi, erfcx, expm1, exprel, hypot, log1p, logistic, rising_rest


def scaled_tails(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """exp(a) Phi(-b), and exp(-a) / Phi(-b), where one factor overflows as the other underflows."""
    exponentials = [factor for factor in factors_of(node) if isinstance(factor, sp.exp)]
    exponent = sp.Add(*(factor.args[0] for factor in exponentials))
    for factor in factors_of(node) if exponentials else ():
        tail, power = factor.as_base_exp()
        if not (isinstance(tail, Phi) and power.is_Integer) or sign(exponent * power) == -1:
            continue
        b = -tail.args[0]
        if b.has(sp.Abs) or sign(b) == -1:
            continue
        left_over = exponent - power * b**2 / 2
        left_over = min(left_over, sp.factor(left_over), key=lambda form: len(sp.Add.make_args(form)))
        rest = sp.Mul(*(other for other in node.args if other != factor and other not in exponentials))
        scaled = sp.exp(left_over) * (erfcx(b / sp.sqrt(2)) / 2) ** power
        if sign(b) is None and left_over.has(*b.free_symbols):
            scaled = either(b > 0, scaled, sp.exp(exponent) * Phi(sp.Abs(b)) ** power)
        yield propose(rest * scaled, "exp(a) Phi(-b) = exp(a - b**2 / 2) erfcx(b / sqrt(2)) / 2")


def logistic_factors(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """x / (1 + x) for an x that can overflow. The divisor is a `logistic` by the time its product is met."""
    if node.is_Pow and node.exp.is_Integer and node.exp < 0:
        x = past_one(node.base)
        if x is not None and count_exponentials(x) and sign(x) == 1:
            logarithm = Logarithm(sign)
            yield propose(
                logistic(-logarithm(x)) ** -node.exp, "1 / (1 + exp(u)) = logistic(-u)", *logarithm.identities
            )
    for factor in in_order(node) if node.is_Mul and count_exponentials(node) else ():
        base, power = factor.as_base_exp()
        if isinstance(base, logistic) and power.is_Integer and power > 0:
            rest = quotient(node / base, _exponential_of(-base.args[0]))
            if count_exponentials(rest) < count_exponentials(node):
                yield propose(rest * logistic(-base.args[0]), "exp(u) logistic(-u) = logistic(u)")


def _exponential_of(exponent: Expr) -> Expr:
    """exp(a log(x)) as x**a, the way it was written."""
    factors = []
    for term in sp.Add.make_args(exponent):
        logs = [factor for factor in factors_of(term) if isinstance(factor, sp.log) and not factor.is_number]
        factors.append(logs[0].args[0] ** (term / logs[0]) if len(logs) == 1 else sp.exp(term))
    return sp.Mul(*factors)


def removable_singularities(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """expm1(a u) / a and log1p(a u) / a, which are 0 / 0 at a = 0."""
    factors = in_order(node) if node.is_Mul else []
    divisors = [f.base for f in factors if f.is_Pow and f.exp == -1 and not sign(f.base, strict=True)]
    divisors += [f.base for f in factors if f.is_Pow and f.exp == -1 and f.base.is_Symbol and not f.base.is_nonzero]
    for vanishing in (factor for factor in factors if isinstance(factor, expm1 | log1p)):
        u = vanishing.args[0]
        for divisor in divisors:
            for part in factors_of(u):
                multiple = sp.cancel(part / divisor)
                if multiple.is_number:
                    relative = exprel(u) if isinstance(vanishing, expm1) else 1 / exprel(vanishing)
                    result = node * divisor / vanishing * (u / part) * multiple * relative
                    yield propose(result, "expm1(u) / u = exprel(u), which is 1 at 0")


def gamma_ratios(node: Expr, sign: Signs) -> Iterator[Proposal]:
    """Each gamma overflows at 172, long before a ratio of them does."""
    powers = [factor.as_base_exp() for factor in (in_order(node) if node.is_Mul else ())]
    gammas = [(base.args[0], power) for base, power in powers if isinstance(base, sp.gamma) and not base.is_number]
    above = [x for x, power in gammas if power.is_Integer and power > 0 and sign(x) == 1]
    below = [x for x, power in gammas if power.is_Integer and power < 0 and sign(x) == 1]
    if not above or not below:
        return
    (x, y), *others = sorted(itertools.product(above, below), key=lambda pair: _distance(*pair))
    result = _with_pair(node, x, y, sign)
    if others and _distance(*others[0]) == _distance(x, y):
        # In a beta function either argument may be the large one, and that is the one to pair.
        rival = others[0]
        result = either(x + y > rival[0] + rival[1], result, _with_pair(node, *rival, sign))
    yield propose(result, "gamma(x + a) / gamma(x) = exp(loggamma(x + a) - loggamma(x)), x > 0, x + a > 0")


def _with_pair(product: Expr, x: Expr, y: Expr, sign: Signs) -> Expr:
    """The product, with gamma(x) / gamma(y) as one factor and its other gammas through their logarithms."""

    def rising(start: Expr, end: Expr) -> Expr:
        shift = sp.expand(end - start)
        return start / end * (start + 10) ** shift * sp.exp(rising_rest(start, shift))

    rest = (product * sp.gamma(y) / sp.gamma(x)).replace(
        lambda node: isinstance(node, sp.gamma) and not node.is_number and sign(node.args[0]) == 1,
        lambda node: sp.exp(sp.loggamma(node.args[0]), evaluate=False),
    )
    return rest / rising(x, y) if sign(x - y) == -1 else rest * rising(y, x)


def _distance(x: Expr, y: Expr) -> tuple[int, int]:
    """Arguments that share the most are paired, since theirs are the gammas that cancel."""
    shift = sp.expand(x - y)
    return len(shift.free_symbols), int(sp.count_ops(shift))


def powers(node: Expr, sign: Signs) -> Iterator[Proposal]:
    if not node.is_Pow:
        return
    rest = past_one(node.base)
    if not node.exp.is_number and sign(node.base) == 1:
        if rest is not None:
            yield propose(sp.exp(node.exp * log1p(rest)), "(1 + y)**a = exp(a log1p(y)), y > -1")
        if node.base.has(rising_rest):
            logarithm = Logarithm(sign)
            yield Proposal(sp.exp(node.exp * logarithm(node.base)), logarithm.identities)
    if abs(node.exp) == sp.S.Half and node.base.is_Add and len(node.base.args) == 2:
        sides = [_root_of_square(term) for term in in_order(node.base)]
        if None not in sides:
            yield propose(hypot(*sides) ** (2 * node.exp), "sqrt(a**2 + b**2) = hypot(a, b)")


def _root_of_square(term: Expr) -> Expr | None:
    coefficient, rest = term.as_coeff_Mul()
    parts = [factor.as_base_exp() for factor in factors_of(rest) if factor != 1]
    if coefficient < 0 or not all(power.is_Integer and power.is_even for _, power in parts):
        return None
    return sp.sqrt(coefficient) * sp.Mul(*(base ** (power / 2) for base, power in parts))

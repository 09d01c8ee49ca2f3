"""Logarithms, taken apart so that what is inside them is never formed."""

from collections.abc import Iterator
from functools import reduce

import sympy as sp
from sympy import Expr

from symfat.codegen.stable.shapes import (
    Proposal,
    Signs,
    count_exponentials,
    either,
    factors_of,
    in_order,
    is_exponential,
    past_one,
)
from symfat.symbolic.functions import (
    Phi,
    beta_i,
    expm1,
    exprel,
    gamma_p,
    gamma_q,
    log1p,
    log_Phi,
    logaddexp,
    logistic,
    softplus,
)
from symfat.symbolic.special import BY_FUNCTION, BY_NAME

_WITH_A_LOGARITHM = (Phi, gamma_p, gamma_q, beta_i)
_TAKEN_APART = (*_WITH_A_LOGARITHM, logistic, expm1, sp.gamma)


def expanded(node: Expr, sign: Signs) -> Iterator[Proposal]:
    if isinstance(node, sp.log):
        logarithm = Logarithm(sign)
        result = logarithm(node.args[0])
        yield Proposal(result, logarithm.identities or ["log(exp(u)) = u"])


class Logarithm:
    """Call it on a positive value. It keeps the identities that it used."""

    def __init__(self, sign: Signs) -> None:
        self._sign = sign
        self.identities: list[str] = []

    def __call__(self, value: Expr) -> Expr:
        if value.is_number:
            return sp.log(value)
        if isinstance(value, sp.exp):
            return value.args[0]
        if isinstance(value, _WITH_A_LOGARITHM):
            twin = BY_NAME[BY_FUNCTION[value.func].logarithm].function
            return self._by(f"log({value.func}(z)) = {twin}(z)", twin(*value.args))
        if isinstance(value / 2, Phi):
            # This is erfc, whose logarithm passes through 0 where its two terms would cancel.
            z = (value / 2).args[0]
            far = self._by("log(Phi(z)) = log_Phi(z)", sp.log(2) + log_Phi(z))
            return either(z < -1, far, log1p(sp.erf(z / sp.sqrt(2))))
        if isinstance(value, logistic):
            return self._by("log(logistic(u)) = -softplus(-u)", -softplus(-value.args[0]))
        if isinstance(value, sp.gamma) and self._sign(value.args[0]) == 1:
            return self._by("log(gamma(x)) = loggamma(x), x > 0", sp.loggamma(value.args[0]))
        if isinstance(value, expm1):
            return value.args[0] + self._of_complement(-value.args[0])
        if isinstance(-value, expm1):
            return self._of_complement((-value).args[0])
        if isinstance(value, sp.Piecewise):
            return sp.Piecewise(*((self(piece.expr), piece.cond) for piece in value.args), evaluate=False)
        if value.is_Pow and self._sign(value.base) == 1:
            return self._by("log(x**a) = a log(x), x > 0", value.exp * self(value.base))
        if value.is_Mul:
            return self._of_product(value)
        return self._of_sum(value) if value.is_Add else sp.log(value)

    def _by(self, identity: str, result: Expr) -> Expr:
        self.identities.append(identity)
        return result

    def _of_complement(self, u: Expr) -> Expr:
        """log(1 - exp(u)). If -u is itself an exponential, it can underflow while its logarithm cannot."""
        branches = either(u < -sp.log(2), log1p(-sp.exp(u)), self(-u) + sp.log(exprel(u)))
        return self._by("log(1 - exp(u)) = log1p(-exp(u)) = log(-u) + log(exprel(u)), u < 0", branches)

    def _of_sum(self, value: Expr) -> Expr:
        terms = in_order(value)
        rest = past_one(value)
        if rest is not None and count_exponentials(rest) and self._sign(rest) == 1:
            return self._by("log(1 + exp(u)) = softplus(u)", softplus(self(rest)))
        if rest is not None:
            return self._by("log(1 + y) = log1p(y)", log1p(rest))
        wide = any(count_exponentials(term) or term.has(Phi) for term in terms)
        if wide and all(self._sign(term) == 1 for term in terms):
            return self._by("log(exp(a) + exp(b)) = logaddexp(a, b)", reduce(logaddexp, map(self, terms)))
        return sp.log(value)

    def _of_product(self, value: Expr) -> Expr:
        plain, total = sp.S.One, sp.S.Zero
        powers: dict[Expr, Expr] = {}
        for factor in factors_of(value):
            base, exponent = factor.as_base_exp()
            if isinstance(factor, sp.exp):
                total += exponent
            elif is_exponential(factor) and self._sign(base) == 1:
                whole, exponent = exponent.as_coeff_Add() if self._cancels(base, value) else (0, exponent)
                plain *= base**whole
                _gather(powers, base, exponent)
            elif (isinstance(base, _TAKEN_APART) or past_one(base) is not None) and (sign := self._sign(base)):
                total += exponent * self(sign * base)
                plain *= sign**exponent
            else:
                plain *= factor
        total += sp.Add(*(exponent * self(base) for exponent, base in powers.items()))
        if plain == value:
            return self._of_ratio(value)
        return self._by("log(a b) = log(a) + log(b), a > 0", total + self(plain))

    @staticmethod
    def _cancels(base: Expr, product: Expr) -> bool:
        """Whether a whole power of `base` would merge with the product's plain factors."""
        return any(f.as_base_exp()[0] in base.free_symbols and not is_exponential(f) for f in factors_of(product))

    def _of_ratio(self, value: Expr) -> Expr:
        """Rounding l / l0 would cost a logarithm near 0 its digits, and l - l0 is exact there."""
        top, bottom = value.as_numer_denom()
        linear = all(term.is_Symbol or (-term).is_Symbol for side in (top, bottom) for term in sp.Add.make_args(side))
        order = self._sign(top - bottom) if linear else None
        if not order or self._sign(bottom) != 1:
            return sp.log(value)
        small = bottom if order > 0 else top
        return self._by("log(a / b) = log1p((a - b) / b), a >= b > 0", order * log1p(order * (top - bottom) / small))


def _gather(powers: dict[Expr, Expr], base: Expr, exponent: Expr) -> None:
    """x**a y**-a is kept as (x / y)**a, whose one logarithm does not cancel as two would."""
    for known in powers:
        multiple = sp.cancel(exponent / known)
        if multiple.is_Integer:
            powers[known] *= base**multiple
            return
    powers[exponent] = base

"""Sums that cancel as one quantity goes to 0, as u - sin(u) does, and that no identity mends.

Near 0 such a sum becomes a power of u times a polynomial. This is the one rewrite that is no identity: the order
of the zero is proved, and the polynomial's error is bounded in ball arithmetic.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import sympy as sp
from flint import arb
from sympy import Expr

from symfat.codegen.stable.shapes import Proposal, Signs, either, factors_of, propose, size_of
from symfat.numeric.evaluation import ball_at
from symfat.numeric.taylor import Fit, fit_past_zero, taylor
from symfat.prover.algebra.decide import is_zero
from symfat.symbolic.functions import elementary, polynomial

_SMALL = sp.Symbol("#small", real=True)
_LOGARITHMS = (sp.log, sp.loggamma)
_HIGHEST_ORDER = 8
# A longer sum is seldom a function of one quantity, and finding that out is slow.
_LONGEST = 70
_RADII = (0.125, 0.25, 0.5, 1.0, 2.0, 4.0)
# The sum of the terms' sizes over the size of their sum, up to which adding them is harmless.
_HARMLESS_LOSS = 4


@lru_cache(maxsize=4096)
@lru_cache(maxsize=1024)
def near_zero(node: Expr, sign: Signs, is_a_factor: bool) -> Proposal | None:
    """A logarithm near 0 has cancelled too, but that matters only if it `is_a_factor` of the result."""
    may_cancel = node.is_Add or (is_a_factor and isinstance(node, _LOGARITHMS))
    for small in _small_quantities(node) if may_cancel and size_of(node) <= _LONGEST else ():
        if (parts := _in_terms_of(small, node, sign)) is None:
            continue
        scale, function = parts
        # Near a logarithm's zero, rounding the inputs already costs what one cancelled order would.
        excused = int(any(isinstance(factor, sp.log) for factor in factors_of(small)))
        if (order := _order_of_cancellation(function, excused)) is None:
            continue
        side = sign(small)
        for radius in _radii(function, side):
            if sign(small - sp.Rational(radius)) == 1:
                break
            fit = fit_past_zero(function, _SMALL, order, 0 if side == 1 else -radius, radius)
            if fit is not None and _adds_harmlessly(fit, radius):
                series = polynomial(small - sp.Rational(fit.centre), *map(sp.Rational, fit.coefficients))
                is_near = (small if side == 1 else sp.Abs(small)) < sp.Rational(radius)
                return propose(
                    either(is_near, scale * small**order * series, node),
                    f"f(u) = u**{order} polynomial(u) for |u| < {radius:g}, "
                    f"with a certified relative error below 1e{math.ceil(math.log10(fit.error or 1e-18))}",
                )
    return None


def _small_quantities(node: Expr) -> Iterator[Expr]:
    """What moves in the functions' arguments and in the exponents, outermost first."""
    inner = [call.args for call in node.atoms(sp.Function) if not isinstance(call, sp.Piecewise)]
    inner += [power.args for power in node.atoms(sp.Pow) if not power.exp.is_Integer]
    moving = {part.as_coeff_Add()[1].as_coeff_Mul()[1] for parts in inner for part in parts if not part.is_number}
    yield from sorted(moving, key=lambda part: (sp.count_ops(part), sp.default_sort_key(part)))


def _in_terms_of(small: Expr, node: Expr, sign: Signs) -> tuple[Expr, Expr] | None:
    """`node` as a scale times a sum in `small` alone, which is smooth at 0."""
    for factor in factors_of(small):
        base, power = factor.as_base_exp() if factor.is_Pow and factor.exp == -1 else (factor, 1)
        if base.is_number:
            continue
        written = node.subs(base, (_SMALL * factor / small) ** power)
        scale, function = sp.factor_terms(written).as_independent(_SMALL, as_Add=False)
        if function.free_symbols != {_SMALL}:
            continue
        if taylor(function, _SMALL, arb(0, 2.0**-20), 2) is None:
            function, divisor = function.replace(sp.coth, lambda u: sp.cosh(u) / sp.sinh(u)).as_numer_denom()
            scale /= divisor
        outer, function = _apart(function)
        scale = (scale * outer).subs(_SMALL, small)
        if (
            _terms(function)
            and _order(function)
            and is_zero(scale * function.subs(_SMALL, small) - node, sign.conditions)
        ):
            return scale, function
    return None


def _apart(product: Expr) -> tuple[Expr, Expr]:
    """The longest factor that may cancel, after the others."""
    longest = max(factors_of(product), key=lambda factor: bool(_terms(factor)) * sp.count_ops(factor))
    return product / longest, longest


def _terms(function: Expr) -> tuple[Expr, ...]:
    """What is added to make it. A logarithm loses digits as if 1 were taken from a number near 1."""
    if isinstance(function, _LOGARITHMS):
        return function + 1, sp.S.NegativeOne
    return tuple(function.args) if function.is_Add else ()


def _order(function: Expr) -> int | None:
    """The first Taylor coefficient at 0 that is certainly not zero."""
    if function.is_number:
        return 0
    coefficients = taylor(function, _SMALL, arb(0), _HIGHEST_ORDER + 1)
    return next((power for power, ball in enumerate(coefficients or ()) if not ball.contains(0)), None)


def _order_of_cancellation(function: Expr, excused: int) -> int | None:
    """The proved order of the sum's zero at 0, if more than the `excused` orders cancel."""
    order = _order(function)
    if not order or not any(own is not None and own + excused < order for own in map(_order, _terms(function))):
        return None
    derivative = elementary(function)
    for _ in range(order):
        if not is_zero(derivative.subs(_SMALL, 0)):
            return None
        derivative = derivative.diff(_SMALL)
    return order


def _radii(function: Expr, side: int | None) -> list[float]:
    """From the first radius at which the plain sum is harmless, inward."""

    def is_harmless(value: float) -> bool:
        try:
            terms = [ball_at(term, {_SMALL: value}) for term in _terms(function)]
        except ArithmeticError:
            return True
        return not sum(map(abs, terms)) > _HARMLESS_LOSS * abs(sum(terms))

    enough = next((r for r in _RADII if is_harmless(r) and (side == 1 or is_harmless(-r))), _RADII[-1])
    # Where a pole keeps a fit from one radius, half of it would leave much of the loss.
    return [radius * share for radius in reversed(_RADII) if radius <= enough for share in (1, 7 / 8)]


def _adds_harmlessly(fit: Fit, radius: float) -> bool:
    reach = radius - fit.centre
    ends = [[c * end**power for power, c in enumerate(fit.coefficients)] for end in (-reach, reach)]
    return all(sum(map(abs, terms)) <= 2 * _HARMLESS_LOSS * abs(sum(terms)) for terms in ends)

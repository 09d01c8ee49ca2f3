"""Changes of variable that bring an integral to a range and a form that the tables know.

Each is smooth and strictly monotone, so the new integral is the old one.
"""

from collections.abc import Iterator
from typing import NamedTuple

import sympy as sp
from sympy import Expr

from symfat.prover.algebra.decide import sign_of, strict_sign
from symfat.symbolic.relations import Conditions

_ZERO, _ONE = sp.S.Zero, sp.S.One
_POSITIVE, _REAL = sp.Dummy("u", positive=True), sp.Dummy("v", real=True)


class Changed(NamedTuple):
    """The integral of `integrand` over `x` from `low` up to `high`."""

    integrand: Expr
    x: sp.Symbol
    low: Expr
    high: Expr


def in_other_variables(
    integrand: Expr, x: sp.Symbol, low: Expr, high: Expr, conditions: Conditions
) -> Iterator[Changed]:
    """The same integral in other variables. `low` has to lie below `high`."""
    u = _POSITIVE
    if (inner := _inner_exponent(integrand, x)) is not None and (sign := strict_sign(inner.diff(x), conditions)):
        rate, start = inner.diff(x), inner.subs(x, 0)
        ends = [sp.exp(sign * end if end.is_infinite else inner.subs(x, end)) for end in (low, high)]
        changed = _with_powers(integrand.xreplace({sp.exp(inner): u}).xreplace({x: (sp.log(u) - start) / rate}), u)
        yield Changed(changed / (sign * rate * u), u, *ends[::sign])
    is_lognormal = any(logarithm.has(x) for call in integrand.atoms(sp.exp) for logarithm in call.atoms(sp.log))
    if is_lognormal and x.is_positive and (low == 0 or strict_sign(low, conditions) == 1):
        changed = sp.expand_log(integrand.xreplace({x: sp.exp(_REAL)}))
        yield Changed(changed * sp.exp(_REAL), _REAL, -sp.oo if low == 0 else sp.log(low), sp.log(high))
    if high == sp.oo and low != 0 and not low.is_infinite:
        yield Changed(integrand.xreplace({x: low + u}), u, _ZERO, sp.oo)
        if strict_sign(low, conditions) == 1:
            yield Changed(integrand.xreplace({x: low / u}) * low / u**2, u, _ZERO, _ONE)
    elif low == -sp.oo and not high.is_infinite:
        yield Changed(integrand.xreplace({x: high - u}), u, _ZERO, sp.oo)
    elif not (low.is_infinite or high.is_infinite) and sign_of(high - low, conditions) == 1:
        for start, end in ((low, high), (high, low)):
            if (start, end) != (0, 1):
                yield Changed(integrand.xreplace({x: start + (end - start) * u}) * (high - low), u, _ZERO, _ONE)


def _inner_exponent(integrand: Expr, x: sp.Symbol) -> Expr | None:
    """The linear exponent of an exponential that is not a mere factor, as in Gumbel's law or the logistic one."""
    nested = (factor for factor in sp.Mul.make_args(integrand) if factor.args)
    calls = {call for factor in nested for part in factor.args for call in part.atoms(sp.exp) if call.has(x)}
    linear = (call.args[0] for call in calls if not call.args[0].diff(x).has(x))
    return min(linear, key=sp.default_sort_key, default=None)


def _with_powers(expression: Expr, u: sp.Symbol) -> Expr:
    """With exp(c log(u) + rest) written as u**c exp(rest)."""

    def as_a_power(exponent: Expr) -> Expr:
        terms = sp.Add.make_args(sp.expand_mul(exponent))
        logarithmic = [term for term in terms if not (term / sp.log(u)).has(u)]
        return u ** sp.Add(*(term / sp.log(u) for term in logarithmic)) * sp.exp(sp.Add(*set(terms) - set(logarithmic)))

    return expression.replace(sp.exp, as_a_power)

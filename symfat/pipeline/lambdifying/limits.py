"""What the prover can say of a formula at one point: its limit at an infinite argument, or that it is exactly 0."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import mpmath
import sympy as sp
from flint import arb
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import ball_at
from symfat.numeric.precision import in_turn
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.limits import limit_of
from symfat.symbolic.open_forms import Root
from symfat.symbolic.relations import Relation

_MOST_CALLS = 2_000_000
_SIZE = sp.Dummy("size", positive=True)
# Where the values are compared with a limit that SymPy has found, and at what precision.
_POWERS_OF_THREE, _BITS = (10, 200), 16384
_MAY_JUMP = (
    sp.Piecewise, sp.sign, sp.floor, sp.ceiling, sp.Heaviside, sp.atan2, sp.arg, sp.acot, sp.Integral, sp.Sum,
    sp.Product, Root,
)  # fmt: skip


def exactly(value: Any) -> Expr:
    """A number without rounding. SymPy would round one of mpmath's to the current precision."""
    if isinstance(value, mpmath.mpc):
        return exactly(value.real) + sp.I * exactly(value.imag)
    if isinstance(value, mpmath.mpf) and mpmath.isfinite(value):
        sign, mantissa, exponent, _ = value._mpf_
        return sp.Integer(int(-mantissa if sign else mantissa)) * sp.Integer(2) ** exponent
    number = sp.sympify(value)
    return number.xreplace({part: sp.Rational(part) for part in number.atoms(sp.Float)})


def is_zero_at(expression: Expr, point: Mapping[sp.Symbol, Any]) -> bool:
    """Whether the value is proved to be 0. No precision can show that of a difference that cancels."""
    with suppress(OutOfWork, DoesNotApply), allowance(_MOST_CALLS):
        value = expression.xreplace({symbol: exactly(number) for symbol, number in point.items()})
        return bool(value == 0 or is_proved(Relation(value, "==", sp.S.Zero), ()))
    return False


@in_turn
def limit_at(expression: Expr, point: Mapping[sp.Symbol, Any]) -> Expr:
    """The limit as the infinite arguments grow, each at its own pace. Raises `ValueError` if none is established."""
    values = {symbol: exactly(number) for symbol, number in point.items() if expression.has(symbol)}
    growing = {symbol: value for symbol, value in values.items() if value.is_infinite}
    with suppress(OutOfWork, DoesNotApply), allowance(_MOST_CALLS):
        body = expression.xreplace({symbol: value for symbol, value in values.items() if symbol not in growing})
        limit = _by_continuity(body, growing)
        if limit is None and len(growing) == 1:
            ((symbol, end),) = growing.items()
            limit = _along_a_ray(body.xreplace({symbol: _SIZE if end > 0 else -_SIZE}))
        if limit is not None and not limit.has(sp.nan, sp.zoo, sp.AccumBounds) and limit.is_number:
            return limit
    where = ", ".join(f"{symbol.name} = {number}" for symbol, number in point.items())
    raise ValueError(f"The formula has no limit at {where}, or none that symfat can establish.")


def _along_a_ray(body: Expr) -> Expr | None:
    """The prover's limit as the size grows, or else SymPy's if the values far out bear that out."""
    if (limit := limit_of(body, _SIZE, sp.oo, "-", ())) is not None:
        return limit
    limit = limit_of(body, _SIZE, sp.oo, "-", (), trusting=True)
    if limit is None or not limit.is_extended_real:
        return None
    scale = max([1, *(max(abs(n.p), n.q) for n in body.atoms(sp.Rational))])
    gap = 1 / body if limit.is_infinite else body - limit
    with suppress(ArithmeticError, NoValue):
        near, far = (ball_at(gap, {_SIZE: scale**2 * 3**power}, _BITS) for power in _POWERS_OF_THREE)
        has_its_sign = limit.is_finite or (far > 0 if limit > 0 else far < 0)
        if has_its_sign and (abs(far) < abs(near) / 2 or abs(far) < arb(2) ** -(_BITS // 4)):
            return limit
    return None


def _by_continuity(node: Expr, growing: Mapping[sp.Symbol, Expr]) -> Expr | None:
    """Arithmetic with infinities, from the leaves up. It is None at an indeterminate form, or where a jump may lie."""
    if not node.has(*growing):
        return node
    if node in growing:
        return growing[node]
    if isinstance(node, _MAY_JUMP):
        return None
    parts = [_by_continuity(part, growing) for part in node.args]
    if any(part is None for part in parts):
        return None
    moving = [part for part, old in zip(parts, node.args, strict=True) if old.has(*growing)]
    # SymPy has values by convention for 0**0 and oo**0, and for a function of several infinite arguments.
    if node.is_Pow and parts[1] == 0 and parts[0] in (0, sp.oo, -sp.oo):
        return None
    if len(moving) > 1 and not isinstance(node, sp.Add | sp.Mul | sp.Pow | sp.Max | sp.Min):
        return None
    value = node.func(*parts)
    is_settled = value in (sp.oo, -sp.oo) or not value.has(sp.oo, -sp.oo, sp.nan, sp.zoo, sp.AccumBounds)
    return value if is_settled else None

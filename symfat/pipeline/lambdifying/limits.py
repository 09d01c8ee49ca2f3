"""What the prover can say of a formula at one point: its limit at an infinite argument, or that it is exactly 0."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import sympy as sp
from flint import arb
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NotReal, NoValue
from symfat.numeric.evaluation import ball_at
from symfat.numeric.precision import in_turn
from symfat.pipeline.lambdifying.points import exactly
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
# Any other function may have a branch cut, across which it jumps.
_WITHOUT_A_CUT = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.erf, sp.erfc, sp.Abs, sp.re, sp.im)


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
        sizes = {symbol: sp.Dummy(symbol.name, positive=True) for symbol in growing}
        signed = body.xreplace({symbol: size if growing[symbol] > 0 else -size for symbol, size in sizes.items()})
        limit = _by_continuity(signed, dict.fromkeys(sizes.values(), sp.oo))
        if limit is None and len(growing) == 1:
            ((symbol, end),) = growing.items()
            limit = _along_a_ray(body.xreplace({symbol: _SIZE if end > 0 else -_SIZE}))
        if limit is not None and not limit.has(sp.nan, sp.zoo, sp.AccumBounds) and limit.is_number:
            return limit
    where = ", ".join(f"{symbol.name} = {number}" for symbol, number in point.items())
    raise ValueError(f"The formula has no limit at {where}, or none that symfat can establish.")


def _along_a_ray(body: Expr) -> Expr | None:
    """The prover's limit as the size grows, or else SymPy's if the values far out bear that out."""
    scale = max([1, *(max(abs(n.p), n.q) for n in body.atoms(sp.Rational))])
    if _has_a_root_that_is_not_real(body, scale**2 * 3 ** _POWERS_OF_THREE[0]):
        return None
    if (limit := limit_of(body, _SIZE, sp.oo, "-", ())) is not None:
        return limit
    limit = limit_of(body, _SIZE, sp.oo, "-", (), trusting=True)
    if limit is None or not limit.is_extended_real:
        return None
    gap = 1 / body if limit.is_infinite else body - limit
    with suppress(ArithmeticError, NoValue):
        near, far = (ball_at(gap, {_SIZE: scale**2 * 3**power}, _BITS) for power in _POWERS_OF_THREE)
        has_its_sign = limit.is_finite or (far > 0 if limit > 0 else far < 0)
        if has_its_sign and (abs(far) < abs(near) / 2 or abs(far) < arb(2) ** -(_BITS // 4)):
            return limit
    return None


def _has_a_root_that_is_not_real(body: Expr, size: int) -> bool:
    """The prover takes a formula without `I` as real, and so would not see it cross a branch cut."""
    try:
        ball_at(body, {_SIZE: size})
    except NotReal:
        return not body.has(sp.I)
    except (ArithmeticError, NoValue):
        pass
    return False


def _may_cross_a_cut(node: Expr, parts: list[Any], growing: Mapping[sp.Symbol, Expr]) -> bool:
    """Whether an operand that may not be real tends to a point of an axis, which is where branch cuts lie."""
    if isinstance(node, _WITHOUT_A_CUT) or (node.is_Pow and node.exp.is_integer):
        return False
    for place, (operand, end) in enumerate(zip(node.args, parts, strict=True)):
        if not operand.has(*growing) or operand.is_extended_real or (node.is_Pow and place == 1):
            continue
        is_clear = (node.is_Pow or isinstance(node, sp.log)) and end.is_extended_nonnegative
        if not (is_clear or all(part.is_nonzero for part in end.as_real_imag())):
            return True
    return False


def _by_continuity(node: Expr, growing: Mapping[sp.Symbol, Expr]) -> Expr | None:
    """Arithmetic with infinities, from the leaves up. It is None at an indeterminate form, or where a jump may lie."""
    if not node.has(*growing):
        return node
    if node in growing:
        return growing[node]
    if isinstance(node, _MAY_JUMP):
        return None
    parts = [_by_continuity(part, growing) for part in node.args]
    if any(part is None for part in parts) or _may_cross_a_cut(node, parts, growing):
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

"""Reference values: mpmath evaluates the derived form, and an Arb ball certifies the result."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import mpmath
from flint import arb, ctx
from sympy import Expr

from symfat.formulas import Formula
from symfat.numeric.arithmetic import MPMATH, NoValue
from symfat.numeric.evaluation import Evaluator, evaluator, holds_at
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.numeric.open_forms.accounts import estimates
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.special import ENTRIES

SMALLEST, LARGEST = 1e-290, 1e290
_MOST_EXTRA_BITS = 1 << 16
_STEP_BITS = 70
# Beyond this, mpmath takes seconds to set up a function such as gamma, and a check goes by the certified ball alone.
_MOST_BITS_IN_MPMATH = 512
_STEEP = 2.0**50
_SLOW_IN_MPMATH = [entry.function for entry in ENTRIES if entry.slow_in_mpmath]


@dataclass(frozen=True)
class Reference:
    """`value` is an mpmath number, NaN if there is none. `bits` is the precision that it took.

    A value of 0 that `is_a_zero` is one as far as any precision can tell, and any other stands for an underflow.
    """

    value: Any
    certified: bool
    bits: int
    is_a_zero: bool = False

    @cached_property
    def is_scored(self) -> bool:
        return bool(SMALLEST <= abs(self.value) <= LARGEST)


def midpoint(ball: arb) -> Any:
    mantissa, exponent = ball.mid().man_exp()
    return mpmath.ldexp(mpmath.mpf(int(mantissa)), int(exponent))


def exact_value(
    formula: Formula, expression: Expr, values: Sequence[float], good_bits: int, scoring: bool, ball_only: bool = False
) -> Reference:
    """When `scoring`, a value beyond the scored range is only located there, as 0 or an infinity.

    `ball_only` takes the ball's midpoint, which is all that mpmath would be allowed to confirm.
    """
    if expression.is_infinite:
        return Reference(mpmath.mpf(float(expression)), True, 0)
    is_open = expression.has(*OPEN)
    try:
        in_balls = evaluator(expression, formula.symbols, WITH_OPEN_FORMS)
    except NoValue:
        return _uncertified(formula, expression, values, good_bits)
    ball_only |= is_open or (scoring and expression.has(*_SLOW_IN_MPMATH))
    most = 8 * (good_bits + 64) if is_open else good_bits + _MOST_EXTRA_BITS // (8 if scoring else 1)
    with estimates() as estimated:
        found = _settled(formula, expression, in_balls, values, range(good_bits, most + 1), scoring, ball_only)
    return replace(found, certified=False) if estimated else found


def _settled(
    formula: Formula,
    expression: Expr,
    in_balls: Evaluator,
    values: Sequence[float],
    span: range,
    scoring: bool,
    ball_only: bool,
) -> Reference:
    """The precision rises until the first of `span`'s bits are good, or until it leaves the span."""
    good_bits = span.start
    inputs = [arb(value) for value in values]
    bits = good_bits + 64
    while bits in span:
        with ctx.workprec(bits), mpmath.workprec(bits):
            try:
                ball = in_balls(inputs)
            except ArithmeticError:
                break
            if ball.is_zero() or (scoring and abs(ball) < SMALLEST * 1e-10):
                return Reference(mpmath.mpf(0), True, bits, bool(ball.contains(0)))
            if (ball.is_exact() and not ball.is_finite() and not ball.is_nan()) or (
                scoring and abs(ball) > LARGEST * 1e10
            ):
                return Reference(mpmath.inf if ball > 0 else -mpmath.inf, True, bits)
            if ball.is_finite() and ball.rel_accuracy_bits() > good_bits:
                ball_only |= scoring and bits > _MOST_BITS_IN_MPMATH
                value = midpoint(ball) if ball_only else _in_mpmath(formula, expression, values)
                if ball_only or abs(value - midpoint(ball)) <= mpmath.ldexp(abs(value), -good_bits):
                    return Reference(value, True, bits)
        bits *= 2
    else:
        # A true zero that is reached by cancellation leaves a ball that only shrinks.
        if ball.is_finite() and ball.contains(0) and abs(ball) < arb(2) ** (-bits // 4):
            return Reference(mpmath.mpf(0), False, bits, True)
    return Reference(mpmath.nan, False, bits)


def _in_mpmath(formula: Formula, expression: Expr, values: Sequence[Any]) -> Any:
    try:
        return evaluator(expression, formula.symbols, MPMATH)([mpmath.mpf(value) for value in values])
    except (ArithmeticError, ValueError):
        return mpmath.nan


def _uncertified(formula: Formula, expression: Expr, values: Sequence[float], good_bits: int) -> Reference:
    """Arb lacks a function. Agreement at two precisions is no evidence, so take far more than doubles can need."""
    if expression.has(*OPEN):
        return Reference(mpmath.nan, False, 0)
    bits = good_bits + 2200
    with mpmath.workprec(bits):
        return Reference(_in_mpmath(formula, expression, values), False, bits)


def reference_value(formula: Formula, values: Sequence[float], digits: int) -> Reference:
    """The kernel's value at valid input, edges included."""
    if any(map(math.isnan, values)):
        return Reference(mpmath.nan, False, 0)
    point = dict(zip(formula.symbols, values, strict=True))
    expression = next((edge.value for edge in formula.edges if holds_at(edge.condition, point)), formula.exact)
    return exact_value(formula, expression, values, math.ceil(digits * math.log2(10)) + 12, scoring=False)


def sensitivity(formula: Formula, values: Sequence[float], reference: Reference, place: int) -> float:
    """|x df/dx| / |f| for one argument, by a difference far below double precision."""
    if values[place] == 0 or math.isinf(values[place]) or formula.arguments[place].is_exact:
        return 0.0
    changes = []
    for direction in (1, -1):
        if math.isfinite(change := _relative_change(formula, values, reference, place, direction)):
            changes.append(change)
            # A larger one may be a jump on this side, which excuses nothing.
            if change < _STEEP:
                break
    return min(changes, default=0.0)


def _relative_change(
    formula: Formula, values: Sequence[float], reference: Reference, place: int, direction: int
) -> float:
    """Over the argument's relative step. The precision rises until a ball shows the quotient; NaN if none does."""
    # An open form's time grows fast with the precision, and its reference has bits enough for a coarser step.
    bits, step = (reference.bits, 40) if formula.is_open else (reference.bits + 2 * _STEP_BITS + 64, _STEP_BITS)
    number, arithmetic = (arb, WITH_OPEN_FORMS) if reference.certified or formula.is_open else (mpmath.mpf, MPMATH)
    function = evaluator(formula.exact, formula.symbols, arithmetic)
    for factor in (1, 2, 4, 8):
        with ctx.workprec(bits * factor), mpmath.workprec(bits * factor):
            inputs = [number(value) for value in values]
            here = (
                number(reference.value)
                if formula.is_open
                else _value_at(function, tuple(values), number, bits * factor)
            )
            inputs[place] *= 1 + direction * number(2) ** -step
            try:
                change = (function(inputs) / here - 1) * number(2) ** step
            except ArithmeticError:
                break
            if formula.is_open or number is not arb or change.rad() < (1 + abs(change.mid())) / 128:
                return abs(float(change))
    return math.nan


@lru_cache(maxsize=8)
def _value_at(function: Callable[..., Any], values: tuple[float, ...], number: type, bits: int) -> Any:
    """The value at the working precision, which is `bits`. Each argument's sensitivity starts from the same one."""
    return function([number(value) for value in values])


def size_nearby(formula: Formula, values: Sequence[float], share: float) -> float:
    """How far from 0 a value of 0 can get if each argument changes by a `share` of itself."""
    total = 0.0
    for place, value in enumerate(values):
        moved = [(*values[:place], value * (1 + side * share), *values[place + 1 :]) for side in (1, -1)]
        references = (exact_value(formula, formula.exact, point, 16, True, True) for point in moved)
        if not (formula.arguments[place].is_exact or formula.symbols[place].is_integer):
            total += max((abs(float(each.value)) for each in references if each.is_scored), default=0.0)
    return total

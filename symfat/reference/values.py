"""Reference values: mpmath evaluates the derived form, and an Arb ball certifies the result."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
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
_SLOW_IN_MPMATH = [entry.function for entry in ENTRIES if entry.slow_in_mpmath]


@dataclass(frozen=True)
class Reference:
    """`value` is an mpmath number, NaN if there is none. `bits` is the precision that it took."""

    value: Any
    certified: bool
    bits: int

    @property
    def is_scored(self) -> bool:
        return bool(SMALLEST <= abs(self.value) <= LARGEST)


def _midpoint(ball: arb) -> Any:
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
                return Reference(mpmath.mpf(0), True, bits)
            if (ball.is_exact() and not ball.is_finite() and not ball.is_nan()) or (
                scoring and abs(ball) > LARGEST * 1e10
            ):
                return Reference(mpmath.inf if ball > 0 else -mpmath.inf, True, bits)
            if ball.is_finite() and ball.rel_accuracy_bits() > good_bits:
                value = _midpoint(ball) if ball_only else _in_mpmath(formula, expression, values)
                if ball_only or abs(value - _midpoint(ball)) <= mpmath.ldexp(abs(value), -good_bits):
                    return Reference(value, True, bits)
        bits *= 2
    else:
        # A true zero that is reached by cancellation leaves a ball that only shrinks.
        if ball.is_finite() and ball.contains(0) and abs(ball) < arb(2) ** (-bits // 4):
            return Reference(mpmath.mpf(0), False, bits)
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
    # An open form's time grows fast with the precision, and its reference has bits enough for a coarser step.
    bits, step = (reference.bits, 40) if formula.is_open else (reference.bits + 2 * _STEP_BITS + 64, _STEP_BITS)
    with ctx.workprec(bits), mpmath.workprec(bits):
        number, arithmetic = (arb, WITH_OPEN_FORMS) if reference.certified or formula.is_open else (mpmath.mpf, MPMATH)
        function = evaluator(formula.exact, formula.symbols, arithmetic)
        inputs = [number(value) for value in values]
        here = number(reference.value) if formula.is_open else function(inputs)
        for direction in (1, -1):
            inputs[place] = number(values[place]) * (1 + direction * number(2) ** -step)
            try:
                change = abs(float((function(inputs) / here - 1) * number(2) ** step))
            except ArithmeticError:
                continue
            if math.isfinite(change):
                return change
    return 0.0

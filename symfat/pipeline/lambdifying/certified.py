"""A formula's value at one point, real or complex, from Arb's balls at a precision that rises until it is enough."""

import math
import numbers
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import acb, arb, ctx, fmpq
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.errors import InputError
from symfat.numeric.arithmetic import BALLS, NotReal, NoValue
from symfat.numeric.evaluation import evaluator
from symfat.numeric.precision import in_turn
from symfat.pipeline.lambdifying.hypergeometric import gauss_evaluator
from symfat.pipeline.lambdifying.limits import is_zero_at
from symfat.pipeline.lambdifying.points import Singular, at_point, exactly
from symfat.reference.values import midpoint
from symfat.symbolic.functions import hyp2f1
from symfat.symbolic.special import ENTRIES

_GUARD_BITS = 24
_MOST_EXTRA_BITS = 1 << 17
# Arb would take minutes over one of these functions at that precision.
_SLOW, _MOST_EXTRA_BITS_IF_SLOW = tuple(entry.function for entry in ENTRIES if entry.in_arb_alone), 1 << 13
_MOST_CALLS = 500_000
# A ball that is still not finite with this many more bits stands for a pole, a jump or a point that has no value.
_EXTRA_BITS_FOR_A_POLE = 1 << 12
# What is this much smaller than the modulus, or than 1 where a double is wanted, is taken as 0.
_NEGLIGIBLE_BITS = 1100


class Unsettled(ValueError):
    """No precision gives the formula a value at a point."""


class AtASingularity(Unsettled):
    """A part of the formula is infinite or undefined at a point, where the whole may still have a limit."""


def _mixed(name: str, real: Callable[..., Any] | None, on_complex: Callable[..., Any] | None) -> Callable[..., Any]:
    """A function that stays with real balls while it can, so that its value can be compared."""

    def function(*arguments: Any) -> Any:
        arguments = tuple(map(_real_if_it_is, arguments))
        if real is not None and all(type(argument) is arb for argument in arguments):
            try:
                if (value := real(*arguments)).is_finite():
                    return value
            except NotReal:
                value = arb.nan()
        else:
            value = None
        try:
            return _real_if_it_is(on_complex(*map(acb, arguments)))  # type: ignore[misc]
        except (AttributeError, TypeError, ValueError):
            if value is None:
                raise NoValue(f"{name} takes no complex argument") from None
            return value

    return function


def _real_if_it_is(ball: Any) -> Any:
    return ball.real if type(ball) is acb and ball.imag.is_zero() else ball


_ON_COMPLEX: dict[Any, Callable[..., Any]] = {
    **{e.function: eval(f"lambda {e.arguments}: {e.ball}", {"acb": acb, "arb": arb}) for e in ENTRIES if e.ball},
    sp.re: lambda z: z.real,
    sp.im: lambda z: z.imag,
    sp.arg: lambda z: z.arg(),
    sp.conjugate: lambda z: z.conjugate(),
    sp.polygamma: lambda n, z: z.polygamma(n),
}
# SymPy's and mpmath's values, on branch cuts too.
PRINCIPAL = replace(
    BALLS,
    constants={**BALLS.constants, sp.I: lambda: acb(0, 1), sp.Catalan: arb.const_catalan},
    functions={
        function: _mixed(function.__name__, BALLS.functions.get(function), _ON_COMPLEX.get(function))
        for function in (*BALLS.functions, *_ON_COMPLEX)
    },
    operators={hyp2f1: gauss_evaluator},
)


def _from_above(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda z: acb(function(z)).conjugate() if type(x := _real_if_it_is(z)) is arb and x > 1 else function(z)


def _from_the_right(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda z: -function(z).conjugate() if z.real.is_zero() and z.imag < -1 else function(z)


# On a branch cut, NumPy and cmath take the side of a zero part's sign. Here every zero is positive.
AS_IN_C = replace(
    PRINCIPAL,
    functions={
        **PRINCIPAL.functions,
        **{f: _from_above(PRINCIPAL.functions[f]) for f in (sp.asin, sp.acos, sp.atanh)},
        **{f: _from_the_right(PRINCIPAL.functions[f]) for f in (sp.atan, sp.asinh)},
    },
)


def exact_number(value: Any) -> Any:
    """A caller's number as one that `_ball_of` reads without rounding."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, np.floating):
        return sp.Rational(*value.as_integer_ratio())
    if isinstance(value, Expr) and value.is_number:
        return value
    if isinstance(value, numbers.Rational):
        return sp.Rational(value.numerator, value.denominator)
    if isinstance(value, float | complex | mpmath.mpf | mpmath.mpc):
        return value
    if isinstance(value, mpmath.mp.constant):
        return +value
    if isinstance(value, str) or hasattr(value, "as_integer_ratio"):
        return sp.Rational(str(value))
    raise TypeError(f"Each argument must be one number, not {value!r:.40}.")


def _ball_of(value: Any) -> Any:
    if isinstance(value, sp.Rational):
        return arb(fmpq(value.p, value.q))
    if isinstance(value, Expr):
        return evaluator(value, (), PRINCIPAL)(())
    if isinstance(value, complex | mpmath.mpc):
        return _real_if_it_is(acb(arb(value.real), arb(value.imag)))
    return arb(value)


class Certified:
    """One formula, as a function of the symbols' values. Raises `InputError` if Arb lacks one of its functions."""

    def __init__(self, expression: Expr, symbols: tuple[sp.Symbol, ...], as_in_c: bool) -> None:
        self._expression, self._symbols = expression, symbols
        self._arithmetic = AS_IN_C if as_in_c else PRINCIPAL
        self._most_extra_bits = _MOST_EXTRA_BITS_IF_SLOW if expression.has(*_SLOW) else _MOST_EXTRA_BITS
        try:
            self._ranges = [
                [evaluator(end, symbols, PRINCIPAL) for end in limits[1:]]
                for series in expression.atoms(sp.Sum, sp.Product)
                for limits in series.limits
                if sp.Tuple(*limits[1:]).free_symbols <= set(symbols)
            ]
            self._in_balls = evaluator(expression, symbols, self._arithmetic)
        except NoValue as lack:
            raise InputError(f"symfat has no certified values for this formula: {lack}.") from None

    @in_turn
    def value(self, point: Sequence[Any], bits: int, is_double: bool = False) -> tuple[Any, Any]:
        """The real and the imaginary part, each right to `bits` or more, as mpmath's numbers. Raises `Unsettled`."""
        good = bits + _GUARD_BITS
        working, in_balls = good + 40, self._in_balls
        while working < good + self._most_extra_bits:
            if working > good + _NEGLIGIBLE_BITS and in_balls is self._in_balls:
                in_balls = self._in_exact_numbers(point)
            with ctx.workprec(working), mpmath.workprec(working):
                ball = self._ball_at(point, in_balls)
                negligible = arb(2) ** -(_NEGLIGIBLE_BITS + bits) * (abs(ball).lower() + int(is_double))
                parts = [ball.real, ball.imag]
                if ball.is_finite():
                    if all(part.rel_accuracy_bits() > good or abs(part) < negligible for part in parts):
                        return _middle(parts[0]), _middle(parts[1])
                    if working > good + _NEGLIGIBLE_BITS and ball.contains(0) and self._is_zero_at(point):
                        return mpmath.mpf(0), mpmath.mpf(0)
                elif working > good + _EXTRA_BITS_FOR_A_POLE:
                    break
            working *= 2
        raise Unsettled(f"The formula has no finite value at {tuple(point)}, or none that {working} bits settle.")

    def double(self, point: Sequence[Any]) -> complex:
        """The value, rounded to doubles."""
        if any(value != value for value in point):
            return complex(math.nan, math.nan)
        return complex(*map(float, self.value(point, 53, is_double=True)))

    def _in_exact_numbers(self, point: Sequence[Any]) -> Callable[..., Any]:
        """The evaluator for this point alone. A ball around 7/10 may straddle a jump, and the fraction cannot."""
        with suppress(OutOfWork, NoValue, TypeError), allowance(_MOST_CALLS):
            try:
                there = at_point(self._expression, dict(zip(self._symbols, map(exactly, point), strict=True)))
            except (Singular, ValueError, ZeroDivisionError):
                raise AtASingularity(f"The formula has no finite value at {tuple(point)}.") from None
            return evaluator(there, self._symbols, self._arithmetic)
        return lambda balls: self._in_balls(balls)

    def _ball_at(self, point: Sequence[Any], in_balls: Callable[..., Any]) -> acb:
        try:
            balls = [_ball_of(value) for value in point]
            for low, high in ([end(balls) for end in ends] for ends in self._ranges):
                if not (low.is_integer() and high.is_integer() and low <= high + 1):
                    raise ValueError("a sum or a product must run upward between whole numbers")
            return acb(in_balls(balls))
        except ArithmeticError:
            return acb(arb.nan())
        except (NoValue, TypeError, ValueError) as lack:
            raise ValueError(f"The formula has no value at {tuple(point)}: {lack}.") from None

    def _is_zero_at(self, point: Sequence[Any]) -> bool:
        return is_zero_at(self._expression, dict(zip(self._symbols, point, strict=True)))


def _middle(part: arb) -> Any:
    return mpmath.mpf(0) if part.contains(0) else midpoint(part)

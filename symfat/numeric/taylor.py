"""Taylor coefficients in ball arithmetic, and polynomial fits whose error they bound."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import sympy as sp
from flint import arb, arb_poly, arb_series, ctx
from sympy import Expr

from symfat.numeric.arithmetic import BALLS, Arithmetic, NoValue
from symfat.numeric.evaluation import evaluator
from symfat.symbolic.functions import Phi

_BITS = 256
_PIECES = 32
_MOST_TERMS = 64
# A sixty-fourth of the rounding of a double.
_TOLERANCE = 2.0**-59


def _method(name: str) -> Callable[[Any], Any]:
    return lambda x: getattr(x, name)()


def _log_gamma(x: Any, derivatives: int = 0) -> Any:
    """Arb's own series about a wide ball is far too wide. Each polygamma is monotone, so two ends bound it."""
    start = x if isinstance(x, arb) else x[0]
    if not start > 0:
        raise ValueError
    terms, ctx.cap = ctx.cap, ctx.cap + derivatives
    low, high = (arb_series([end, 1]).lgamma() for end in (start.lower(), start.upper()))
    about_the_start = arb_series([start.lgamma(), *(low[k].union(high[k]) for k in range(1, ctx.cap))])
    for _ in range(derivatives):
        about_the_start = about_the_start.derivative()
    ctx.cap = terms
    return about_the_start[0] if isinstance(x, arb) else about_the_start(arb_series([0, *x.coeffs()[1:]]))


_SAME_NAME = ("exp", "log", "sqrt", "sin", "cos", "tan", "atan", "asin", "acos", "erf", "erfc")
_SERIES = Arithmetic(
    BALLS.rational,
    BALLS.constants,
    {
        **{getattr(sp, name): _method(name) for name in _SAME_NAME},
        sp.gamma: lambda x: _log_gamma(x).exp(),
        sp.loggamma: _log_gamma,
        sp.polygamma: lambda order, x: _log_gamma(x, round(float(order)) + 1),
        sp.Pow: lambda x, y: (y * x.log()).exp(),
        Phi: BALLS.functions[Phi],
    },
)


def taylor(function: Expr, x: sp.Symbol, at: arb, terms: int) -> list[arb] | None:
    """Balls that hold the first Taylor coefficients about every point of `at`. None if it is not smooth there."""
    if function.has(sp.Piecewise, sp.Max, sp.Min, sp.Heaviside):
        return None
    usual, ctx.cap = ctx.cap, terms
    try:
        with ctx.workprec(_BITS):
            series = evaluator(function, (x,), _SERIES)([arb_series([at, 1])])
    except (ArithmeticError, NoValue, ValueError):
        return None
    finally:
        ctx.cap = usual
    if not isinstance(series, arb_series) or series.prec < terms:
        return None
    coefficients = [series[power] for power in range(terms)]
    return coefficients if all(coefficient.is_finite() for coefficient in coefficients) else None


@dataclass(frozen=True)
class Fit:
    """Coefficients in x - `centre`, lowest power first. `error` bounds the relative error before they are rounded."""

    centre: float
    coefficients: tuple[float, ...]
    error: float


def fit_past_zero(function: Expr, x: sp.Symbol, order: int, low: float, high: float) -> Fit | None:
    """The shortest good fit to f(x) / x**order, where f has a zero of that order at 0, in [low, high].

    The quotient is a divided difference of f. So its interpolant at n Chebyshev nodes errs by at most
    2 ((high - low) / 4)**n times the largest Taylor coefficient of f, of order n + `order`, in the range.
    """
    width, centre = high - low, (low + high) / 2
    pieces = [arb(low + width * (i + 0.5) / _PIECES, width / _PIECES / 2) for i in range(_PIECES)]
    everywhere = list(itertools.takewhile(bool, (taylor(function, x, at, _MOST_TERMS + order + 1) for at in pieces)))
    if len(everywhere) < _PIECES:
        return None
    with ctx.workprec(_BITS):
        # An even count puts no node on a centre of 0.
        for count in range(2, _MOST_TERMS + 1, 2):
            largest = max(about[count + order].abs_upper() for about in everywhere if about)
            bound = 2 * (arb(width) / 4) ** count * largest
            if not bound < _TOLERANCE * 1000 * abs(_value(function, x, arb(high)) / arb(high) ** order):
                continue
            nodes = [(arb(2 * i + 1) / (2 * count)).cos_pi() * width / 2 for i in range(count)]
            values = [_value(function, x, node + centre) / (node + centre) ** order for node in nodes]
            fitted = arb_poly.interpolate(nodes, values, "newton")
            least = min(fitted(piece - centre).abs_lower() for piece in pieces) - bound
            if least > 0 and bound / least < _TOLERANCE:
                rounded = tuple(0.0 if c.contains(0) else float(c) for c in fitted.coeffs())
                return Fit(centre, rounded, float((bound / least).upper()))
    return None


def _value(function: Expr, x: sp.Symbol, at: arb) -> arb:
    return evaluator(function, (x,), BALLS)([at])

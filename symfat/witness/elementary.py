"""Arithmetic, named functions and domains, on balls."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from typing import Any

import mpmath
import sympy as sp
from flint import acb, arb, ctx
from sympy import Expr

from symfat.numeric.arithmetic import BALLS, MPMATH
from symfat.numeric.evaluation import Operation, ball_at, elementary_operation
from symfat.symbolic.functions import definition_of
from symfat.symbolic.quantities import Domain
from symfat.symbolic.special import BY_FUNCTION
from symfat.witness.methods import widened

# mpmath's functions may take very long beyond it.
_LARGEST_ARGUMENT = 2.0**100


def operation(node: Expr) -> Operation:
    """The engine's operation on balls, with what the witness adds to it: values on kinks, and mpmath's functions."""
    if isinstance(node, sp.Max | sp.Min):
        extreme = arb.max if isinstance(node, sp.Max) else arb.min
        return (lambda *parts: reduce(extreme, parts)), node.args
    if isinstance(node, sp.Mod):
        return (lambda x, y: x - y * (x / y).floor()), node.args
    if isinstance(node, sp.KroneckerDelta):
        return (lambda x: x), (node.rewrite(sp.Piecewise, deep=False),)
    if node.func in BY_FUNCTION and node.func not in BALLS.functions and definition_of(node) is None:
        return _through_mpmath(MPMATH.functions[node.func]), node.args
    return elementary_operation(node, BALLS)


def _through_mpmath(function: Callable[..., Any]) -> Callable[..., arb]:
    def at(arguments: Sequence[arb]) -> arb:
        value = function(*(mpmath.mpf(tuple(map(int, x.man_exp()))) for x in arguments))
        return arb(value) if mpmath.isfinite(value) else arb.nan()

    def evaluate(*arguments: arb) -> arb:
        if not all(abs(x) < _LARGEST_ARGUMENT for x in arguments):
            return arb.nan()
        with mpmath.workprec(ctx.prec):
            value = at([x.lower() for x in arguments]).union(at([x.upper() for x in arguments]))
        return widened(value, value * arb(2) ** (16 - ctx.prec))

    return evaluate


@dataclass(frozen=True)
class Range:
    low: arb
    high: arb
    open_below: bool
    open_above: bool
    integer: bool
    is_complex: bool = False

    def holds(self, x: arb) -> bool:
        if isinstance(x, acb):
            return self.is_complex
        above_low = x > self.low if self.open_below else x >= self.low
        below_high = x < self.high if self.open_above else x <= self.high
        return bool(above_low and below_high and (x.is_integer() or not self.integer))

    def excludes(self, x: arb) -> bool:
        """Even with its ends let in."""
        if isinstance(x, acb):
            return not self.is_complex
        return bool(x < self.low or x > self.high or (self.integer and x.is_finite() and not x.contains_integer()))


@lru_cache(maxsize=256)
def range_of(domain: Domain) -> Range:
    interval = domain.interval
    low, high = (ball_at(end, {}, 1024) for end in (interval.start, interval.end))
    return Range(low, high, bool(interval.left_open), bool(interval.right_open), domain.integer, domain.is_complex)

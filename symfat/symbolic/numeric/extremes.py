"""The largest value of an expression over a box, found on grids that close in on it."""

import itertools
import math
from collections.abc import Mapping

import sympy as sp
from sympy import Expr

from symfat.symbolic.numeric.evaluation import Point, ball_at, holds_at
from symfat.symbolic.relations import Conditions

_GRID_POINTS = 400
_REFINEMENTS = 3


def largest(
    size: Expr, over: Mapping[sp.Symbol, tuple[float, float]], conditions: Conditions
) -> tuple[float, Point] | None:
    """The largest value and where it is, or None if no grid point meets the conditions."""
    count = max(3, round(_GRID_POINTS ** (1 / len(over))))
    box = {symbol: (float(low), float(high)) for symbol, (low, high) in over.items()}
    best: tuple[float, Point] | None = None
    for _ in range(_REFINEMENTS):
        axes = {symbol: _axis(*ends, count) for symbol, ends in box.items()}
        for values in itertools.product(*axes.values()):
            point = dict(zip(axes, values, strict=True))
            if all(holds_at(condition, point) for condition in conditions):
                value = _value(size, point)
                if best is None or value > best[0]:
                    best = value, point
        if best is None:
            return None
        for symbol, axis in axes.items():
            nearest = min(range(count), key=lambda i, axis=axis, x=best[1][symbol]: abs(axis[i] - x))  # type: ignore[misc]
            box[symbol] = axis[max(nearest - 1, 0)], axis[min(nearest + 1, count - 1)]
    return best


def _axis(low: float, high: float, count: int) -> list[float]:
    if low > 0:
        return [low * (high / low) ** (i / (count - 1)) for i in range(count)]
    return [low + (high - low) * i / (count - 1) for i in range(count)]


def _value(size: Expr, point: Point) -> float:
    try:
        ball = ball_at(size, point, 256)
    except ArithmeticError:
        return math.inf
    return float(ball) if ball.is_finite() else math.inf

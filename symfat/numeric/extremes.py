"""The largest size of an expression over a box, enclosed by subdividing balls."""

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from flint import arb
from sympy import Expr

from symfat.numeric.arithmetic import NotReal, NoValue
from symfat.numeric.evaluation import Point, ball_at, compare, holds_at
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.relations import Conditions

Box = dict[sp.Symbol, tuple[float, float]]

_OPEN_BOXES, _FEWEST_BOXES, _MOST_BOXES = 100, 500, 4000
_MOST_OPERATIONS = 120_000
_DEEPEST = 60
_SLACK = 1.0001


@dataclass(frozen=True)
class Extreme:
    """The largest `size` found is at `point`. Nowhere is it above `bound`, which may be infinite."""

    size: float
    point: Point
    bound: float


def largest(
    value: Expr, over: Mapping[sp.Symbol, tuple[float, float]], conditions: Conditions, enough: float
) -> Extreme | None:
    """None if no point meets the conditions. Boxes that may be above `enough` are split first, widest first."""
    whole = {x: (float(math.ceil(a)), b // 1.0) if x.is_integer else (float(a), float(b)) for x, (a, b) in over.items()}
    # An integral or an endless sum is known at points alone, and slowly.
    is_open = value.has(sp.Integral) or any(total.has(sp.oo) for total in value.atoms(sp.Sum))
    slopes = {} if is_open else {x: value.diff(x) for x in whole}
    boxes = max(_FEWEST_BOXES, min(_MOST_BOXES, _MOST_OPERATIONS // (1 + sp.count_ops(value))))
    best: tuple[float, Point] = (-1.0, {})
    queue: list[tuple[tuple[bool, float], int, float, int, Box]] = []
    order, set_aside = itertools.count(), 0.0

    def look_at(point: Point) -> None:
        nonlocal best
        if all(holds_at(condition, point) for condition in conditions) and (size := _size(value, point)) > best[0]:
            best = size, point

    def keep(box: Box, depth: int) -> None:
        if not _is_outside(box, conditions):
            look_at({x: _middle(x, *ends) for x, ends in box.items()})
            bound = math.inf if is_open else _bound(value, slopes, box)
            is_low = bound <= max(enough, best[0])
            heapq.heappush(queue, ((is_low, -bound if is_low else depth), next(order), bound, depth, box))

    for corner in itertools.product(*whole.values()):
        look_at(dict(zip(whole, corner, strict=True)))
    keep(whole, 0)
    for _ in range(_OPEN_BOXES if is_open else boxes):
        if not queue:
            break
        *_, bound, depth, box = heapq.heappop(queue)
        halves = list(_halves(box, depth))
        if bound <= min(best[0] * _SLACK, max(enough, best[0])) or depth >= _DEEPEST * len(box) or not halves:
            set_aside = max(set_aside, bound)
            continue
        for half in halves:
            keep(half, depth + 1)
    # The boxes may have run out before they closed in on the largest value.
    for stride in (2.0 ** (-power / 3) for power in range(9, 60, 1 + 3 * is_open) if best[0] >= 0):
        start = best[1]
        for moves in itertools.product((-1, 0, 1), repeat=len(whole)) if len(whole) < 4 else ():
            moved = (start[x] + move * stride * (b - a) for move, (x, (a, b)) in zip(moves, whole.items(), strict=True))
            look_at({x: _clipped(x, v, *whole[x]) for x, v in zip(whole, moved, strict=True)})
    return Extreme(*best, max([set_aside, *(entry[2] for entry in queue)])) if best[0] >= 0 else None


def _middle(x: sp.Symbol, low: float, high: float) -> float:
    middle = math.copysign(math.sqrt(abs(low)) * math.sqrt(abs(high)), low) if low * high > 0 else (low + high) / 2
    return _clipped(x, middle, low, high)


def _clipped(x: sp.Symbol, value: float, low: float, high: float) -> float:
    return min(max(value // 1 if x.is_integer else value, low), high)


def _halves(box: Box, depth: int) -> Iterator[Box]:
    if wide := [x for x, (low, high) in box.items() if math.nextafter(low, high) < high]:
        x = wide[depth % len(wide)]
        low, high = box[x]
        middle = _middle(x, low, high)
        yield from (box | {x: (low, middle)}, box | {x: (middle + bool(x.is_integer), high)})


def _balls(box: Box) -> dict[sp.Symbol, arb]:
    return {x: arb(low).union(arb(high)) for x, (low, high) in box.items()}


def _is_outside(box: Box, conditions: Conditions) -> bool:
    for condition in conditions:
        with suppress(ArithmeticError):
            left, right = (ball_at(side, _balls(box)) for side in condition.sides)
            if compare(left, condition.op, right) is False:
                return True
    return False


def _size(value: Expr, point: Point) -> float:
    """Negative at a point such as 0 / 0, which says nothing."""
    try:
        ball = ball_at(value, point, 128, WITH_OPEN_FORMS) if value.has(*OPEN) else ball_at(value, point, 256)
    except NotReal:
        return math.inf
    return float(ball.abs_lower()) if ball.is_finite() else -1.0


def _bound(value: Expr, slopes: Mapping[sp.Symbol, Expr], box: Box) -> float:
    """The better of the plain enclosure and the mean-value form."""
    balls = _balls(box)
    try:
        bound = _upper(ball_at(value, balls))
    except ArithmeticError:
        return math.inf
    with suppress(ArithmeticError, NoValue):
        centre = {x: ball.mid() for x, ball in balls.items()}
        change = sum(ball_at(slopes[x], balls) * (balls[x] - centre[x]) for x in box)
        return min(bound, _upper(ball_at(value, centre) + change)) if bound < math.inf else bound
    return bound


def _upper(ball: arb) -> float:
    return math.nextafter(float(ball.abs_upper()), math.inf) if ball.is_finite() else math.inf

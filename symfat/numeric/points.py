"""Seeded points of a region, from friendly ones to extreme ones."""

import math
import random
from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import Point, ball_at, holds_at
from symfat.symbolic.regions import parametrisation
from symfat.symbolic.relations import Conditions, Relation, by_name

_TRIES_PER_POINT = 60
# Counts of cycles are the subject, and a double holds every whole number up to this.
LARGEST_COUNT = 10**15
_DESCENT_ROUNDS = 60
_MOST_SUMS = 12


def landmarks(expressions: Iterable[Expr]) -> list[float]:
    """The constants of a claim. If it fails on only part of its domain, the border is near one."""
    numbers = {abs(number) for expression in expressions for number in expression.atoms(sp.Rational)}
    sizes = {float(size) for number in numbers if number for size in (number, 1 / number, sp.sqrt(number))}
    return sorted(size for size in sizes if 1e-300 < size < 1e300)


def points(
    symbols: Iterable[sp.Symbol],
    conditions: Conditions,
    decades: Iterable[float],
    marks: list[float],
    most: int = LARGEST_COUNT,
) -> Iterator[Point]:
    """One point for each entry of `decades`, which is how far from 1 its coordinates may be.

    Points beyond the first decade also visit `marks` and the closed ends of the domains.
    No whole number is above `most`.
    """
    symbols = by_name(set(symbols).union(*(condition.free_symbols for condition in conditions)))
    generator = random.Random(1)
    for spread in decades:
        for attempt in range(_TRIES_PER_POINT):
            point = _draw(symbols, conditions, generator, spread + attempt / 20, marks if spread > 1 else [], most)
            if point is not None and all(holds_at(condition, point) for condition in conditions):
                yield point
                break


def closed_ends(inner: Point, conditions: Conditions) -> Iterator[Point]:
    """`inner` with each symbol in turn moved to a closed end of its range, which proofs reach only by continuity."""
    for condition in conditions:
        if condition.op in ("<=", ">=") and condition.left.is_Symbol:
            try:
                point = inner | {condition.left: float(ball_at(condition.right, inner))}
            except ArithmeticError:
                continue
            if all(holds_at(other, point) for other in conditions):
                yield point


def counts_at_every_scale(inner: Point, conditions: Conditions) -> Iterator[Point]:
    """`inner` with each whole number in turn, and then all together, moved through the decades up to 1e15."""
    counts = [x for x in inner if x.is_integer]
    groups = [[x] for x in counts]
    if len(counts) > 1:
        groups.append(counts)
    for moved in groups:
        for size in (factor * 10**power for power in range(15) for factor in (2, 5, 10)):
            for offset in (0, -1):
                point = inner | dict.fromkeys(moved, float(size + offset))
                if all(holds_at(condition, point) for condition in conditions):
                    yield point


def coincidences(expression: Expr, inner: Point, conditions: Conditions) -> Iterator[Point]:
    """`inner` with one symbol moved to where a sum in the expression vanishes, as a - b does at a = b."""
    for total in sorted(expression.atoms(sp.Add), key=sp.default_sort_key)[:_MOST_SUMS]:
        symbols = by_name(total.free_symbols)
        if not set(symbols) <= set(inner):
            continue
        for x in symbols:
            slope = total.diff(x) if total.is_polynomial(x) else x
            roots = [-total.subs(x, 0) / slope] if slope.is_Rational and slope != 0 else []
            roots += [other for other in symbols if other != x and total.xreplace({x: other}) == 0]
            for root in roots:
                with suppress(ArithmeticError, NoValue):
                    point = inner | {x: float(ball_at(root, inner))}
                    is_allowed = (point[x] > 0 or not x.is_positive) and (point[x].is_integer() or not x.is_integer)
                    if is_allowed and all(holds_at(condition, point) for condition in conditions):
                        yield point


def downhill(claim: Relation, conditions: Conditions, tried: list[Point]) -> Iterator[Point]:
    """The points that descent reaches from those at which an inequality has least to spare."""

    def spare(point: Point) -> arb:
        try:
            left, right = (ball_at(side, point, 512) for side in claim.sides)
        except ArithmeticError:
            return arb.pos_inf()
        with ctx.workprec(512):
            gap = (right - left if claim.op.startswith("<") else left - right) / (
                abs(left) + abs(right) + (0 in claim.sides)
            )
        return gap.mid() if gap.is_finite() and not gap.contains(0) else arb.pos_inf()

    moderate = [point for point in tried if all(1e-4 < abs(x) < 1e4 for x in point.values())]
    for point in [*sorted(tried, key=spare)[:2], *sorted(moderate, key=spare)[:3], *moderate[:4]]:
        lowest, stride = spare(point), 0.5
        for _ in range(_DESCENT_ROUNDS):
            moves = [point | {x: _moved(x, point[x], s)} for x in point for s in (stride, -stride)]
            inside = (move for move in moves if all(holds_at(condition, move) for condition in conditions))
            best = min(inside, key=spare, default=point)
            if (found := spare(best)) < lowest:
                point, lowest = best, found
            else:
                stride /= 2
        yield point


def _moved(x: sp.Symbol, value: float, share: float) -> float:
    if not x.is_integer:
        return value * (1 + share)
    moved = value + math.copysign(max(1, round(abs(value * share))), share)
    return value if abs(moved) > LARGEST_COUNT or (x.is_nonnegative and moved < bool(x.is_positive)) else moved


def touches(claim: Relation, conditions: Conditions, point: Point) -> bool:
    """Whether the sides all but meet well inside the region, and part again around that point."""

    def gap(there: Point) -> arb:
        return abs(ball_at(claim.gap, there, 512))

    with suppress(ArithmeticError):
        for x in (x for x in point if not x.is_integer):
            around = [point | {x: point[x] * factor} for factor in (0.999, 1.001)]
            is_inside = all(holds_at(condition, there) for condition in conditions for there in around)
            is_cut_out = any(
                c.op == "!=" and ball_at(c.gap, around[0]) * ball_at(c.gap, around[1]) < 0 for c in conditions
            )
            if is_inside and not is_cut_out and all(gap(point) < gap(there) / 1e4 for there in around):
                return True
    return False


def _draw(
    symbols: list[sp.Symbol],
    conditions: Conditions,
    generator: random.Random,
    spread: float,
    marks: list[float],
    most: int,
) -> Point | None:
    bounded = parametrisation(conditions)
    point: Point = {}

    def free_value(symbol: sp.Symbol) -> float:
        if marks and not symbol.is_positive and generator.random() < 0.1:
            return 0.0
        if marks and generator.random() < 0.3:
            size = generator.choice(marks) * generator.choice([1, 1, 0.5, 2, 1 + 1e-9, 1 - 1e-9])
        else:
            size = float(f"{10 ** generator.uniform(-spread, spread):.3g}")
        return size if symbol.is_nonnegative else size * generator.choice([1, -1])

    def value(symbol: sp.Symbol) -> float:
        if symbol not in point:
            if symbol in bounded:
                inputs = {other: value(other) for other in by_name(bounded[symbol].free_symbols)}
                drawn = float(ball_at(bounded[symbol], inputs))
                drawn = drawn if marks else float(f"{drawn:.4g}")
            else:
                drawn = free_value(symbol)
            point[symbol] = float(min(math.ceil(drawn), most)) if symbol.is_integer else drawn
        return point[symbol]

    try:
        drawn = {symbol: value(symbol) for symbol in symbols}
    except (ArithmeticError, ValueError):
        return None
    valid = all(math.isfinite(x) and (x > 0 or not symbol.is_positive) for symbol, x in drawn.items())
    return drawn if valid else None

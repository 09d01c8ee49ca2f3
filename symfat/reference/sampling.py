"""Points of a kernel's declared domain.

A point is first a position in the unit cube, one coordinate for each argument's range, with a range's
centre at one half. Searches move in the cube, and so stay in the domain.
"""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property

import sympy as sp
from flint import arb, ctx

from symfat.formulas import Formula
from symfat.formulas.gaps import zeros_of_divisors
from symfat.numeric.arithmetic import BALLS, NoValue
from symfat.numeric.evaluation import compare, evaluator
from symfat.symbolic.relations import Relation, is_whole

Position = tuple[float, ...]
Values = tuple[float, ...]

_CLOSEST_DECADES = 14
# Nearer than this to an edge that is itself computed, rounding decides which side a point is on.
_BLURRED_BORDER = 2.0**-49
_BISECTIONS = 44
_TOWARD_ZERO, _EVEN = 0.2, 0.6
_ORDINARY = 1e-3
_TINIEST = 1e-300


class Cube:
    """The unit cube over the ranges of some symbols."""

    def __init__(self, symbols: tuple[sp.Symbol, ...], ranges: Mapping[sp.Symbol, tuple[sp.Expr, ...]]) -> None:
        self._symbols = symbols
        self._places = [symbols.index(symbol) for symbol in ranges]
        self._ends = [
            [float(end) if end.is_number else evaluator(end, symbols, BALLS) for end in ends]
            for ends in ranges.values()
        ]

    def draw(self, generator: random.Random) -> Position:
        """Half of the coordinates are spread evenly. The rest lie on, or close in on, an end or the centre."""

        def coordinate() -> float:
            kind = generator.random()
            if kind < 0.5:
                return generator.random()
            landmark = generator.choice((0.0, 0.5, 0.5, 1.0))
            if kind < 0.62:
                return landmark
            return self._near(landmark, generator, 3 if kind < 0.85 else _CLOSEST_DECADES)

        return tuple(coordinate() for _ in self._places)

    def nudge(self, position: Position, generator: random.Random) -> Position:
        return tuple(self._near(u, generator, 8) if generator.random() < 0.5 else u for u in position)

    @staticmethod
    def _near(u: float, generator: random.Random, decades: float) -> float:
        step = 0.5 * _power(10.0, -generator.uniform(0, decades)) * generator.choice((-1, 1))
        return u + step if 0 <= u + step <= 1 else u - step

    def anywhere(self, position: Position) -> Values | None:
        values = [1.0] * len(position)
        try:
            for place, ends, u in zip(self._places, self._ends, position, strict=True):
                balls = [arb(value) for value in values] if any(map(callable, ends)) else []
                value = _between([float(end(balls)) if callable(end) else end for end in ends], u)
                values[place] = float(round(value)) if self._symbols[place].is_integer else value
        except (ArithmeticError, ValueError):
            return None
        return tuple(values) if all(map(math.isfinite, values)) else None


class Domain(Cube):
    """The cube of a kernel's ranges, with its rules and edges."""

    def __init__(self, formula: Formula) -> None:
        super().__init__(formula.symbols, formula.ranges)
        self._formula = formula
        self._ordinary = [*formula.rules, *(edge.condition.negated() for edge in formula.edges)]

    def binades(self, position: Position, count: int) -> Iterator[tuple[int, float]]:
        """Values for each argument whose range reaches 0, from its ends down to the tiniest, as (place, value)."""
        for index, place in enumerate(self._places):
            ends = [self.anywhere((*position[:index], u, *position[index + 1 :])) for u in (0.0, 1.0)]
            low, high = (math.nan if values is None else values[place] for values in ends)
            if low * high <= 0 and not self._formula.symbols[place].is_integer:
                sizes = [_power(_TINIEST, _power(step / count, 1.5)) for step in range(1, count + 1)]
                yield from (
                    (place, math.copysign(size, end)) for end in (low, high) for size in sizes if size < abs(end)
                )

    def beside_poles(self, values: Values) -> Iterator[Values]:
        """`values` with one argument closing in on each zero of a divisor, if that is within its range."""
        formula = self._formula
        for symbol, root in zeros_of_divisors(formula.derived):
            place, balls = formula.symbols.index(symbol), [arb(value) for value in values]
            with suppress(ArithmeticError, NoValue):
                ends = [float(end(balls)) if callable(end) else end for end in self._ends[self._places.index(place)]]
                zero = float(evaluator(root, formula.symbols, BALLS)(balls))
                near = [zero * (1 + side * 2.0**-bits) for bits in (5, 12, 26, 40, 52) for side in (1, -1) if zero]
                near += [zero] * any(gap.condition == Relation(symbol, "==", root) for gap in formula.gaps)
                yield from ((*values[:place], x, *values[place + 1 :]) for x in near if min(ends) <= x <= max(ends))

    def corners(self, values: Values) -> Iterator[Values]:
        """`values` with one argument at a special value, and then with a second at one too, or at 1."""
        special = self._special_values
        ranges = zip(self._places, self._ends, strict=True)
        ones = [(place, 1.0) for place, ends in ranges if _spans_one(ends[0], ends[-1])]
        for first in special:
            for second in (first, *(other for other in (*special, *ones) if other[0] != first[0])):
                moved = dict([first, second])
                yield tuple(moved.get(place, value) for place, value in enumerate(values))

    @cached_property
    def _special_values(self) -> list[tuple[int, float]]:
        return list(dict.fromkeys(self._special()))

    def _special(self) -> Iterator[tuple[int, float]]:
        """The closed ends of the arguments' domains, and the points at which a gap is filled."""
        for place, argument in enumerate(self._formula.arguments):
            interval = argument.quantity.domain.interval
            yield from ((place, float(end)) for end in (interval.start, interval.end) if end in interval)
        for gap in (gap.condition for gap in self._formula.gaps if gap.condition.right.is_number):
            yield self._formula.symbols.index(gap.left), float(gap.right)

    def values(self, position: Position) -> Values | None:
        """None if the position is on an edge, or breaks a rule."""
        values = self.anywhere(position)
        return values if values is not None and self.is_ordinary(values) else None

    def is_ordinary(self, values: Values) -> bool:
        return all(self.truth(condition, values, _BLURRED_BORDER) for condition in self._ordinary)

    def truth(self, relation: Relation, values: Values, blur: float = 0.0) -> bool | None:
        if relation.left.is_Symbol and relation.right.is_number:
            # A kernel takes the double nearest to a bound such as pi for that bound.
            return compare(values[self._formula.symbols.index(relation.left)], relation.op, float(relation.right))
        with ctx.workprec(128):
            balls = [arb(value) for value in values]
            try:
                left, right = (
                    evaluator(side, self._formula.symbols, BALLS)(balls) for side in (relation.left, relation.right)
                )
            except ArithmeticError:
                return None
            computed = not (relation.left.is_Atom and relation.right.is_Atom) and not is_whole(relation.gap)
            if computed and abs(left - right) < blur * abs(left):
                return None
            return compare(left, relation.op, right)

    def across(self, border: Relation, positions: Sequence[Position]) -> list[Position]:
        """Positions that close in on a border from both sides, if `positions` has some on each."""
        sides: dict[bool | None, Position] = {}
        for position in positions:
            sides.setdefault(self._side(border, position), position)
            if True in sides and False in sides:
                break
        else:
            return []
        found = []
        for _ in range(_BISECTIONS):
            middle = tuple((a + b) / 2 for a, b in zip(sides[True], sides[False], strict=True))
            sides[bool(self._side(border, middle))] = middle
            found.append(middle)
        return [*found[3::8], sides[True], sides[False]]

    def _side(self, border: Relation, position: Position) -> bool | None:
        values = self.anywhere(position)
        return None if values is None else self.truth(border, values)


def _spans_one(low: object, high: object) -> bool:
    return isinstance(low, float) and isinstance(high, float) and low <= 1 <= high


def _between(ends: list[float], u: float) -> float:
    if len(ends) == 3:
        return _between(ends[:2], 2 * u) if u <= 0.5 else _between(ends[1:], 2 * u - 1)
    low, high = ends
    if u in (0, 1):
        return high if u else low
    if low * high < 0:
        return _between([low, 0.0, high], u)
    if low == 0 or high == 0:
        return _from_zero(low + high, u if low == 0 else 1 - u)
    if low > 0 and high > 0:
        with ctx.workprec(80):
            ratio = arb(high) / low
            return float(low * ratio**u if u < 0.5 else high * ratio ** (u - 1))
    if low < 0 and high < 0:
        return -_between([-low, -high], u)
    return low + u * (high - low) if u < 0.5 else high + (u - 1) * (high - low)


def _from_zero(end: float, u: float) -> float:
    """Through every binade up to the ordinary sizes, then evenly over their logarithms, and then evenly."""
    size = abs(end)
    ordinary = min(size / 100, _ORDINARY)
    if u >= _EVEN or ordinary == 0:
        return end * (0.1 + 0.9 * (u - _EVEN) / (1 - _EVEN))
    if u >= _TOWARD_ZERO:
        return math.copysign(_between([ordinary, size / 10], (u - _TOWARD_ZERO) / (_EVEN - _TOWARD_ZERO)), end)
    decades = 30 * _power(float(arb(_TOWARD_ZERO / u).log()) / 2.3, 1.3)
    return math.copysign(max(ordinary * _power(10.0, -decades), min(_TINIEST, size)), end)


def _power(base: float, exponent: float) -> float:
    """By Arb, because the last bit of the C library's differs between machines, and the points must not."""
    with ctx.workprec(80):
        return float(arb(base) ** arb(exponent))

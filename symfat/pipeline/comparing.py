"""The two sides of a manuscript's link in numbers: where they agree, and the smallest part in which they differ."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy as sp
from flint import arb, ctx
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.deadline import OutOfWork, allowance
from symfat.numeric.arithmetic import BALLS, NoValue
from symfat.numeric.evaluation import Point, ball_at, holds_at
from symfat.numeric.open_forms import WITH_OPEN_FORMS
from symfat.numeric.search import Counterexample, decimal
from symfat.symbolic.relations import Conditions, Relation, by_name

_BITS = 120
# Values agree if they are this close, and differ if they are this far apart. Quadrature only estimates its error.
_CLOSE, _FAR, _MARGIN = 1e-12, 1e-8, 2**10
_LIMIT_CALLS = 150_000
_HIGHEST_ORDER, _NEAR = 5, 1e-3
_OPEN_FORMS = (sp.Integral, sp.Sum, sp.Product)


@dataclass(frozen=True)
class Sample:
    point: Point
    left: arb
    right: arb

    @property
    def difference(self) -> float:
        """The difference of the sides, relative to the larger."""
        with ctx.workprec(_BITS):
            return float(abs(self.left - self.right).mid() / max(abs(self.left).mid(), abs(self.right).mid()))

    @property
    def agrees(self) -> bool | None:
        """None if the values are too rough to tell."""
        with ctx.workprec(_BITS):
            gap, scale = self.left - self.right, max(abs(self.left).mid(), abs(self.right).mid())
            if abs(gap).mid() > _MARGIN * gap.rad() and abs(gap).mid() > _FAR * scale:
                return False
            return True if abs(gap).upper() <= _CLOSE * scale or (gap.contains(0) and gap.rad() < 1e-25) else None

    def as_counterexample(self) -> Counterexample:
        with ctx.workprec(_BITS):
            point = {symbol.name: value for symbol, value in self.point.items()}
            return Counterexample(point, decimal(self.left), decimal(self.right), decimal(self.left - self.right))


def evaluable(claim: Relation) -> Relation:
    """The claim with its derivatives and limits carried out, and a symbol for each value that is not known."""

    def worked_out(node: Expr) -> Expr:
        if isinstance(node, sp.Derivative):
            is_implicit = node.expr.is_Symbol or not set(node.variables) <= node.expr.free_symbols
            return sp.Symbol(str(node), real=True) if is_implicit else node.doit(deep=False)
        if isinstance(node, sp.Subs):
            is_implicit = not set(node.variables) <= node.expr.free_symbols
            return sp.Symbol(str(node), real=True) if is_implicit else node.doit(deep=False)
        with suppress(Exception, OutOfWork), allowance(_LIMIT_CALLS):
            return node.doit(deep=False) if node.args[1] in node.args[0].free_symbols else node
        return node

    def hidden(node: Expr) -> Expr:
        if isinstance(node, AppliedUndef | sp.Derivative | sp.Subs):
            return sp.Symbol(str(node), real=True)
        return (
            node if isinstance(node, (*_OPEN_FORMS, sp.Limit)) or not node.args else node.func(*map(hidden, node.args))
        )

    kinds = sp.Derivative | sp.Subs | sp.Limit
    claim = claim.map(lambda side: side.replace(lambda node: isinstance(node, kinds), worked_out))
    return with_totals_named(claim).map(hidden)


def with_totals_named(claim: Relation) -> Relation:
    """The claim with a symbol for each total of unknown data, such as Σ t_i, if no total could follow from another."""
    totals = {total for total in sp.Tuple(*claim.sides).atoms(sp.Sum) if total.has(AppliedUndef)}
    are_plain = all(
        total.function.free_symbols <= set(total.variables) and not total.function.has(sp.Add, sp.Mul, sp.Sum)
        for total in totals
    )
    if not are_plain or len({total.limits for total in totals}) != 1:
        return claim
    return claim.map(lambda side: side.xreplace({total: sp.Symbol(str(total), real=True) for total in totals}))


def _points(symbols: list[sp.Symbol], is_wide: bool) -> Iterator[Point]:
    """Moderate positive values; or if `is_wide`, also small, large, whole and negative ones."""
    generator = random.Random(1)
    for turn in range(120 if symbols else 1):
        kind = turn % 5 if is_wide else 0
        wholes = generator.sample(range(2, len(symbols) + 8), len(symbols))
        point = {}
        for symbol, whole in zip(symbols, wholes, strict=True):
            size = float(f"{10 ** generator.uniform(*[(-0.5, 0.6), (-1.5, 1.3), (-1, -0.05)][kind % 3]):.3g}")
            size = float(whole) if symbol.is_integer or kind == 3 else size + 0.003 * (size == round(size))
            point[symbol] = -size if kind == 4 and generator.random() < 0.5 else size
        yield point


def _value(side: Expr, point: Point) -> arb | None:
    try:
        value = ball_at(side, point, _BITS, WITH_OPEN_FORMS if side.has(*_OPEN_FORMS) else BALLS)
    except (ArithmeticError, NoValue, ValueError, TypeError):
        return None
    return value if value.is_finite() else None


def samples(claim: Relation, given: Conditions, count: int, is_wide: bool = False) -> Iterator[Sample]:
    """Up to `count` points at which both sides of an `evaluable` claim are real and can be compared."""
    symbols = by_name(claim.free_symbols.union(*(condition.free_symbols for condition in given)))
    failures = 2 * count + 2 if any(side.has(*_OPEN_FORMS) for side in claim.sides) else 120
    for point in _points(symbols, is_wide):
        if not count or not failures:
            return
        if not all(holds_at(condition, point) for condition in given):
            continue
        left = _value(claim.left, point)
        right = None if left is None else _value(claim.right, point)
        if left is None or right is None or (sample := Sample(point, left, right)).agrees is None:
            failures -= 1
            continue
        count -= 1
        yield sample


def on_one_side_only(claim: Relation, sample: Sample) -> list[sp.Symbol]:
    """The symbols that move one side and are absent from the other."""
    found = []
    for side, other, value in ((claim.left, claim.right, sample.left), (claim.right, claim.left, sample.right)):
        for symbol in by_name(side.free_symbols - other.free_symbols):
            step = 1 if symbol.is_integer else sample.point[symbol] / 64
            moved = _value(side, sample.point | {symbol: sample.point[symbol] + step})
            if moved is None or not Sample(sample.point, value, moved).agrees:
                found.append(symbol)
    return found


def sides_cross(claim: Relation, sample: Sample) -> bool:
    """Whether the other side becomes the larger as one symbol goes from tiny to huge, so that there is a solution."""
    for symbol in by_name(claim.free_symbols):
        sizes = [1.07 * 10 ** (step / 8) for step in range(-48, 80, 16 if claim.gap.has(*_OPEN_FORMS) else 1)]
        for size in range(1, 30) if symbol.is_integer else sizes:
            gap = _value(claim.gap, sample.point | {symbol: float(size)})
            if gap is not None and (gap.is_zero() or gap * (sample.left - sample.right) < 0):
                return True
    return False


def sides_meet(claim: Relation, sample: Sample) -> bool:
    """Whether the sides agree in a special case: where a symbol is tiny, huge, 1, or equal to another."""
    for symbol in by_name(claim.free_symbols):
        for size in (1e-9, 1e9, 1.0, *sample.point.values()):
            point = sample.point | {symbol: size}
            left, right = (_value(side, point) for side in claim.sides)
            if left is not None and right is not None:
                there = Sample(point, left, right)
                if there.agrees or (not left.contains(0) and there.difference < _NEAR):
                    return True
    return False


def truncated_in(claim: Relation) -> sp.Symbol | None:
    """A symbol in which one side is the start of the other's power series, at 0 or at infinity."""
    if claim.gap.has(*_OPEN_FORMS, sp.Limit):
        return None
    for symbol in by_name(claim.free_symbols):
        forms = claim.sides, tuple(side.subs(symbol, 1 / symbol) for side in claim.sides)
        for short, full in (sides[::way] for sides in forms for way in (1, -1)):
            with suppress(Exception, OutOfWork), allowance(_LIMIT_CALLS):
                if short.is_polynomial(symbol) and 1 <= (degree := sp.degree(short, symbol)) <= _HIGHEST_ORDER:
                    slopes = ((full - short).diff(symbol, order) for order in range(degree + 1))
                    if all(sp.expand(slope.subs(symbol, 0)) == 0 for slope in slopes):
                        return symbol
    return None


def holds_for_events(claim: Relation) -> bool:
    """Whether the right side is the left in Boolean algebra, with + for "or" and a product for "and"."""
    symbols = by_name(claim.free_symbols)
    if not symbols or not all(side.is_polynomial(*symbols) for side in claim.sides):
        return False
    with suppress(sp.PolynomialError, OutOfWork), allowance(_LIMIT_CALLS):
        left, right = (sp.Poly(side, *symbols).terms() for side in claim.sides)
        are_events = all(count.is_Integer and count > 0 and any(powers) for powers, count in left + right)
        if are_events and all(count == 1 and max(powers) == 1 for powers, count in right):
            ours, theirs = ([{x for x, n in enumerate(powers) if n} for powers, _ in side] for side in (left, right))
            pairs = (ours, theirs), (theirs, ours)
            return all(any(cut <= term for cut in cuts) for terms, cuts in pairs for term in terms)
    return False


def differs_by_a_prefix(sample: Sample, rounding: float) -> bool:
    """Whether one side is the other in a unit with another prefix, as metres are in millimetres."""
    scaled = (Sample(sample.point, sample.left * arb(1000) ** power, sample.right) for power in (-3, -2, -1, 1, 2, 3))
    return any(other.difference < rounding for other in scaled)


def smallest_difference(left: Expr, right: Expr) -> tuple[Expr, Expr]:
    """The parts that remain when what the two sides share is taken away, as far down as one part differs."""
    if left.is_Add or right.is_Add or left.is_Mul or right.is_Mul:
        for kind in (sp.Add, sp.Mul):
            ours, theirs = (set(kind.make_args(side)) for side in (left, right))
            if ours & theirs and ours != theirs:
                return smallest_difference(kind(*(ours - theirs)), kind(*(theirs - ours)))
    elif left.func == right.func and len(left.args) == len(right.args):
        differing = [(ours, theirs) for ours, theirs in zip(left.args, right.args, strict=True) if ours != theirs]
        if len(differing) == 1 and all(isinstance(part, Expr) and not part.is_Number for part in differing[0]):
            return smallest_difference(*differing[0])
    return left, right

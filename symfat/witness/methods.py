"""Derivatives, limits, series, roots and flows of functions that can only be evaluated.

Each result is a ball whose radius holds the method's own estimate of its error. That is no certificate, so
whatever matters is done again with more `Accuracy`.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from flint import acb, arb, ctx

Function = Callable[[arb], arb]


class Unresolved(ArithmeticError):
    """The method cannot tell the value at this point."""


@dataclass(frozen=True)
class Accuracy:
    """The arithmetic's `precision` and the methods' `target`, in bits, and how far out they look."""

    precision: int
    target: int
    reach: int

    @property
    def tolerance(self) -> arb:
        return arb(2) ** -self.target


USUAL = Accuracy(256, 56, 1)
HIGH = Accuracy(512, 72, 8)

_MOST_TERMS = 600
_MOST_STEPS = 1500
_FAILURES_AT_A_JUMP = 6


def is_infinite(value: arb) -> bool:
    return not value.is_finite() and bool(value > 0 or value < 0)


def size(value: arb) -> arb:
    return abs(value.mid())


def widened(value: arb, error: arb) -> arb:
    spread = arb(0, abs(error).upper())
    return value + (acb(spread, spread) if isinstance(value, acb) else spread)


def _spanning(this: arb, that: arb) -> arb:
    return widened(this.union(that), 4 * size(this - that))


def stretched(low: arb, high: arb) -> Callable[[arb], tuple[arb, arb]]:
    """A map of the whole line onto the range, with its slope. It nears each end exponentially."""

    def finite(u: arb) -> tuple[arb, arb]:
        near = 1 / (1 + abs(u).exp())
        step = (high - low) * near
        return (low + step if u < 0 else high - step), step * (1 - near)

    def upward(u: arb) -> tuple[arb, arb]:
        return low + (step := u.exp()), step

    def downward(u: arb) -> tuple[arb, arb]:
        return high - (step := (-u).exp()), step

    if low.is_finite():
        return finite if high.is_finite() else upward
    return downward if high.is_finite() else arb.sinh_cosh


def derivative(f: Function, x: arb, order: int, accuracy: Accuracy) -> arb:
    """It holds the differences to both sides, so that at a kink it is too wide to contradict anything."""
    x = x.mid()
    centre = f(x)
    exact_bits = min(centre.rel_accuracy_bits(), ctx.prec) if not centre.contains(0) else accuracy.target
    step = (size(x) if x != 0 else arb(1)) * arb(2) ** -max(8, exact_bits // (order + 1))

    def difference(h: arb) -> arb:
        values = [centre, *(f(x + k * h) for k in range(1, order + 1))]
        return sum((-1) ** (order - k) * math.comb(order, k) * value for k, value in enumerate(values)) / h**order

    found = []
    for h in (step, -2 * step, 3 * step, -3 * step):
        with suppress(ArithmeticError):
            found.append(difference(h))
        if len(found) == 2:
            return _spanning(*found)
    raise Unresolved


def limit(f: Function, point: arb, side: str, accuracy: Accuracy) -> arb:
    if side == "+-" and point.is_finite():
        above, below = (limit(f, point, one, accuracy) for one in "+-")
        if not (above.overlaps(below) or above == below):
            raise Unresolved
        return above if is_infinite(above) else above.union(below)

    def on_the_way(bits: int) -> arb:
        far = arb(2) ** bits
        return point + (1 if side == "+" else -1) / far if point.is_finite() else far * point.sgn()

    values = []
    for bits in (48 * accuracy.reach, 96 * accuracy.reach, 192 * accuracy.reach):
        with ctx.workprec(ctx.prec + 5 * bits):
            values.append(f(on_the_way(bits)))
    first, second, last = values
    if is_infinite(last) and last == second:
        return last
    if abs(last) > 1024 * abs(second) > 1024**2 * abs(first) and last * second > 0:
        # A slow exponential overtakes a power only very far out.
        if abs(f(on_the_way(2**24))) < abs(last):
            raise Unresolved
        return arb.pos_inf() * last.sgn()
    if not last.is_finite() or abs(last - second) > abs(second - first) / 1024:
        raise Unresolved
    return widened(last, 2 * abs(last - second))


def series(term: Function, first: int, marks: Sequence[arb], accuracy: Accuracy) -> arb:
    """The sum of terms that in the end fall fast. It goes on past the `marks`, at which they may rise again."""
    last_mark = max(map(float, marks), default=first)
    total, previous, quiet = arb(0), arb(0), 0
    for index in range(first, first + _MOST_TERMS * accuracy.reach):
        value = term(arb(index))
        total += value
        is_small = size(value) < size(total) * accuracy.tolerance / 2**20 and size(value) <= size(previous)
        quiet = quiet + 1 if is_small and index > last_mark else 0
        previous = value if value != 0 else previous
        if quiet == 24 * accuracy.reach:
            return widened(total, total * accuracy.tolerance)
    if previous == 0 and 2 * last_mark < first + _MOST_TERMS * accuracy.reach:
        return total
    raise Unresolved


def root(f: Function, low: arb, high: arb, which: int, accuracy: Accuracy) -> arb:
    """One of the roots that a scan of the range brackets. `which` counts round them."""
    place = stretched(low, high)

    def at(u: arb) -> tuple[arb, arb]:
        x = place(u)[0].mid()
        try:
            return x, f(x)
        except ArithmeticError:
            return x, arb.nan()

    grid = [((arb(k) + 0.3) / 7).sinh().mid() for k in range(-34, 34)]
    scan = [(u, *at(u)) for u in grid]
    signed = [entry for entry in scan if entry[2] > 0 or entry[2] < 0]
    brackets = [(a, b) for a, b in itertools.pairwise(signed) if a[2] * b[2] < 0]
    if not brackets:
        raise Unresolved
    left, right = sorted(brackets, key=lambda pair: abs(float(pair[0][0])))[which % len(brackets)]
    first_size = size(left[2]).max(size(right[2]))
    for _ in range(accuracy.target + 16):
        u = ((left[0] + right[0]) / 2).mid()
        middle = (u, *at(u))
        if not (middle[2] > 0 or middle[2] < 0):
            break
        left, right = (middle, right) if middle[2] * left[2] > 0 else (left, middle)
    # The sign also changes at a pole or a jump.
    if not size(left[2]).max(size(right[2])) < first_size / 2**20:
        raise Unresolved
    return left[1].union(right[1])


def flow(rate: Callable[[arb, arb], arb], start: arb, first: arb, end: arb, accuracy: Accuracy) -> arb:
    """The solution of dy/dx = rate(x, y), by Bulirsch and Stoer's extrapolation."""
    x, y, end = start.mid(), first.mid(), end.mid()
    step, absolute, relative, failures = end - x, first.rad(), arb(0), 0
    for _ in range(_MOST_STEPS):
        if x == end:
            return widened(y, 2**8 * (absolute + relative * y))
        following = end if size(step) >= size(end - x) else (x + step).mid()
        reached = _extrapolated(rate, x, y, following - x, accuracy)
        if reached is None:
            failures += 1
            if failures == _FAILURES_AT_A_JUMP and (jump := _jump(rate, x, end, y, accuracy)):
                near = flow(rate, x, widened(y, absolute + relative * y), jump[0], accuracy)
                return flow(rate, jump[1], near, end, accuracy)
            step = (following - x) / 4
            continue
        x, y, step = following, reached.mid(), 2 * step
        absolute += reached.rad()
        relative += reached.rad() / size(y) if y != 0 else 0
    raise Unresolved


def _jump(rate: Callable[[arb, arb], arb], a: arb, b: arb, y: arb, accuracy: Accuracy) -> tuple[arb, arb] | None:
    """Two points that all but touch, between which the rate jumps. Steps alone would take too long to find them."""
    with suppress(ArithmeticError):
        at_a, at_b = rate(a, y), rate(b, y)
        whole = size(at_b - at_a)
        for _ in range(2 * accuracy.target):
            at_middle = rate(middle := ((a + b) / 2).mid(), y)
            if size(at_middle - at_a) > size(at_b - at_middle):
                b, at_b = middle, at_middle
            else:
                a, at_a = middle, at_middle
            if not whole / 2**10 < size(at_b - at_a) < whole * 2**10:
                return None
        return a, b
    return None


def _extrapolated(rate: Callable[[arb, arb], arb], x: arb, y: arb, step: arb, accuracy: Accuracy) -> arb | None:
    if not (slope := rate(x, y)).is_finite():
        raise Unresolved
    row: list[arb] = []
    last_error = arb.pos_inf()
    for level in range(1, accuracy.target // 6 + 1):
        h = step / (2 * level)
        before, now = y, y + h * slope
        try:
            for k in range(1, 2 * level + 1):
                oldest, before, now = before, now, before + 2 * h * rate(x + k * h, now)
        except ArithmeticError:
            return None
        earlier, row = row, [(oldest + 2 * before + now) / 4]
        for k, value in enumerate(earlier, 1):
            row.append(row[-1] + (row[-1] - value) / ((arb(level) / (level - k)) ** 2 - 1))
        if level > 1:
            error = size(row[-1] - earlier[-1])
            if level > 2 and error <= accuracy.tolerance * size(y).max(size(row[-1])):
                return widened(row[-1], error)
            if not error <= last_error / 8:
                return None
            last_error = error
    return None

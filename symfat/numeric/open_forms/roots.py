"""A root, enclosed by two points at which balls show opposite signs. The prover has shown that it is the only one."""

from collections.abc import Callable, Sequence

import sympy as sp
from flint import arb
from sympy import Expr

from symfat.numeric.arithmetic import Arithmetic
from symfat.numeric.evaluation import Evaluator, evaluator
from symfat.numeric.open_forms.accounts import goal

_REACHES = [2.0**power for power in range(-1, 11)]
_MOST_STEPS = 200


def root(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
    left, right, x, *limits, direction = node.args
    sides = [evaluator(side, (*symbols, x), arithmetic) for side in (left, right)]
    ends = [evaluator(end, symbols, arithmetic) for end in limits]

    def value(values: Sequence[arb]) -> arb:
        low, high, start = (end(values) for end in ends)

        has_an_end = low.is_finite() or high.is_finite()

        def residual(u: arb) -> arb:
            """It rises with u. Logarithms straighten powers and tails."""
            this, that = (side((*values, _place(u, low, high))) for side in sides)
            return int(direction) * ((this / that).log() if has_an_end and this > 0 and that > 0 else this - that)

        if not has_an_end and residual(arb(0)).is_zero():
            return arb(0)
        below, above = _enclosed(residual, _coordinate(start, low, high))
        return _place(below, low, high).union(_place(above, low, high))

    return value


def _place(u: arb, low: arb, high: arb) -> arb:
    """As u covers the line, this rises from low to high."""
    if low.is_finite() and high.is_finite():
        return low + (high - low) / (1 + (-u).exp())
    return low + u.exp() if low.is_finite() else high - (-u).exp() if high.is_finite() else u.sinh()


def _coordinate(x: arb, low: arb, high: arb) -> arb:
    if not low < x < high or (low.is_finite() and high.is_finite()):
        return arb(0)
    return ((x - low).log() if low.is_finite() else -(high - x).log() if high.is_finite() else x.asinh()).mid()


def _enclosed(residual: Callable[[arb], arb], start: arb) -> tuple[arb, arb]:
    """The secant method, kept inside the bracket. If the precision is too low to go on, the bracket is wide."""
    bracket: dict[bool, arb] = {}
    path: list[tuple[arb, arb]] = []

    def has_a_sign(u: arb) -> bool:
        value = residual(u)
        if value > 0 or value < 0:
            bracket[value > 0] = u
            path.append((u, value.mid()))
        return bool(value > 0 or value < 0)

    if not (has_a_sign(start) or has_a_sign(start := start + 0.25)):
        return arb.nan(), arb.nan()
    for reach in _REACHES:
        if len(bracket) < 2:
            has_a_sign((start + (-reach if True in bracket else reach)).mid())
    if len(bracket) < 2:
        if len(path) > len(_REACHES):
            raise ArithmeticError
        return arb.nan(), arb.nan()
    for _ in range(_MOST_STEPS):
        (earlier, before), (last, now) = path[-2:]
        guess = (last - now * (last - earlier) / (now - before)).mid()
        least = arb(2) ** -goal() * min(abs(last), arb(1)) / 4
        if bracket[True] - bracket[False] <= 4 * least:
            break
        is_stalling = len(path) > 2 and abs(now) > abs(path[-3][1]) / 4
        if abs(guess - last) < least:
            guess = (last + (-least if now > 0 else least) * 2).mid()
        elif is_stalling or not bracket[False] < guess < bracket[True]:
            guess = ((bracket[False] + bracket[True]) / 2).mid()
        if not has_a_sign(guess):
            for side in (-least, least):
                any(has_a_sign((guess + side * arb(2) ** bits).mid()) for bits in range(0, goal(), 12))
            break
    return bracket[False], bracket[True]

"""Term by term, until the bound on the tail is small enough to go into the radius."""

from collections.abc import Sequence

import sympy as sp
from flint import arb
from sympy import Expr

from symfat.numeric.arithmetic import Arithmetic
from symfat.numeric.evaluation import Evaluator, evaluator
from symfat.numeric.open_forms.accounts import goal
from symfat.numeric.tails import tails_of
from symfat.symbolic.substitution import outermost

_MOST_TERMS = 100_000
_TERMS_BETWEEN_BOUNDS = 16


def total(node: Expr, symbols: tuple[sp.Symbol, ...], arithmetic: Arithmetic) -> Evaluator:
    body, (k, *limits) = outermost(node)
    ends = [evaluator(end, symbols, arithmetic) for end in limits]
    # The later of two equal symbols wins, so the index hides an argument of its name.
    term = evaluator(body, (*symbols, k), arithmetic)
    tails = [
        [evaluator(part, (*symbols, k), arithmetic) for part in (tail.majorant, tail.ratio, *tail.positive)]
        for tail in (tails_of(body, k) if limits[1].is_infinite else ())
    ]

    def rest(point: Sequence[arb]) -> arb:
        bound = arb(0)
        for majorant, ratio, *positive in tails:
            if not all(part(point) > 0 for part in positive):
                return arb.pos_inf()
            bound += majorant(point) * ratio(point) / (1 - ratio(point))
        return bound

    def value(values: Sequence[arb]) -> arb:
        low, high = (float(end(values)) for end in ends)
        found = arb(0)
        for count in range(_MOST_TERMS if tails or high - low < _MOST_TERMS else 0):
            if low + count > high:
                return found
            point = (*values, arb(round(low) + count))
            found += term(point)
            if not found.is_finite():
                return found
            if tails and count % _TERMS_BETWEEN_BOUNDS == 0 and (left := rest(point)) <= abs(found) * arb(2) ** -goal():
                return found + arb(0, left.upper())
        raise ArithmeticError

    return value

"""The elements at which a term cannot be computed as it stands, such as 0 in x log x, and its values there."""

import random
from contextlib import suppress

import sympy as sp
from flint import arb, ctx
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.formulas.data.elements import REDUCTIONS, Data, about_elements, abstracted, data_parts
from symfat.formulas.gaps import gaps_in
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import ball_at, holds_at
from symfat.symbolic.relations import Conditions, by_name
from symfat.symbolic.steps import Edge
from symfat.symbolic.substitution import outermost

# The budget, in Python calls, of the search for one term's limits.
_MOST_CALLS = 3_000_000
_TRIES, _CONFIRMATIONS = 200, 4
_VALUES = (0.25, 0.5, 0.75, 1.5, 2.5, 7.0, -0.5, -3.0)
_BITS, _HALVINGS = 4096, 800


def with_gaps_filled(expression: Expr, interior: Conditions, data: Data) -> Expr:
    """Give each innermost term its limit where it is 0 / 0 or 0 log 0."""
    filled = {}
    for reduction in (part for part in data_parts(expression) if isinstance(part, REDUCTIONS)):
        body, limits = outermost(reduction)
        filled[reduction] = reduction.func(with_gaps_filled(body, interior, data), limits)
    if filled:
        return expression.xreplace(filled)
    term, parts = abstracted(expression)
    known = tuple(c for c in about_elements(interior, data, parts.items()) if c.free_symbols & term.free_symbols)
    gaps: tuple[Edge, ...] = ()
    with suppress(OutOfWork), allowance(_MOST_CALLS):
        gaps = gaps_in(term, known, (), guarded=False)
    pieces = [(gap.value, gap.condition.as_sympy()) for gap in gaps if _is_confirmed(term, gap, known)]
    return sp.Piecewise(*pieces, (term, True)).xreplace(parts) if pieces else expression


def _is_confirmed(term: Expr, gap: Edge, known: Conditions) -> bool:
    """A limit may be SymPy's word, and the references use it too. So the term must be seen to come close to it."""
    x, end = gap.condition.sides
    symbols = by_name(term.free_symbols.union(*(condition.free_symbols for condition in known)))
    generator, confirmations = random.Random(0), 0
    for _ in range(_TRIES):
        point = {s: arb(generator.choice((0, 1, 2, 5) if s.is_integer else _VALUES)) for s in symbols}
        with ctx.workprec(_BITS), suppress(ArithmeticError, NoValue):
            point[x] = ball_at(end, point, _BITS) + generator.choice((-1, 1)) * arb(2) ** -_HALVINGS
            if not all(holds_at(condition, point) for condition in known):
                continue
            near, limit = ball_at(term, point, _BITS), ball_at(gap.value, point, _BITS)
            if abs(near - limit) > 1e-20 * (1 + abs(limit)):
                return False
            confirmations += near.is_finite() and limit.is_finite()
        if confirmations == _CONFIRMATIONS:
            return True
    return False

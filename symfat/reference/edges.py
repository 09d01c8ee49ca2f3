"""Checking what a kernel returns at its edges, and where its formula is 0 / 0, against the limit of its formula."""

import math
from contextlib import suppress

import sympy as sp
from flint import arb, ctx

from symfat.formulas import Formula
from symfat.formulas.gaps import zeros_of_divisors
from symfat.numeric.arithmetic import BALLS, NotReal, NoValue
from symfat.numeric.evaluation import compare, evaluator
from symfat.reference.sampling import Domain, Values
from symfat.reference.scoring import Implementation
from symfat.symbolic.relations import Relation

# Halvings of the distance. Balls have no exponent range, so 0 and infinity can be approached very closely.
_APPROACH, _CLOSE_APPROACH = (8, 64, 512), (64, 4096, 262144)
_BITS = 1024


def wrong_limit(formula: Formula, kernel: Implementation, values: Values) -> str:
    """Move one argument of `values` to each edge on it, and say what is wrong there, if anything is."""
    for condition in dict.fromkeys(Relation(e.condition.left, "==", e.condition.right) for e in formula.edges):
        if condition.left not in formula.symbols or formula.is_open:
            continue
        place = formula.symbols.index(condition.left)
        try:
            with ctx.workprec(_BITS):
                problem = _at_edge(formula, kernel, values, place, condition.right)
        except (ArithmeticError, NoValue):
            continue  # The formula has no real value near this edge, so it has no limit to hold the edge to.
        if problem:
            return f"at {formula.describe(condition)} {problem}"
    return ""


def wrong_gap(formula: Formula, kernel: Implementation, values: Values) -> str:
    """Move one argument of `values` to each zero of a divisor. If the formula has a limit there, so must the kernel."""
    for symbol, root in zeros_of_divisors(formula.derived):
        place, inputs = formula.symbols.index(symbol), [arb(value) for value in values]
        with ctx.workprec(4 * _BITS), suppress(ArithmeticError, NoValue, ValueError):
            end = evaluator(root, formula.symbols, BALLS)(inputs)
            there = (*values[:place], float(end), *values[place + 1 :])
            if not (end - float(end)).is_zero() or not Domain(formula).is_ordinary(there):
                continue
            nearby = _beside(formula, [*inputs[:place], end, *inputs[place + 1 :]], place)
            limit, returned = nearby[-1] if nearby else arb.nan(), float(kernel(*there))
            room = abs(limit) * 1e-9 + 1e-30
            if (
                all(abs(value - limit) < room for value in nearby[:-1] or [arb.nan()])
                and not abs(limit - returned) < room
            ):
                where = formula.describe(Relation(symbol, "==", root))
                return f"at {where} it returns {returned!r}, but the formula tends to {float(limit):.8g}"
    return ""


def _beside(formula: Formula, point: list[arb], place: int) -> list[arb]:
    """The real values close to a point, along one argument and along all. At 0, y / hypot(x, y) has no one limit."""
    others = [k for k, symbol in enumerate(formula.symbols) if k != place and not symbol.is_integer]
    found = []
    for step, moved in (
        (2.0**-400, [place, *others]),
        (2.0**-200, [place]),
        (2.0**-400, [place]),
        # Two distances on each side, since a logarithm looks level at one and may be real on one side only.
        (-(2.0**-200), [place]),
        (-(2.0**-400), [place]),
    ):
        inputs = [x + step * (1 + moved.index(k)) if k in moved else x for k, x in enumerate(point)]
        with suppress(NotReal):
            found.append(evaluator(formula.derived, formula.symbols, BALLS)(inputs))
    return found


def no_value(formula: Formula, kernel: Implementation, values: Values) -> str:
    """At a closed end a kernel must give its limit, or at least a number, or refuse, even with no reference."""
    domain = Domain(formula)
    for there in filter(domain.is_ordinary, domain.corners(values)):
        if problem := wrong_gap(formula, kernel, there):
            return problem
        with suppress(ValueError):
            if math.isnan(float(kernel(*there))):
                where = ", ".join(f"{a.keyword} = {value:g}" for a, value in zip(formula.arguments, there, strict=True))
                return f"it returns nan at {where}; give that end a value with outside=, or leave it out of the domain"
    return ""


def _at_edge(formula: Formula, kernel: Implementation, values: Values, place: int, bound: sp.Expr) -> str:
    inputs = [arb(value) for value in values]
    end, start = evaluator(bound, formula.symbols, BALLS)(inputs), inputs[place]
    if end.is_finite() and not (end - float(end)).is_zero():
        return ""
    nearby = []
    for power in _APPROACH if end.is_finite() and end != 0 else _CLOSE_APPROACH:
        far = (abs(start) + 1) * arb(2) ** power * (1 if end > 0 else -1)
        inputs[place] = end + (start - end) / arb(2) ** power if end.is_finite() else far
        sides = [[evaluator(s, formula.symbols, BALLS)(inputs) for s in (c.left, c.right)] for c in formula.interior]
        if not all(compare(left, c.op, right) for c, (left, right) in zip(formula.interior, sides, strict=True)):
            return ""
        nearby.append(evaluator(formula.exact, formula.symbols, BALLS)(inputs))
    returned = float(kernel(*values[:place], float(end), *values[place + 1 :]))
    if not math.isnan(returned) and _may_tend_to(returned, *nearby):
        return ""
    return f"it returns {returned!r}, but the formula tends to {nearby[2].mid().str(8, radius=False)}"


def _may_tend_to(limit: float, far: arb, near: arb, nearest: arb) -> bool:
    """The values have arrived, or are still on their way, as a power close to 0 makes them for long."""
    if not nearest.is_finite():
        return True
    last, remaining = nearest - near, limit - nearest
    on_the_way = last * remaining > 0 and abs(last) > abs(near - far) / 2
    if math.isinf(limit):
        return bool(on_the_way or nearest * math.copysign(1, limit) > 1e300)
    return bool(on_the_way or not abs(remaining) > abs(last) + abs(limit) * 1e-11 + 1e-300)

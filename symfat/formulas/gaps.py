"""The points of a kernel's domain at which its formula cannot be computed as it stands, and its values there."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from functools import lru_cache

import sympy as sp
from sympy import Expr

from symfat.deadline import OutOfWork, allowance
from symfat.prover.algebra.decide import is_proved, sign_of, strict_sign
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.limits import limit_of
from symfat.symbolic.open_forms import OPEN
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.steps import Edge

# The budget, in Python calls, of a guarded kernel's search for limits.
_MOST_CALLS = 1_000_000


def gaps_in(expression: Expr, interior: Conditions, edges: tuple[Edge, ...], guarded: bool) -> tuple[Edge, ...]:
    """Find those that no edge covers. The search is short if `guarded`, since the slow path finds a limit itself."""
    if expression.has(*OPEN):
        return ()
    covered, found = [edge.condition for edge in edges], dict[Relation, Edge]()
    with suppress(OutOfWork), allowance(_MOST_CALLS) if guarded else nullcontext():
        for search in (_removable_singularities, _at_closed_ends):
            for gap in search(expression, interior, covered, not guarded):
                found.setdefault(gap.condition, gap)
    return tuple(found.values())


@lru_cache(maxsize=1024)
def zeros_of_divisors(expression: Expr) -> list[tuple[sp.Symbol, Expr]]:
    """The plain ones, each as a real symbol and its value."""
    found: list[tuple[sp.Symbol, Expr]] = []
    for divisor in sorted(divisors(expression), key=sp.default_sort_key) if not expression.has(*OPEN) else ():
        symbols = [symbol for symbol in by_name(divisor.free_symbols) if not symbol.is_integer]
        if linear := [symbol for symbol in symbols if divisor.diff(symbol).is_Rational]:
            found.append((linear[0], -divisor.subs(linear[0], 0) / divisor.diff(linear[0])))
            continue
        tries = [(x, value) for x in symbols for value in (sp.S.Zero, sp.S.One, *symbols[symbols.index(x) + 1 :])]
        found += [(x, value) for x, value in tries if divisor.xreplace({x: value}) == 0]
    return list(dict.fromkeys(found))


def _removable_singularities(
    expression: Expr, interior: Conditions, covered: list[Relation], trusting: bool
) -> Iterator[Edge]:
    """Points such as a = 0 in (x**a - 1) / a, each with the limit there."""
    for symbol, root in zeros_of_divisors(expression):
        if Relation(symbol, "==", root) in covered or is_proved(Relation(symbol, "!=", root), interior):
            continue
        sides = [side for side, op in zip("+-", "><", strict=True) if _has_room(symbol, op, root, interior)]
        limit = limit_of(expression, symbol, root, "".join(sides), interior, trusting) if sides else None
        if limit is not None and not limit.has(sp.oo, -sp.oo):
            yield Edge(Relation(symbol, "==", root), limit)


def unfilled(expression: Expr, interior: Conditions, gaps: tuple[Edge, ...]) -> Iterator[Relation]:
    """Rules that keep out each 0 / 0 that has no one limit, such as a = 0 in a quadratic's root."""
    for symbol, root in zeros_of_divisors(expression) if not expression.has(sp.Piecewise) else ():
        rule = Relation(symbol, "!=", root)
        if is_proved(rule, interior) or any(gap.condition == rule.negated() for gap in gaps):
            continue
        top = expression.as_numer_denom()[0]
        if top.has(symbol) and (there := top.xreplace({symbol: root})).has(sp.Abs) and not strict_sign(there, interior):
            yield rule


def _has_room(symbol: sp.Symbol, op: str, root: Expr, interior: Conditions) -> bool:
    return sign_of(Relation(symbol, op, root).gap, interior) != -1


def _at_closed_ends(expression: Expr, interior: Conditions, covered: list[Relation], trusting: bool) -> Iterator[Edge]:
    """Where it is 0 log 0, or 0 to a power that may be 0 itself."""
    expression = sp.powsimp(expression, combine="exp") if expression.is_Mul else expression
    for end in (c for c in interior if c.op in ("<=", ">=") and c.left.is_Symbol and c.right.is_number):
        x, point = end.sides
        if x.is_integer or Relation(x, "==", point) in covered or is_proved(end.opened(), interior):
            continue
        powers = [p for p in expression.atoms(sp.Pow) if not p.exp.is_number and p.base.xreplace({x: point}) == 0]
        cases = {p: _power_of_zero(p.exp) for p in powers if not p.exp.has(x) and strict_sign(p.exp, interior) != 1}
        value = expression.xreplace(cases).xreplace({x: point})
        if value.has(sp.nan, sp.zoo):
            value = limit_of(expression, x, point, "+" if end.op == ">=" else "-", interior, trusting)
            if value is not None and not value.has(sp.oo, -sp.oo):
                yield Edge(Relation(x, "==", point), value)
        elif cases:
            yield Edge(Relation(x, "==", point), sp.piecewise_fold(value))


def _power_of_zero(exponent: Expr) -> Expr:
    return sp.Piecewise((0, exponent > 0), (1, sp.Eq(exponent, 0)), (sp.oo, True))

"""Integrals, sums, products and limits, with their side conditions."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.calculus.integrals import integral_by_cases, is_ordered
from symfat.prover.calculus.limits import limit_of
from symfat.prover.obligations import Obligation, Reach
from symfat.symbolic.relations import Relation
from symfat.symbolic.substitution import outermost, substitute, twin

if TYPE_CHECKING:
    from symfat.prover.rewriting.rewriter import Rewriter

_ZERO = sp.S.Zero
_MOST_TERMS = 2000


def over_a_range(rewrite: "Rewriter", node: Expr) -> Expr:
    body, outer = outermost(node)
    if len(outer) != 3:
        raise DoesNotApply(f"{node} has no limits. Give its variable as (x, low, high).")
    x, low, high = outer[0], rewrite(outer[1]), rewrite(outer[2])
    is_integral, role = isinstance(node, sp.Integral), f"the range of {x}"
    if is_integral and x.is_integer:
        raise DoesNotApply(f"{x} is a whole number, so it cannot be integrated over. Use a real symbol.")
    for end in (low, high):
        if not (is_integral or end.is_integer or end.is_infinite):
            rewrite.require(Relation(sp.floor(end), "==", end), f"{role} needs whole numbers for limits")
    if not is_integral and (high - low).is_Integer and high - low < _MOST_TERMS:
        terms = [rewrite.put(body, {x: low + k}, role) for k in range(high - low + 1)]
        return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms)
    rising = not is_integral or is_ordered(low, high, rewrite.region(low, high))
    for bound in rewrite.scope.bounds({x}):
        for end in [low if bound.op.startswith(">") else high] if rising else [low, high]:
            rewrite.require_condition(bound, replace(bound, left=end), f"{role} needs {bound}")
    body = rewrite.within(x, low, high, whole=not is_integral)(body)
    rewrite.refuse_hidden(body, {x})
    if is_integral and rewrite.integrates:
        return rewrite.settled(_integral(rewrite, body, x, low, high), {x})
    if not is_integral and not body.has(x) and not (high - low).is_infinite:
        count = high - low + 1
        rewrite.require(Relation(count, ">=", _ZERO), f"{role} needs {high} >= {low - 1}, or it is empty")
        return rewrite.settled(body * count if isinstance(node, sp.Sum) else body**count, {x})
    return rewrite.settled(node.func(body, (x, low, high)), {x})


def _integral(rewrite: "Rewriter", body: Expr, x: sp.Symbol, low: Expr, high: Expr) -> Expr:
    variable = twin(x) if sp.Tuple(low, high).has(x) else x
    body = substitute(body, {x: variable})
    region = tuple(c for c in rewrite.region(body, low, high) if variable not in c.free_symbols)
    value = integral_by_cases(body, variable, low, high, region, trusting=False)
    if value.has(sp.Integral) and (trusted := integral_by_cases(body, variable, low, high, region, True)) != value:
        rewrite.take_for_granted(f"the limit at an end of the integral over {x} is taken on SymPy's word")
        return trusted
    return value


def _limit_of(rewrite: "Rewriter", body: Expr, x: sp.Symbol, point: Expr, side: str) -> Expr | None:
    region = rewrite.region(body, point)
    if (value := limit_of(body, x, point, side, region)) is not None:
        return value
    if (value := limit_of(body, x, point, side, region, trusting=True)) is not None:
        rewrite.take_for_granted(f"the limit as {x} goes to {point} is taken on SymPy's word")
    return value


def value_by_continuity(rewrite: "Rewriter", body: Expr, x: sp.Symbol, point: Expr) -> Expr | None:
    """Where a formula is 0 / 0, or has no value at the end of its variable's domain."""
    sides = {bound.op[0]: bound.right for bound in rewrite.scope.bounds({x})}
    side = "+" if sides.get(">") == point else "-" if sides.get("<") == point else "+-"
    value = None if point.has(x) else _limit_of(rewrite, body, x, point, side)
    if value is not None and side == "+-":
        rewrite.take_for_granted(f"a formula with no value at {x} = {point} is given its limit there")
    return value


def limit(rewrite: "Rewriter", node: Expr) -> Expr:
    body, x, point, side = node.args[0], node.args[1], rewrite(node.args[2]), str(node.args[3])
    _require_approach(rewrite, x, point, side)

    def outlet(need: Obligation) -> None:
        rewrite.refuse_hidden(sp.Tuple(*need.claim.sides), {x})
        if (eventual := _eventually(local, need, x, point, side)) is not None:
            inner = twin(x)
            rewrite.owe(eventual.map(lambda e: rewrite.settled(substitute(e, {x: inner}), {x})))

    local = rewrite.apart({x}, outlet)
    body = local(body)
    rewrite.refuse_hidden(body, {x})
    if (value := _limit_of(local, body, x, point, side)) is not None:
        return rewrite.settled(value, {x})
    # A continuous function of parts whose limits the premises give.
    known = [p.claim.left for p in rewrite.premises if isinstance(p.claim.left, sp.Limit)]
    parts = {k: sp.Dummy(real=True) for k in known if k.args[1:] == (x, point, node.args[3]) and body.has(k.args[0])}
    outer = body.xreplace({k.args[0]: stand_in for k, stand_in in parts.items()})
    if not parts or outer.has(x) or not all(is_continuous(outer, stand_in, ()) for stand_in in parts.values()):
        return rewrite.settled(sp.Limit(body, x, point, side), {x})
    return rewrite.settled(outer, {x}).xreplace({stand_in: rewrite(k) for k, stand_in in parts.items()})


def _require_approach(rewrite: "Rewriter", x: sp.Symbol, point: Expr, side: str) -> None:
    if x.is_integer and not point.is_infinite:
        raise DoesNotApply(f"{x} is a whole number, so it cannot approach {point}. Use a real symbol.")
    for bound in rewrite.scope.bounds({x}):
        from_inside = side == ("+" if bound.op.startswith(">") else "-")
        if point == bound.right and not from_inside:
            inward = "+" if bound.op.startswith(">") else "-"
            raise DoesNotApply(
                f'The limit leaves the domain {bound}. Write Limit(..., {x}, {point}, "{inward}"), or widen the domain.'
            )
        rewrite.require(replace(bound, left=point).closed(), f"the limit in {x} needs {bound}")


def _eventually(rewrite: "Rewriter", need: Obligation, x: sp.Symbol, point: Expr, side: str) -> Obligation | None:
    """On the way to a limit, a condition on the variable has to hold only near the end."""
    claim = need.claim
    near = () if side == "+-" or point.is_infinite else (Relation(x, "><"[side == "-"], point),)
    everywhere = need.under(*rewrite.scope.bounds({x}), *near)
    if x not in claim.free_symbols:
        return everywhere if any(x in condition.free_symbols for condition in need.conditions) else need
    if claim.op == "!=" and claim.gap.is_rational_function(x):
        return None
    if not claim.is_inequality or need.conditions:
        return everywhere
    gap = limit_of(claim.gap, x, point, side, rewrite.region(claim.gap, point))
    if gap is None or gap == 0:
        return everywhere
    return replace(need, claim=Relation(gap, ">", _ZERO), reach=Reach.EVERYWHERE)

"""Derivatives, with their side conditions."""

from dataclasses import replace
from typing import TYPE_CHECKING

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import Obligation, Reach
from symfat.symbolic.functions import JUMPING, KINKED
from symfat.symbolic.relations import Relation
from symfat.symbolic.substitution import RANGED, bound_in

if TYPE_CHECKING:
    from symfat.prover.rewriting.rewriter import Rewriter


def total(rewrite: "Rewriter", node: Expr) -> Expr:
    """Through everything that depends on the variable. A value that the step fixes goes in afterwards."""
    for variable, count in node.variable_count:
        if not (variable.is_Symbol and count.is_Integer) or variable.is_integer:
            raise DoesNotApply(f"{node} must be in a real symbol, and of an order that is a number.")
    variables = set(node.variables)
    is_at_a_point = any(premise.claim.left in variables for premise in rewrite.premises)

    def outlet(need: Obligation) -> None:
        if is_at_a_point and need.claim.is_inequality and need.claim.free_symbols & variables:
            # The premise has to hold on both sides of the point.
            need = replace(need, claim=need.claim.opened(), reach=Reach.EVERYWHERE)
        rewrite.owe(need.map(lambda side: rewrite.settled(side, variables)))

    nearby = [c for c in rewrite.conditions if c.op != "==" and c.free_symbols & variables and not is_at_a_point]
    local = rewrite.apart(variables, outlet, tuple(nearby))
    result = local(node.expr)
    for variable in node.variables:
        result = _once(local, result, variable)
    return rewrite.settled(result, variables)


def _once(rewrite: "Rewriter", body: Expr, x: sp.Symbol) -> Expr:
    for tie in rewrite.sure(rewrite.scope.dependence.ingredients(body, x)):
        if not body.is_Symbol and not rewrite.scope.dependence.ties(tie.quantity, {x}):
            raise DoesNotApply(f"{x} depends on {tie.quantity} through ({tie.label}). Solve that for {tie.quantity}.")
    ties = rewrite.sure(rewrite.scope.dependence.ties(body, {x}))
    for tie in ties:
        if not tie.quantity.is_Symbol or any(part.has(tie.quantity) for part in body.atoms(*RANGED, sp.Limit)):
            raise DoesNotApply(tie.advice)
    moving = [tie.quantity for tie in ties]
    rates = sorted((rate for rate in body.atoms(sp.Derivative) if rate.expr in moving), key=sp.default_sort_key)
    stand_ins = {rate: sp.Dummy(real=True) for rate in rates}
    plain = body.xreplace(stand_ins)
    result = partial(rewrite, plain, x)
    for part, variable in (*zip(moving, moving, strict=True), *stand_ins.items()):
        if plain.has(variable):
            result += partial(rewrite, plain, variable) * _by_a_premise(rewrite, sp.Derivative(part, x))
    result = result.xreplace({stand_in: rate for rate, stand_in in stand_ins.items()})
    if isinstance(result, sp.Derivative):
        return _by_a_premise(rewrite, result)
    return rewrite(result) if result.has(sp.Derivative) else result


def _by_a_premise(rewrite: "Rewriter", rate: Expr) -> Expr:
    whole = rewrite.by_premise(rate, whole_only=True)
    return rate if whole is None else whole


def partial(rewrite: "Rewriter", body: Expr, x: sp.Symbol) -> Expr:
    """The slope in the x that is written, of an expression that is rewritten already."""
    for node in sorted(body.atoms(*RANGED, sp.Limit), key=sp.default_sort_key):
        if x in node.free_symbols:
            _pass_under(rewrite, node, x)
    cases = body.rewrite(list(KINKED), sp.Piecewise) if body.has(*KINKED) else body
    for test in sorted(cases.atoms(sp.Rel), key=sp.default_sort_key):
        if test.has(x) and not test.free_symbols & bound_in(body):
            role = f"the derivative in {x}, which may not exist where {test.lhs} = {test.rhs}"
            rewrite.require(Relation(test.lhs, "!=", test.rhs), role, Reach.ALMOST_EVERYWHERE)
    return body.diff(x)


def _pass_under(rewrite: "Rewriter", node: Expr, x: sp.Symbol) -> None:
    if isinstance(node, sp.Limit):
        raise DoesNotApply(f"{node} is not known, so it cannot be differentiated. Derive it first.")
    if not isinstance(node, sp.Integral) and any(sp.Tuple(*limit[1:]).has(x) for limit in node.limits):
        raise DoesNotApply(f"The limits of {node} move with {x}, so it has no derivative. Derive a closed form.")
    is_finite = not any(end.is_infinite for limit in node.limits for end in limit[1:])
    if x in node.variables or not node.function.has(x) or (is_finite and not isinstance(node, sp.Integral)):
        return
    region = rewrite.region(node)
    if any(jump.has(x) for jump in node.atoms(*JUMPING)) and not is_continuous(node, x, region):
        raise DoesNotApply(f"The integrand of {node} may jump at a place that moves with {x}. Split the integral.")
    slope = node.func(node.function.diff(x), *node.limits)
    if not (is_finite and is_continuous(slope, x, region)):
        sign = "integral" if isinstance(node, sp.Integral) else "sum"
        rewrite.take_for_granted(f"differentiation in {x} under the {sign} over {node.variables[-1]} is not justified")

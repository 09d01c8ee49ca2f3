"""Derivatives, with their side conditions."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import NO_SLOPE, Kind, Obligation
from symfat.prover.rewriting.complex_slopes import complex_slope
from symfat.prover.rewriting.context import Context
from symfat.symbolic.complex_values import involves_complex
from symfat.symbolic.functions import JUMPING, KINKED
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import RANGED, bound_in, outermost, substitute

_STEPPING = (sp.floor, sp.ceiling, sp.frac)


def total(rewrite: Context, node: Expr) -> Expr:
    """Differentiate through all that depends on the variable. A value that the step fixes goes in afterwards."""
    for variable, count in node.variable_count:
        if not (variable.is_Symbol and count.is_Integer) or variable.is_integer:
            raise DoesNotApply(f"{node} must be in a real symbol, and of an order that is a number.")
        rewrite.note_if_constant(node.expr, variable)
        for call in rewrite.scope.statement.calls_with_parameter(node.expr, variable):
            rewrite.note_hypothesis(f"{variable} varies in {call} both as its argument and as a parameter")
    variables = set(node.variables)
    is_at_a_point = any(premise.claim.left in variables for premise in rewrite.premises)

    def outlet(need: Obligation) -> None:
        if need.is_a_condition and rewrite.moves(need.claim, variables):
            need = _on_both_sides(rewrite, need, variables, is_at_a_point)
        rewrite.owe(need.map(lambda side: rewrite.settled(side, variables)))

    nearby = [c.opened() for c in rewrite.conditions if c.op != "==" and c.free_symbols & variables]
    local = rewrite.apart(variables, outlet, () if is_at_a_point else tuple(nearby))
    result = local(node.expr)
    rewrite.hold_all_but(result, variables)
    for variable in node.variables:
        result = _once(local, result, variable)
    return rewrite.settled(result, variables)


def _on_both_sides(rewrite: Context, need: Obligation, variables: set[sp.Symbol], is_at_a_point: bool) -> Obligation:
    """A slope needs its premises on both sides of the point, so an equation at that point alone gives none."""
    condition = need.claim
    if condition.op == "==":
        raise DoesNotApply(
            f"Fails: {need.role}, which holds at one point and gives no slope there. List a step that holds around it."
        )
    if is_at_a_point:
        return replace(need, claim=condition.opened(), kind=Kind.CONDITION)
    if condition.op in ("<=", ">=") and not _is_a_bound(rewrite, condition, variables):
        rewrite.exclude(rewrite.settled(condition.gap, variables), f"{need.role} on both sides of the point", NO_SLOPE)
    return need


def _is_a_bound(rewrite: Context, condition: Relation, variables: set[sp.Symbol]) -> bool:
    """At the end of its variable's own domain, a derivative is one-sided by definition."""
    return any(condition.gap == bound.gap for bound in rewrite.scope.bounds(variables))


def _once(rewrite: Context, body: Expr, x: sp.Symbol) -> Expr:
    """The chain rule. The rate of a symbol that moves with x comes from a premise, or stays as it is."""
    ties = rewrite.moving(body, {x})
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


def _by_a_premise(rewrite: Context, rate: Expr) -> Expr:
    whole = rewrite.by_premise(rate, whole_only=True)
    return rate if whole is None else whole


def partial(rewrite: Context, body: Expr, x: sp.Symbol) -> Expr:
    """The slope in the x that is written, of an expression that is rewritten already."""
    for node in sorted(body.atoms(*RANGED, sp.Limit), key=sp.default_sort_key):
        if x in node.free_symbols:
            _pass_under(rewrite, node, x)
    cases = body.rewrite(list(KINKED), sp.Piecewise) if body.has(*KINKED) else body
    tests = [test for test in cases.atoms(sp.Rel) if test.has(x) and not test.free_symbols & bound_in(body)]
    for test in sorted(tests, key=sp.default_sort_key):
        _require_a_slope_at(rewrite, test, cases, x)
    return complex_slope(rewrite, body, x) if involves_complex(body) else body.diff(x)


def _require_a_slope_at(rewrite: Context, test: sp.Rel, cases: Expr, x: sp.Symbol) -> None:
    """SymPy differentiates each case by itself, which is right on a border only if the cases join smoothly."""
    border, place = Relation(test.lhs, "!=", test.rhs), f"{test.lhs} = {test.rhs}"
    around = _around(rewrite, cases, x)
    if not Relation.of(test).is_inequality:
        role = f"the derivative in {x} needs {border}, since the case {place} is one point and gives no slope"
        rewrite.owe(Obligation(border, (), role, Kind.NONZERO))
    elif not is_continuous(cases, x, around):
        rewrite.owe(
            Obligation(border, (), f"the derivative in {x} needs {border}, where there may be a jump", Kind.NONZERO)
        )
    elif not is_continuous(cases.diff(x), x, around):
        rewrite.exclude(border.gap, f"the derivative in {x}, which may not exist where {place}", NO_SLOPE)


def _pass_under(rewrite: Context, node: Expr, x: sp.Symbol) -> None:
    if isinstance(node, sp.Limit):
        raise DoesNotApply(f"{node} is not known, so it cannot be differentiated. Derive it first.")
    if not isinstance(node, sp.Integral) and any(sp.Tuple(*limit[1:]).has(x) for limit in node.limits):
        raise DoesNotApply(f"The limits of {node} move with {x}, so it has no derivative. Derive a closed form.")
    if isinstance(node, sp.Integral):
        _require_continuity_at_the_ends(rewrite, node, x)
    is_finite = not any(end.is_infinite for limit in node.limits for end in limit[1:])
    if x in node.variables or not node.function.has(x) or (is_finite and not isinstance(node, sp.Integral)):
        return
    region = rewrite.region(node)
    if any(jump.has(x) for jump in node.atoms(*JUMPING)) and not is_continuous(node, x, region):
        raise DoesNotApply(f"The integrand of {node} may jump at a place that moves with {x}. Split the integral.")
    slope = node.func(node.function.diff(x), *node.limits)
    if not (is_finite and is_continuous(slope, x, region)):
        sign = "integral" if isinstance(node, sp.Integral) else "sum"
        rewrite.note_gap(f"differentiation in {x} under the {sign} over {node.variables[-1]} is not justified")


def _require_continuity_at_the_ends(rewrite: Context, node: Expr, x: sp.Symbol) -> None:
    """An integral has a kink where a limit that moves passes a jump of its integrand."""
    body, (variable, *ends) = outermost(node)
    for end in (end for end in ends if end.has(x)):
        there = substitute(rewrite.scope.with_known_functions(body), {variable: end})
        if not there.has(*JUMPING, *_STEPPING) or is_continuous(there, x, _around(rewrite, there, x)):
            continue
        role = f"the derivative in {x}, which may not exist where the integrand of {node} jumps"
        for test in sorted(there.rewrite(list(KINKED), sp.Piecewise).atoms(sp.Rel), key=sp.default_sort_key):
            if test.has(x):
                rewrite.exclude(test.lhs - test.rhs, role, NO_SLOPE)
        for step in sorted(there.atoms(*_STEPPING), key=sp.default_sort_key):
            if step.has(x):
                rewrite.exclude(sp.sin(sp.pi * step.args[0]), role, NO_SLOPE)


def _around(rewrite: Context, expression: Expr, x: sp.Symbol) -> Conditions:
    """The region with x let run over its whole domain, since a slope looks at both sides of a point."""
    return (*rewrite.scope.bounds({x}), *(c for c in rewrite.region(expression) if x not in c.free_symbols))

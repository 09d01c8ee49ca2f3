"""Integrals, sums, products, limits and `Subs`, with their side conditions."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved
from symfat.prover.calculus.continuity import divisors, is_continuous, nonzero_factors
from symfat.prover.calculus.integrals import integral_by_cases, integral_in_terms_of, is_ordered
from symfat.prover.calculus.limits import limit_of
from symfat.prover.calculus.shapes import multiplied_out
from symfat.prover.obligations import DIVIDES_BY_ZERO, Kind, Obligation
from symfat.prover.rewriting.context import Context, apart_from_single_points
from symfat.symbolic.complex_values import is_complex
from symfat.symbolic.functions import elementary, hyp2f1
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import RANGED, bound_in, outermost, outermost_ranges, rebound, substitute, twin

_ZERO = sp.S.Zero
_MOST_TERMS = 2000


def over_a_range(rewrite: Context, node: Expr) -> Expr:
    """Rewrite an integral, a sum or a product, and close it if that can be certified."""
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
        rewrite.hold_all_but(rewrite.on_trial().apart({x}, None)(body), {x})
        terms = [rewrite.put(body, {x: low + k}, role) for k in range(high - low + 1)]
        return (sp.Add if isinstance(node, sp.Sum) else sp.Mul)(*terms)
    rising = not is_integral or is_ordered(low, high, rewrite.region(low, high))
    for bound in rewrite.scope.bounds({x}):
        nearest = low if bound.op.startswith(">") else high
        ends = [nearest] if rising else [low, high]
        for end in ends:
            rewrite.require_up_to_the_end(bound, replace(bound, left=end), f"{role} needs {bound}")
    body = rewrite.within(x, low, high, whole=not is_integral)(body)
    rewrite.refuse_hidden(body, {x})
    rewrite.hold_all_but(body, {x})
    if is_integral and rewrite.integrates:
        return _require_convergence(rewrite, rewrite.settled(_integral(rewrite, body, x, low, high), {x}))
    if not is_integral and not body.has(x) and not (high - low).is_infinite:
        count = high - low + 1
        rewrite.require(Relation(count, ">=", _ZERO), f"{role} needs {high} >= {low - 1}, or it is empty")
        return rewrite.settled(body * count if isinstance(node, sp.Sum) else body**count, {x})
    return _require_convergence(rewrite, rewrite.settled(node.func(_with_own_indices(body, x), (x, low, high)), {x}))


def _with_own_indices(body: Expr, x: sp.Symbol) -> Expr:
    """Rename x where an inner sum with cases binds it too. SymPy would take those for cases of the outer sum."""

    def renamed(inner: Expr) -> Expr:
        return rebound(inner, x, own := twin(x), substitute(outermost(inner)[0], {x: own}))

    return body.replace(lambda e: isinstance(e, RANGED) and e.limits[-1][0] == x and e.has(sp.Piecewise), renamed)


def _integral(rewrite: Context, body: Expr, x: sp.Symbol, low: Expr, high: Expr) -> Expr:
    variable = twin(x) if sp.Tuple(low, high).has(x) else x
    body = substitute(body, {x: variable})
    region = tuple(c for c in rewrite.region(body, low, high) if variable not in c.free_symbols)
    value = _as_the_claim_has_it(rewrite, body, variable, (low, high), region)
    if value is None:
        value = integral_by_cases(body, variable, low, high, region, trusting=False)
    if value.has(sp.Integral) and (trusted := integral_by_cases(body, variable, low, high, region, True)) != value:
        rewrite.note_gap(f"the limit at an end of the integral over {x} is taken on SymPy's word")
        value = trusted
    # The integrand has no value where its own divisors are 0, so nothing more is lost there.
    facts = nonzero_factors(divisor for divisor in divisors(body) if not divisor.has(variable, *bound_in(body)))
    for divisor in sorted(divisors(value) - divisors(body), key=sp.default_sort_key):
        if not divisor.has(variable):
            need = Obligation(Relation(divisor, "!=", _ZERO), facts, f"the integral over {x}", Kind.NONZERO_OR_EXCLUDED)
            rewrite.owe(replace(need, proviso=DIVIDES_BY_ZERO).map(lambda side: rewrite.settled(side, {x})))
    return value


def _as_the_claim_has_it(
    rewrite: Context, body: Expr, x: sp.Symbol, ends: tuple[Expr, Expr], region: Conditions
) -> Expr | None:
    """The integral in terms of Gauss's function, if the step has that. The claim suggests an antiderivative."""
    step = rewrite.scope.statement.step
    is_in_a_premise = any(side.has(sp.hyper, hyp2f1) for premise in step.premises for side in premise.claim.sides)
    sides = [side for side in step.claim.sides if is_in_a_premise or side.has(sp.hyper, hyp2f1)]
    if not sides or body.has(sp.hyper, hyp2f1):
        return None
    models = []
    for end in (end for end in ends[::-1] if end.is_Symbol):
        for side in (elementary(side) for side in sides if not outermost_ranges(side)):
            terms = multiplied_out(elementary(replace(rewrite.on_trial(), integrates=False)(side)), end)
            model = sp.Add(*(term for term in terms if term.has(end)))
            models += [substitute(model, {end: x})] if model.has(hyp2f1) and not model.has(x) else []
    return integral_in_terms_of(dict.fromkeys(models), body, x, *ends, region)


def note_poles(rewrite: Context, call: Expr) -> None:
    """A hypergeometric function has no value where a lower parameter is 0 or a negative whole number."""
    for c in call.bq:
        if not (c.is_number or is_proved(Relation(c, ">", _ZERO), rewrite.region(c))):
            rewrite.note_hypothesis(f"nothing is shown where {c} is 0 or a negative whole number, a pole of hyper")


def _require_convergence(rewrite: Context, value: Expr) -> Expr:
    """Owe the convergence of each integral, sum or product that stays in `value`, and return that."""
    for node in outermost_ranges(value):
        if isinstance(node, sp.Integral) or sp.Tuple(*node.limits[-1]).has(sp.oo, -sp.oo):
            known = node.func(rewrite.scope.with_known_functions(node.function), *node.limits)
            rewrite.owe(Obligation(Relation(known, "!=", sp.oo), (), f"{node} must converge", Kind.CONVERGENCE))
    return value


def at_a_point(rewrite: Context, node: Expr) -> Expr:
    """Carry out a `Subs`. That of a derivative which no premise gives stays as it is."""
    values, variables = tuple(map(rewrite, node.point)), set(node.variables)
    for variable in node.variables:
        rewrite.note_if_constant(node.expr, variable)
    body = rewrite.on_trial().apart(variables, None)(node.expr)
    rewrite.hold_all_but(body, variables)
    if isinstance(node.expr, sp.Derivative) and body == node.expr:
        rewrite.refuse_hidden(node.expr, variables)
        return sp.Subs(node.expr, node.variables, values)
    at_the_end = f"{node.expr} is taken by continuity at the end of the domain of {node.variables[0]}"
    return rewrite.put(node.expr, dict(zip(node.variables, values, strict=True)), "Subs", at_the_end=at_the_end)


def limit(rewrite: Context, node: Expr) -> Expr:
    """Rewrite a `Limit`, and find its value if that can be established."""
    body, x, point, side = node.args[0], node.args[1], rewrite(node.args[2]), str(node.args[3])
    _require_approach(rewrite, x, point, side)

    def outlet(need: Obligation) -> None:
        rewrite.refuse_hidden(sp.Tuple(*need.claim.sides), {x})
        eventual, inner = _eventually(local, need, x, point, side), twin(x)
        rewrite.owe(eventual.map(lambda e: rewrite.settled(substitute(e, {x: inner}), {x})))

    local = rewrite.apart({x}, outlet)
    body = local(body)
    rewrite.refuse_hidden(body, {x})
    rewrite.hold_all_but(body, {x})
    if (value := local.limit(body, x, point, side)) is not None:
        return rewrite.settled(value, {x})
    # A continuous function of parts whose limits the premises give.
    known = [p.claim.left for p in rewrite.premises if isinstance(p.claim.left, sp.Limit)]
    parts = {k: sp.Dummy(real=True) for k in known if k.args[1:] == (x, point, node.args[3]) and body.has(k.args[0])}
    outer = body.xreplace({k.args[0]: stand_in for k, stand_in in parts.items()})
    if not parts or outer.has(x) or not all(is_continuous(outer, stand_in, ()) for stand_in in parts.values()):
        return rewrite.settled(sp.Limit(body, x, point, side), {x})
    return rewrite.settled(outer, {x}).xreplace({stand_in: rewrite(k) for k, stand_in in parts.items()})


def _require_approach(rewrite: Context, x: sp.Symbol, point: Expr, side: str) -> None:
    if is_complex(x) and side == "+-":
        raise DoesNotApply(f'{x} is complex, and a limit from every direction is not supported. Write "+" or "-".')
    if is_complex(x):
        rewrite.note_hypothesis(f"{x} approaches {point} parallel to the real axis")
    else:
        rewrite.require_real(x, point, f"the limit in {x}")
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


def _eventually(rewrite: Context, need: Obligation, x: sp.Symbol, point: Expr, side: str) -> Obligation:
    """On the way to a limit, a condition on the variable has to hold only near the end."""
    claim = need.claim
    near = () if side == "+-" or point.is_infinite else (Relation(x, "><"[side == "-"], point),)
    everywhere = need.under(*rewrite.scope.bounds({x}), *near)
    if x not in claim.free_symbols:
        return everywhere if any(x in condition.free_symbols for condition in need.conditions) else need
    if (rest := apart_from_single_points(need, x)) != need:
        return rest
    if not claim.is_inequality or need.conditions:
        return everywhere
    gap = limit_of(claim.gap, x, point, side, rewrite.region(claim.gap, point))
    if gap is None or gap == 0:
        return everywhere
    return replace(need, claim=Relation(gap, ">", _ZERO), kind=Kind.CONDITION)

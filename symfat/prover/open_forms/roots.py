"""An equation's root as a kernel: its bracket, and the proof that there is no other in it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, is_zero, sign_of, strict_sign
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.calculus.integrals import inside
from symfat.prover.calculus.limits import limit_of
from symfat.prover.rewriting.lemmas import steadiest, without_touching_zeros
from symfat.symbolic.open_forms import Root, differentiated, open_parts
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.substitution import outermost, substitute, twin

_MOST_DERIVATIVES = 2


class _Rising(sp.Function):  # type: ignore[misc]
    """A continuous function of which only this is used: it rises strictly with each argument."""

    def fdiff(self, argindex: int = 1) -> Expr:
        return sp.Dummy(positive=True)


def root_of(
    equation: Relation, x: sp.Symbol, conditions: Conditions, facts: Sequence[Relation], typical: Sequence[Expr]
) -> Root:
    """Those of the `conditions` that mention x are its bracket. `facts` are inequalities that steps have shown."""
    if x.is_integer or x not in equation.free_symbols:
        raise DoesNotApply(f"solve_for= must be a real symbol of the equation, and {x} is not.")
    steady = tuple(condition for condition in conditions if x not in condition.free_symbols)
    bounds = [_as_a_bound(condition, x, steady) for condition in conditions if condition not in steady]
    low = _tightest([bound.right for bound in bounds if bound.op == ">"], 1, steady)
    high = _tightest([bound.right for bound in bounds if bound.op == "<"], -1, steady)
    region = (*steady, *bounds)
    left, right = (_with_known_slopes(side, x, region) for side in equation.sides)
    gap = left - right if open_parts(left - right) or facts else steadiest(left, right, x, region)
    if not all(is_continuous(part, x, where) for part, where in _continuous_parts(gap, x, region)):
        raise DoesNotApply(
            f"The equation is not shown to be continuous in {x}. Keep {x} to one side of each pole or jump, by its "
            "domain or the step's given=."
        )
    slope = differentiated(gap, x)
    direction = _sign(slope, x, (low, high), region, _MOST_DERIVATIVES) or _by_a_fact(slope, facts, region)
    if not direction:
        raise DoesNotApply(
            f"The equation is not shown to have only one root, because its slope in {x} is not shown to keep one "
            f"sign. Keep {x} to one branch with the step's given=, or derive an inequality for that slope as a step "
            "and list it in using=."
        )
    return Root(equation.left, equation.right, x, low, high, _start(typical, low, high), direction)


def _as_a_bound(condition: Relation, x: sp.Symbol, steady: Conditions) -> Relation:
    slope = condition.gap.diff(x)
    if not condition.is_inequality or slope.has(x) or not (rising := strict_sign(slope, steady)):
        raise DoesNotApply(f"The root must meet {condition}, which is no plain bound on {x}. Write it as one.")
    return Relation(x, ">" if rising == 1 else "<", -condition.gap.subs(x, 0) / slope)


def _tightest(ends: list[Expr], direction: int, conditions: Conditions) -> Expr:
    best = -direction * sp.oo
    for end in ends:
        order = 1 if best.is_infinite else sign_of(direction * (end - best), conditions)
        best = end if order == 1 else best if order is not None else (sp.Max if direction == 1 else sp.Min)(best, end)
    return best


def _start(typical: Sequence[Expr], low: Expr, high: Expr) -> Expr:
    if len(typical) == 3:
        return typical[1]
    if typical:
        return sp.sqrt(typical[0] * typical[1]) if typical[0].is_positive else (typical[0] + typical[1]) / 2
    return (low + high) / 2 if not (low.is_infinite or high.is_infinite) else sp.S.One


def _with_known_slopes(gap: Expr, x: sp.Symbol, region: Conditions) -> Expr:
    """The gamma and beta laws grow stochastically with their first shapes, which no formula for the slope shows."""

    def known(call: Expr) -> Expr:
        if not all(strict_sign(part, region) == 1 or part == 0 for part in call.args):
            return call
        if isinstance(call, sp.lowergamma | sp.uppergamma) and call.args[0].has(x):
            upper = _Rising(call.args[0], -call.args[1])
            return sp.gamma(call.args[0]) * (upper if isinstance(call, sp.uppergamma) else 1 - upper)
        if (
            isinstance(call, sp.betainc_regularized)
            and call.args[2] == 0
            and strict_sign(1 - call.args[3], region) == 1
        ):
            return _Rising(-call.args[0], call.args[1], call.args[3])
        return call

    return gap.replace(lambda node: isinstance(node, sp.Function) and node.has(x), known)


def _continuous_parts(gap: Expr, x: sp.Symbol, region: Conditions) -> Iterator[tuple[Expr, Conditions]]:
    """An integral or sum that is monotone in x is continuous where it is finite, if its terms are."""
    calls = sorted(gap.atoms(_Rising), key=sp.default_sort_key)
    parts = [part for part in open_parts(gap) if x in part.free_symbols]
    yield from ((argument, region) for call in calls for argument in call.args)
    # Each stands for any continuous function of its sign.
    stand_ins = {part: sp.exp(x) if sign_of(part, region) == 1 else sp.sinh(x - sp.Dummy(real=True)) for part in parts}
    yield gap.xreplace(stand_ins | {call: sp.sinh(x - sp.Dummy(real=True)) for call in calls}), region
    for part in parts:
        body, (variable, low, high) = outermost(part)
        yield from ((end, region) for end in (low, high))
        if variable != x:
            inner = twin(variable)
            yield from _continuous_parts(
                substitute(body, {variable: inner}), x, (*region, *inside(inner, low, high, region))
            )


def _sign(value: Expr, x: sp.Symbol, ends: tuple[Expr, Expr], region: Conditions, derivatives: int) -> int | None:
    """Strict but for single points. A factor that vanishes at an end has the sign that its own slope gives it."""
    if sign := strict_sign(value, region) or strict_sign(without_touching_zeros(value, x, region), region):
        return sign
    if open_parts(value) or value.has(sp.Piecewise, sp.Dummy):
        return None
    if value.has(sp.sin, sp.cos) and is_zero((tidy := sp.trigsimp(sp.factor(sp.expand_trig(value)))) - value, region):
        value = tidy
    total = 1
    for factor in sp.Mul.make_args(sp.factor(value)):
        base, power = factor.as_base_exp() if factor.is_Pow and factor.exp.is_Integer else (factor, 1)
        scaled = [base, base / x] if strict_sign(x, region) == 1 else [base]
        signs = (_sign_from_an_end(form, x, ends, region, derivatives) for form in scaled)
        if not (sign := strict_sign(base, region) or next(filter(None, signs), None)):
            return None
        total *= sign ** abs(int(power))
    return total


def _sign_from_an_end(value: Expr, x: sp.Symbol, ends: tuple[Expr, Expr], region: Conditions, derivatives: int) -> int:
    if not (derivatives and is_continuous(value, x, region)):
        return 0
    for end, side, inward in zip(ends, "+-", (1, -1), strict=True):
        if (limit := limit_of(value, x, end, side, region)) is not None and is_zero(limit, region):
            return inward * (_sign(value.diff(x), x, ends, region, derivatives - 1) or 0)
    return 0


def _by_a_fact(slope: Expr, facts: Sequence[Relation], region: Conditions) -> int | None:
    for fact, direction in ((fact, direction) for fact in facts if fact.op in "<>" for direction in (1, -1)):
        is_the_slope = is_zero(fact.gap - direction * slope, region)
        if is_the_slope or is_proved(replace(fact, left=direction * slope, op=">", right=sp.S.Zero), (*region, fact)):
            return direction
    return None

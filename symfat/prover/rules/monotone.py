"""The rules that rest on a function's rising or falling: roots and inequalities."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, strict_sign
from symfat.prover.obligations import Premise
from symfat.prover.rewriting.lemmas import connected, is_half_line, require_monotone, steadiest
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.branches import refuse_an_open_end, require_among
from symfat.symbolic.complex_values import is_complex
from symfat.symbolic.quantities import head_of
from symfat.symbolic.relations import Conditions, Relation, distinct
from symfat.symbolic.rules import Bounding, Solving, unknown_of
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import OPERATORS

_ZERO = sp.S.Zero
_MOST_TERMS = 3


def solve(rule: Solving, step: Step, rewrite: Rewriter) -> None:
    """Require the claimed value to be a root of the equation, and the only one."""
    (equation, *premises), branch = rule.premises, rule.among
    if (found := unknown_of(step)) is None:
        raise DoesNotApply("Write an equation with what is solved for on the left side, alone or as a factor.")
    unknown, beside = found
    if is_complex(unknown):
        # Complex numbers have no order, so only algebra can show that a root is the only one.
        raise DoesNotApply(
            f"{unknown} is complex, and its value was not shown to follow from the equations by algebra."
        )
    rewrite = rewrite.using(*premises)
    if rewrite.on_trial()(unknown) != unknown:
        raise DoesNotApply(f"{unknown} is solved for, so no other listed step or condition may give its value.")
    for rate in equation.claim.gap.atoms(sp.Derivative):
        # The solution would be differentiated too, though the equation holds the unknown fixed.
        is_free = not equation.claim.free_symbols.isdisjoint(set(rate.variables) - {unknown})
        if is_free and unknown.is_Symbol and rewrite.on_trial()(rate.expr).has(unknown):
            raise DoesNotApply(f"It is not shown to follow from ({equation.label}), which has {unknown} in {rate}.")
    if beside != 1:
        rewrite.require(Relation(rewrite(beside), "!=", _ZERO), f"{beside}, which must not be 0")
    # A condition on the unknown is no fact about the claimed value.
    on_it = [c for c in rewrite.conditions if sp.Tuple(*c.map(rewrite.on_trial()).sides).has(unknown)]
    rewrite = replace(rewrite, conditions=tuple(c for c in rewrite.conditions if c not in on_it))
    solved = rewrite.using(Premise("", Relation(unknown, "==", step.rhs / beside)))
    solved.claim(equation.claim.map(solved), f"({equation.label}) with the solution put in")
    for condition in equation.given:
        solved.require_of(rewrite.scope.premise(equation), condition, condition.map(solved))
    for condition in branch:
        require_among(condition, solved)
    domain = rewrite.scope.quantities[head_of(unknown)].domain.bounds(unknown)
    refuse_an_open_end((*domain, *equation.given, *on_it), solved)
    at_the_end = f"the solution may lie at the open end of the domain of {unknown}"
    solved.require_in_domain(head_of(unknown), solved(unknown), "the solution", at_the_end)
    met = [c for c in on_it if is_proved(c.closed().map(solved.on_trial()), solved.region(solved(unknown)))]
    _require_one_root(equation, unknown, rewrite, (*branch, *met))
    if branch:
        rewrite.note_hypothesis(f"the root meant is the one with {' and '.join(map(str, branch))}")


def _require_one_root(equation: Step, unknown: Expr, rewrite: Rewriter, branch: Conditions) -> None:
    anywhere, what = rewrite.on_trial(), f"({equation.label})"
    gap = anywhere(equation.claim.gap)
    x = unknown if unknown.is_Symbol else sp.Dummy(unknown.name, real=True)
    branch = tuple(condition.map(anywhere) for condition in branch)
    valid = [n.claim for n in anywhere.ledger.needs if n.is_a_condition and sp.Tuple(*n.claim.sides).has(unknown)]
    rewrite.ledger.gaps.extend(anywhere.ledger.gaps)
    rewrite.ledger.hypotheses.extend(anywhere.ledger.hypotheses)
    if not unknown.is_Symbol:
        branch += rewrite.scope.quantities[unknown.func].domain.bounds(unknown)
    branch = tuple(condition.map(lambda e: e.xreplace({unknown: x})) for condition in branch)
    valid = [condition.map(lambda e: e.xreplace({unknown: x})) for condition in valid]
    plain = gap.xreplace({unknown: x})
    is_elsewhere = not unknown.is_Symbol and any(call.func == unknown.func for call in plain.atoms(AppliedUndef))
    if is_elsewhere or any(rate.has(unknown) for rate in gap.atoms(sp.Derivative)):
        raise DoesNotApply(f"{what} is a differential or functional equation for {unknown}. Use satisfying().")
    rewrite = replace(rewrite, conditions=(*rewrite.conditions, *branch))
    narrower = [condition for condition in distinct(valid) if not is_proved(condition, rewrite.region(condition.gap))]
    for condition in (*branch, *narrower):
        if x in condition.free_symbols and not is_half_line(condition, x, rewrite.scope.bounds(condition.free_symbols)):
            if condition in branch:
                raise DoesNotApply(
                    f"The values of {unknown} with {condition} may lie apart. Give its bounds in among=."
                )
            narrower.remove(condition)
            rewrite.note_gap(f"uniqueness of the root is not shown where {condition} fails")
    if narrower:
        where = " and ".join(map(str, narrower))
        rewrite.note_hypothesis(f"the root is unique where {where}; the premises say nothing beyond")
    path = connected(replace(rewrite, conditions=(*rewrite.conditions, *narrower)), x)
    left, right = (rewrite.on_trial()(side).xreplace({unknown: x}) for side in equation.claim.sides)
    region = path.region(plain, x)
    steady = steadiest(left, right, x, region) if left - right == plain else plain
    forms = (form for form in _with_the_same_zeros(steady, x, region) if strict_sign(form.diff(x), region))
    require_monotone(path, next(forms, steady), x, what)


def _with_the_same_zeros(gap: Expr, x: sp.Symbol, region: Conditions) -> Iterator[Expr]:
    """The gap, and what is left when its own factors, or a term, that cannot vanish are divided out."""
    yield gap
    if gap.has(*OPERATORS, AppliedUndef):
        return
    core = sp.Mul(*(f for f in sp.Mul.make_args(sp.factor_terms(gap)) if not strict_sign(f, region)))
    yield core
    terms = sp.Add.make_args(core)
    for term in terms[:_MOST_TERMS]:
        if (divisor := term.as_independent(x, as_Add=False)[1]) != 1 and strict_sign(divisor, region):
            yield sp.Add(*(other / divisor for other in terms))


def bound(rule: Bounding, step: Step, rewrite: Rewriter) -> None:
    """Require the gap of an inequality to open from its start as one variable grows."""
    premises, x, first = rule.premises, rule.rising_in, rule.begin
    if not step.claim.is_inequality:
        raise DoesNotApply("bounding() proves inequalities. Use substituting() for an equation.")
    rewrite = rewrite.using(*premises)
    gap, begin, strict = rewrite(step.claim.gap), rewrite(first), step.claim.op in "<>"
    if begin.has(x):
        raise DoesNotApply(f"start= must not depend on {x}.")
    rewrite.require(
        Relation(x, ">" if strict else ">=", begin),
        f"the range of the claim, which needs {x} beyond the start, {begin}",
    )
    rewrite.refuse_hidden(gap, {x})
    rewrite.claim(Relation(rewrite(sp.Limit(gap, x, begin)), ">=", _ZERO), "the gap at the start")
    if not is_proved(Relation(x, ">", begin), rewrite.region(x, begin)):
        rewrite.claim(Relation(rewrite.put(gap, {x: begin}, "the start"), ">=", _ZERO), "the gap at the start")
    real = sp.Dummy(x.name, real=True) if x.is_integer else x
    path = connected(rewrite, x, begin)
    if x.is_integer:
        between = (condition.map(lambda e: e.xreplace({x: real})) for condition in path.region(x))
        path = replace(path, conditions=tuple(between))
    require_monotone(path, gap.xreplace({x: real}), real, "the gap", 1, strict)

"""The change of variable in a density. Its `density=` is a premise, so it is held against the steps."""

from collections.abc import Iterator

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.deadline import OutOfWork, allowance
from symfat.errors import DoesNotApply
from symfat.numeric.search import QUICK, search
from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.limits import limit_of
from symfat.prover.obligations import ITSELF
from symfat.prover.rewriting.lemmas import connected, require_defined, require_monotone
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.model import Role
from symfat.symbolic.quantities import head_of
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.rules import TransformingDensity
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import substitute

_CHANGE = "the change of variable"
# The work that SymPy may spend on turning a change of variable round.
_MOST_CALLS = 500_000


def transform_density(rule: TransformingDensity, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to be the old density times the slope of a change of variable that is one-to-one."""
    density, variable = rule.density, rule.variable
    if not (isinstance(density, AppliedUndef) and not any(a.has(variable) for a in density.args[1:])):
        raise DoesNotApply(f"Give density= as g(value, ...), with {variable} in the first argument alone.")
    if not rule.is_well_formed(step):
        raise DoesNotApply(f"Put the density of {variable} alone on the left side, under a name of its own.")
    rewrite = rewrite.using(*rule.premises)
    _require_new_density(rule, step, rewrite)
    value = rewrite(density.args[0])
    arguments = sp.Tuple(value, *map(rewrite, density.args[1:]))
    rewrite.refuse_hidden(arguments, {variable})
    rewrite.hold_all_but(arguments, {variable})
    stretch = require_monotone(connected(rewrite, variable), value, variable, _CHANGE)
    require_defined(rewrite, value, variable, step, _CHANGE)
    old = rewrite.scope.quantities[density.func].variables[0]
    ties = list(_ties(old, variable, rewrite))
    for label, tie in ties:
        rewrite.require(tie.map(lambda side: substitute(side, {old: value})), _agreeing(label, old))
    if not ties and old != variable:
        _require_one_source(old, value, variable, rewrite)
    rewrite.claim(Relation(rewrite(step.rhs), "==", rewrite(density) * stretch), ITSELF)
    _account_for_the_rest(rule, old, value, [tie for _, tie in ties], rewrite)


def _require_new_density(rule: TransformingDensity, step: Step, rewrite: Rewriter) -> None:
    """The rule gives the left side its meaning, so nothing else may have given it another."""
    left = step.lhs
    for other in (equation.step for equation in rewrite.scope.statement.about(head_of(left))):
        if isinstance(other.rule, TransformingDensity) and other.rule.posits(other) == rule.posits(step):
            continue
        if rewrite.on_trial()(left) == left:
            raise DoesNotApply(f"({other.label}) already says what {left} is. List it, or give the density a new name.")
        rewrite.claim(step.claim.map(rewrite), f"the two sides, with {left} as ({other.label}) has it")


def _agreeing(label: str, old: sp.Symbol) -> str:
    return f"density=, which must agree with ({label}) on what {old} is"


def _require_one_source(old: sp.Symbol, value: Expr, variable: sp.Symbol, rewrite: Rewriter) -> None:
    """If the two variables are tied through others, the value must be the old variable once both are written out."""
    written_out = rewrite.with_definitions()
    for tie in rewrite.scope.statement.ties(old, [variable]):
        agreement = Relation(written_out(old), "==", written_out(value))
        if not tie.is_open:
            rewrite.require(agreement, _agreeing(tie.label, old))
        elif not is_zero(agreement.gap, rewrite.region(agreement.gap)):
            rewrite.note_gap(f"density= is not shown to agree with ({tie.label}) on what {old} is")


def _ties(old: sp.Symbol, new: sp.Symbol, rewrite: Rewriter) -> Iterator[tuple[str, Relation]]:
    """The assumptions that tie the two variables, each written out in them, with its label."""
    equations = [e for e in rewrite.scope.statement.firm_equations if e.step.rule is None]
    written_out = rewrite.with_definitions(but=(old, new)).apart({old, new}, None)
    candidates = (
        e for e in equations if e.target in (old, new, None) and not e.slots and e.role is not Role.RESTRICTION
    )
    for step in dict.fromkeys(equation.step for equation in candidates):
        if old != new and (tie := step.claim.map(written_out)).free_symbols >= {old, new}:
            yield step.label, tie


def _account_for_the_rest(
    rule: TransformingDensity, old: sp.Symbol, value: Expr, ties: list[Relation], rewrite: Rewriter
) -> None:
    """Values of the old variable that the change does not reach must have no probability, or map to no new value."""
    variable, quantities = rule.variable, rewrite.scope.quantities
    source, target = quantities[old].domain.interval, quantities[variable].domain.interval
    region = rewrite.region(value)
    ends = [
        limit_of(value, variable, end, side, region, True) for end, side in ((target.start, "+"), (target.end, "-"))
    ]
    if set(ends) == {source.start, source.end}:
        return
    if None in ends:
        raise DoesNotApply(
            f"{_CHANGE.capitalize()} is not shown to be one-to-one, since the limits of {value} at the ends of the "
            f"domain of {variable} were not found. Narrow the domains."
        )
    x = sp.Dummy(old.name, real=True)
    steady = tuple(condition for condition in region if variable not in condition.free_symbols)
    forward = _new_value(variable, [substitute(t.gap, {old: x}) for t in ties] or [value - x])
    for rest in _beyond(x, ends, (*steady, *quantities[old].domain.bounds(x))):
        there = rewrite.on_trial().put(rewrite.on_trial()(rule.density.func(old, *rule.density.args[1:])), {old: x}, "")
        if is_zero(there, rest):
            continue
        if forward is None or any(_may_lie_in(one, variable, rest, rewrite) for one in forward):
            raise DoesNotApply(
                f"{_CHANGE.capitalize()} is not shown to be one-to-one: {value} leaves out values of {old} that may "
                f"give a {variable} too. Add up the density over each branch, or narrow the domain of {old}."
            )
        rewrite.note_hypothesis(
            f"{variable} covers only part of the range of {old}, and the rest's probability is left out"
        )


def _beyond(x: sp.Symbol, ends: list[Expr], region: Conditions) -> Iterator[Conditions]:
    """The parts of the region that lie below both ends, and above both, if they hold any point."""
    for op, farthest in (("<", -sp.oo), (">", sp.oo)):
        if farthest not in ends:
            rest = (*region, *(Relation(x, op, end) for end in ends if not end.is_infinite))
            if not search(Relation(x, "==", x), rest, QUICK).is_empty:
                yield rest


def _new_value(variable: sp.Symbol, gaps: list[Expr]) -> list[Expr] | None:
    """The formulas that SymPy proposes for the new variable in terms of the old, or None if it finds none."""
    unknown = sp.Dummy(real=True)
    try:
        with allowance(_MOST_CALLS):
            roots = sp.solve(substitute(gaps[0], {variable: unknown}), unknown, check=False, simplify=False)
    except (OutOfWork, NotImplementedError, ValueError, TypeError, RecursionError):
        return None
    return list(roots) or None


def _may_lie_in(value: Expr, variable: sp.Symbol, region: Conditions, rewrite: Rewriter) -> bool:
    """Whether the value is real and in the variable's domain at some point of the region."""
    bounds = rewrite.scope.quantities[variable].domain.bounds(value) or (Relation(value**2, ">=", sp.S.Zero),)
    findings = [search(bound, region, QUICK) for bound in bounds]
    return all(found.agreements or not (found.counterexample or found.doubt) for found in findings)

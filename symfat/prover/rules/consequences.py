"""The second reading of a rule's premises: as equations, of which the claim is a consequence by algebra."""

from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved
from symfat.prover.algebra.ranges import conditions_for_a_root, limited_parts
from symfat.prover.obligations import ITSELF, Kind, Obligation, Premise
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.branches import refuse_an_open_end, require_among
from symfat.symbolic.complex_values import involves_complex
from symfat.symbolic.model import Role
from symfat.symbolic.quantities import calls_in, head_of, heads, is_name
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Solving, unknown_of
from symfat.symbolic.steps import Rule, Step


def may_be_a_consequence(step: Step) -> bool:
    """Whether the step claims an equation, by a rule that lets its premises be read as equations."""
    return type(step.rule) in (Rule, Solving) and step.claim.op == "==" and bool(step.premises)


def require_consequence(step: Step, rewrite: Rewriter) -> None:
    """Put in the premises that give a value outright, and require the claim to follow from the others."""
    among = step.rule.among if isinstance(step.rule, Solving) else ()
    values = _giving_values(step, rewrite)
    others = [premise for premise in dict.fromkeys(step.premises) if premise not in values]
    if not others:
        raise DoesNotApply("Every listed step gives a value outright.")
    outright = rewrite.using(*values)
    rewrite = replace(outright, conditions=(*rewrite.conditions, *among))
    claim = step.claim.map(rewrite)
    equations = [_gap_of(other, {}, rewrite) for other in others]
    written = sp.Tuple(*claim.sides, *equations)
    equations += [_gap_of(other, at, rewrite) for other in others for at in _other_arguments(other, written, rewrite)]
    rewrite.owe(Obligation(claim, rewrite.region(*equations), ITSELF, Kind.CLAIM, equations=tuple(equations)))
    if isinstance(step.rule, Solving):
        _account_for_the_root(step.rule, step, outright)
    for other, equation in zip(others, equations, strict=False):
        _put_the_root_back(step, other.label, equation, outright)


def _put_the_root_back(step: Step, label: str, equation: Expr, rewrite: Rewriter) -> None:
    """Undoing a function can give a value where the equation has no root. The step then says where it has one."""
    if (found := unknown_of(step)) is None or not limited_parts(equation, found[0]) or involves_complex(equation):
        return
    unknown, beside = found
    value = rewrite.on_trial()(step.rhs / beside)
    if value.has(unknown):
        return
    conditions = conditions_for_a_root(equation, unknown, value, rewrite.region(equation, value))
    if conditions is None:
        rewrite.note_hypothesis(f"({label}) is taken to have a solution for {unknown}")
    elif conditions:
        rewrite.note_hypothesis(f"({label}) has a solution only where {' and '.join(map(str, conditions))}")
        rewrite.ledger.for_a_root.extend(conditions)


def _giving_values(step: Step, rewrite: Rewriter) -> list[Step]:
    """The premises whose left side can be replaced throughout. Definitions go before values at single points."""
    unknown = unknown_of(step) if isinstance(step.rule, Solving) else None
    found: list[Step] = []
    for premise in sorted(step.premises, key=lambda premise: not is_name(premise.lhs, rewrite.scope.quantities)):
        left = premise.lhs
        if not (left.is_Symbol or isinstance(left, AppliedUndef | sp.Derivative)) or (unknown and left == unknown[0]):
            continue
        look = replace(rewrite.on_trial().using(*found), integrates=False)
        is_circular = not isinstance(left, sp.Derivative) and head_of(left) in heads(look(premise.rhs))
        if look(left) == left and not is_circular and not any(other.lhs.has(left) for other in found):
            found.append(premise)
    return found


def _gap_of(equation: Step, at: dict[sp.Symbol, Expr], rewrite: Rewriter) -> Expr:
    """The difference of the equation's sides, with all the side conditions of a premise that is put in."""
    name = sp.Dummy(real=True)
    premise: Premise = replace(rewrite.scope.premise(equation), claim=Relation(name, "==", equation.claim.gap))
    return rewrite.using(premise).put(name, at, f"({equation.label})")


def _other_arguments(equation: Step, written: Expr, rewrite: Rewriter) -> list[dict[sp.Symbol, Expr]]:
    """The values at which a constraint between functions, such as F(t) + R(t) = 1, speaks of the calls in use."""
    statement = rewrite.scope.statement
    roles = (e for e in statement.equations if e.step is equation and e.role in (Role.CONSTRAINT, Role.RESTRICTION))
    slots = next((role.slots for role in roles), frozenset())
    own = [call for call in calls_in(*equation.claim.sides) if is_name(call, statement.quantities)]
    found = []
    for general in (call for call in own if set(call.args) <= slots):
        for call in calls_in(written):
            at = dict(zip(general.args, call.args, strict=False))
            is_free = call.free_symbols <= written.free_symbols
            if call.func == general.func and is_free and not equation.claim.gap.has(call) and at not in found:
                found.append(at)
    return found


def _account_for_the_root(rule: Solving, step: Step, rewrite: Rewriter) -> None:
    """A consequence says what the root is if there is one. Where there may be none, the step says so."""
    if (found := unknown_of(step)) is None:
        if rule.among:
            raise DoesNotApply("Write an equation with what is solved for on the left side, alone or as a factor.")
        return
    unknown, beside = found
    solved = rewrite.using(Premise("", Relation(unknown, "==", step.rhs / beside)))
    for condition in rule.among:
        require_among(condition, solved)
    if rule.among:
        rewrite.note_hypothesis(f"the root meant is the one with {' and '.join(map(str, rule.among))}")
    value, domain = solved.on_trial()(unknown), rewrite.scope.quantities[head_of(unknown)].domain
    refuse_an_open_end((*domain.bounds(unknown), *step.given), solved)
    for bound in domain.bounds(value):
        if not is_proved(bound, rewrite.region(value)):
            written = replace(bound, left=step.rhs / beside)
            rewrite.note_hypothesis(f"the equations have a solution in the domain of {unknown} only where {written}")

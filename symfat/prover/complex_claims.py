"""An obligation about complex values, as obligations about real ones."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp

from symfat.errors import DoesNotApply
from symfat.numeric.search import QUICK, search
from symfat.prover.algebra.complex_parts import CannotSplit, Splitter
from symfat.prover.algebra.consequences import follows, has_no_solution
from symfat.prover.algebra.decide import is_proved
from symfat.prover.obligations import Kind, Obligation
from symfat.symbolic.complex_values import involves_complex, is_complex
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.rules import Satisfying, Separating, TransformingDensity
from symfat.symbolic.steps import Step
from symfat.verdicts import Verdict

_SEVERITY = ("proved", "checked", "undecided", "refuted")
_PROVED = Verdict("", "proved")
_EVERY_POINT = Relation(sp.S.One, ">", sp.S.Zero)


def require_a_rule_for_complex_values(step: Step) -> None:
    """Refuse a complex claim or equation to the rules whose theorems of uniqueness are about real functions."""
    if isinstance(step.rule, Satisfying | Separating | TransformingDensity):
        equations = (one.claim for one in (step, *step.premises[:1]))
        for side in (side for equation in equations for side in equation.sides if is_complex(side)):
            raise DoesNotApply(
                f"This rule is for real quantities, and {side} is complex. State the equation for each part, or put "
                "the solution into it with differentiating()."
            )


def is_about_complex_values(obligation: Obligation) -> bool:
    """Whether its claim or one of its conditions holds anything complex."""
    sides = (side for relation in (obligation.claim, *obligation.conditions) for side in relation.sides)
    return any(map(involves_complex, (*sides, *obligation.equations)))


def meet_in_real_terms(obligation: Obligation, meet: Callable[[Obligation], Verdict]) -> Verdict:
    """The verdict on the obligation, where `meet` gives that on one that is real."""
    claim = obligation.claim
    try:
        conditions = _real_conditions(obligation.conditions)
        split = Splitter(conditions, is_proved, named=True)
        claims = _real_claims(obligation, split)
        equations = tuple(part for equation in obligation.equations for part in split(equation) if part != 0)
    except CannotSplit as lack:
        if obligation.kind is Kind.CONVERGENCE:
            return replace(_PROVED, gaps=(f"{claim.left} is not shown to converge",))
        if _holds_as_it_stands(obligation):
            return _PROVED
        return Verdict("", "undecided", f"{obligation.role}: no proof. {str(lack).rstrip('.')}")
    if claim.op == "!=" and is_complex(claim.gap) and has_no_solution(split(claim.gap), conditions):
        return _PROVED
    # An identity of analytic functions is often plain as it stands, and hidden by the angles in its parts.
    is_worth_a_try = not claim.is_inequality and obligation.kind is not Kind.CONVERGENCE
    if is_worth_a_try and _holds_as_it_stands(obligation):
        # Samples do not meet the equations of a consequence, and can then only show that there is a region.
        findings = [search(part, conditions, QUICK) for part in ([_EVERY_POINT] if equations else claims)]
        if not any(found.counterexample or found.is_empty for found in findings):
            return _PROVED
    verdicts = [meet(replace(obligation, claim=part, conditions=conditions, equations=equations)) for part in claims]
    worst = max(verdicts, key=lambda verdict: _SEVERITY.index(verdict.status))
    if worst.status in ("undecided", "refuted"):
        return worst
    gaps = tuple(gap for verdict in verdicts for gap in verdict.gaps)
    return replace(worst, gaps=gaps, hypotheses=tuple(text for verdict in verdicts for text in verdict.hypotheses))


def _holds_as_it_stands(obligation: Obligation) -> bool:
    if obligation.equations:
        return follows(obligation.claim.gap, obligation.equations, obligation.conditions)
    return is_proved(obligation.claim, obligation.conditions)


def _real_conditions(conditions: Conditions) -> Conditions:
    real = tuple(c for c in conditions if not any(map(involves_complex, c.sides)))
    return tuple(map(Splitter(real, is_proved, named=True).relation, conditions))


def _real_claims(obligation: Obligation, split: Splitter) -> list[Relation]:
    claim = obligation.claim
    if obligation.kind is Kind.CONVERGENCE:
        return [replace(claim, left=part) for part in split(claim.left)]
    if claim.op != "==" or not any(map(involves_complex, claim.sides)):
        return [split.relation(claim)]
    (left, left_imaginary), (right, right_imaginary) = map(split, claim.sides)
    real = Relation(left, "==", right)
    is_real = left_imaginary == right_imaginary == sp.S.Zero
    return [real] if is_real else [real, Relation(left_imaginary, "==", right_imaginary)]

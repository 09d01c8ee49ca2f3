"""The prover's verdict on one step, taking its premises as true."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.deadline import OutOfTime, deadline
from symfat.errors import DoesNotApply, described
from symfat.numeric.arithmetic import NoValue
from symfat.prover.advice import Attempt, explained, remedy_for
from symfat.prover.algebra.decide import is_proved, strict_sign
from symfat.prover.approximations import measure
from symfat.prover.calculus.continuity import nonzero_factors
from symfat.prover.complex_claims import require_a_rule_for_complex_values
from symfat.prover.deciding import meet
from symfat.prover.obligations import DIVIDES_BY_ZERO, Kind, Obligation
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules import apply_rule
from symfat.prover.rules.consequences import may_be_a_consequence, require_consequence
from symfat.prover.scope import Scope
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.quantities import calls_in, coordinates, head_of
from symfat.symbolic.relations import Conditions, Relation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import outermost, own_variables
from symfat.verdicts import STANDING, Verdict

_SEVERITY = ("proved", "checked", "undecided", "refuted")
_ZERO = sp.S.Zero
OUT_OF_TIME = "No verdict in"


def prove(
    paper: Derivation, step: Step, time_limit: float, advises: bool = True, fallen: Collection[Step] = ()
) -> Verdict:
    """Apply the step's rule and meet its obligations. "refuted" says that the justification fails, not the claim.

    If it `advises`, a step that does not stand gets a remedy, where one is found. None lists a `fallen` step.
    """
    if step.rule is None:
        return Verdict("", "assumed")
    if step.lhs == step.rhs or any(step.claim == premise.claim for premise in step.premises):
        return Verdict("", "undecided", "The step only repeats an expression or a premise, which proves nothing.")
    try:
        with deadline(time_limit):
            return _prove(Scope(paper, step), advises, fallen)
    except OutOfTime:
        reason = f"{OUT_OF_TIME} {time_limit:g} s. Split the step, give an antiderivative, or raise --time-limit."
    except (DoesNotApply, NoValue) as obstacle:
        reason = str(obstacle)
    except Exception as failure:
        reason = f"The rule could not be carried out ({described(failure)}). Check its arguments, or split the step."
    return Verdict("", "undecided", reason)


def _require_a_stated_case(scope: Scope) -> None:
    """A rule that was searched for may not narrow the claim to one of several cases that the author has set apart."""
    step = scope.step
    if step.search is None or step.search.using is not None:
        return
    stated = step.search.given
    for case in (other for other in step.ancestors() if other.rule is None):
        rivals = [e.step for e in scope.statement.about(head_of(case.lhs)) if e.step.given and e.step is not case]
        for condition in (condition for condition in case.given if condition in step.given):
            is_open = any(rival.lhs == case.lhs and condition not in rival.given for rival in rivals)
            if is_open and not is_proved(condition, (*scope.bounds(condition.free_symbols), *stated)):
                raise DoesNotApply(
                    f"({case.label}) gives {case.lhs} only where {condition}, and another step gives it in another "
                    "case. If the claim is meant for that case, add the condition with given=."
                )


def _prove(scope: Scope, advises: bool, fallen: Collection[Step]) -> Verdict:
    verdict, unmet = failure = _attempt(scope)
    if unmet is not None:
        verdict = explained(scope, unmet, verdict)
    if advises and verdict.status not in STANDING and scope.step.approximation is None:
        # The verdict is known by now. Neither the clock nor a fault in the search for a remedy may change it.
        with suppress(OutOfTime, Exception):
            remedy = remedy_for(scope, failure, _attempt, fallen)
            return replace(verdict, reason=f"{verdict.reason} {remedy}".rstrip())
    return verdict


def _attempt(scope: Scope) -> Attempt:
    """Carry out the rule. If that gives no proof, read its premises as equations."""
    step = scope.step
    try:
        scope.statement.require_one_reading()
        _require_a_stated_case(scope)
        require_a_rule_for_complex_values(step)
    except DoesNotApply as obstacle:
        return Verdict("", "undecided", str(obstacle)), None
    if step.approximation is not None:
        rewrite = scope.rewriter()
        return _worst_verdict(scope, rewrite, measure(step, step.approximation, rewrite))
    first = _by(apply_rule, scope)
    if first[0].status != "proved" and may_be_a_consequence(step):
        second = _by(require_consequence, scope)
        return second if second[0].status == "proved" else first
    return first


def _by(reading: Callable[[Step, Rewriter], None], scope: Scope) -> Attempt:
    """The verdict on the obligations of one reading of the step's rule."""
    try:
        rewrite = scope.rewriter()
        reading(scope.step, rewrite)
        _exclude_zero_divisors(scope, rewrite)
        return _worst_verdict(scope, rewrite, Verdict("", "proved"))
    except (DoesNotApply, NoValue) as obstacle:
        return Verdict("", "undecided", str(obstacle)), None


def _exclude_zero_divisors(scope: Scope, rewrite: Rewriter) -> None:
    """The claim says nothing where it divides by zero. An assumption that divides by the same has ruled that out."""
    step, ledger = scope.step, rewrite.ledger
    look = rewrite.on_trial().using(*step.premises)
    facts = nonzero_factors((*_assumed_nonzero(scope), *_nonzero_by_the_conditions(scope, look)))
    ledger.needs[:] = [need.under(*facts) if need.proviso == DIVIDES_BY_ZERO else need for need in ledger.needs]
    for divisor, case in _divisors(sp.Tuple(*step.claim.sides)):
        nonzero, known = Relation(divisor, "!=", _ZERO), (*case, *facts)
        if not is_proved(nonzero, (*scope.rewriter().region(divisor), *known)):
            need = Obligation(nonzero, known, f"the divisor {divisor}", Kind.NONZERO_OR_EXCLUDED, DIVIDES_BY_ZERO)
            rewrite.owe(need.map(look))


def _assumed_nonzero(scope: Scope) -> Iterator[Expr]:
    """What the step's assumptions divide by. A function's own variable counts only if the claim has it there too."""
    step, quantities = scope.step, scope.quantities
    for other in (other for other in step.ancestors() if other.rule is None):
        elsewhere = coordinates(other.claim, quantities) - coordinates(step.claim, quantities)
        for divisor, case in _divisors(sp.Tuple(*other.claim.sides)):
            if not (case or divisor.free_symbols & elsewhere):
                yield divisor


def _nonzero_by_the_conditions(scope: Scope, look: Rewriter) -> Iterator[Expr]:
    """The sums that a strict condition keeps from 0: by speaking of the whole, or of every term."""
    step = scope.step
    for condition in (c for c in step.given if c.op in ("<", ">") and c.gap.has(sp.Sum)):
        yield from (condition.gap, look(condition.gap))
    for total in sorted(sp.Tuple(*step.claim.sides).atoms(sp.Sum), key=sp.default_sort_key):
        body, (k, first, last) = outermost(total)
        # A condition on an index that the claim leaves free is about one term only.
        is_general = k not in step.claim.free_symbols and total.free_symbols <= step.claim.free_symbols
        if is_general and any(k in c.free_symbols for c in step.given) and all(_is_on_terms(c, k) for c in step.given):
            region = scope.rewriter().region(body, first, last)
            in_range = (Relation(last, ">=", first), *(replace(bound, left=first) for bound in scope.bounds({k})))
            if all(is_proved(need, region) for need in in_range) and strict_sign(body, region):
                yield from (total, look(total))


def _is_on_terms(condition: Relation, k: sp.Symbol) -> bool:
    """Whether the index stands in the condition only as an argument, if at all."""
    return k not in condition.gap.xreplace({call: sp.Dummy() for call in calls_in(condition.gap)}).free_symbols


def _divisors(node: Expr, case: Conditions = ()) -> Iterator[tuple[Expr, Conditions]]:
    """Each divisor that matters at every point, with the conditions of the cases and the sums that it stands in."""
    if isinstance(node, sp.Piecewise):
        for value, test in node.args:
            tests = [Relation.of(one) for one in sp.And.make_args(test) if isinstance(one, sp.Rel)]
            yield from _divisors(value, (*case, *(one for one in tests if one.op != "==")))
            if isinstance(test, sp.Rel) and test.rel_op != "!=":
                case = (*case, Relation.of(test).negated())
    elif isinstance(node, sp.Sum | sp.Product):
        body, (k, *ends) = outermost(node)
        terms = (Relation(k, op, end) for op, end in zip((">=", "<="), ends, strict=False) if end.is_finite)
        yield from _divisors(body, (*case, *terms))
    elif own_variables(node):
        yield from (found for found in _divisors(node.args[0], case) if not found[0].has(*own_variables(node)))
    else:
        if node.is_Pow and node.exp.is_negative and not node.base.is_number:
            yield node.base, case
        for argument in node.args:
            yield from _divisors(argument, case)


def _worst_verdict(scope: Scope, rewrite: Rewriter, worst: Verdict) -> Attempt:
    """The worst verdict on the rule's obligations, and the obligation that got it, if that was not met."""
    ledger, unmet = rewrite.ledger, None
    gaps, hypotheses = [*worst.gaps, *ledger.gaps], list(ledger.hypotheses)
    # A claim that something is infinite does not take it to converge.
    diverges = any(side.is_infinite for side in scope.step.claim.sides)
    for need in dict.fromkeys(ledger.needs):
        if diverges and need.kind is Kind.CONVERGENCE:
            continue
        verdict = meet(need)
        if verdict.status == "undecided" and worst.measured_error is not None and need.is_a_condition:
            verdict = Verdict("", "proved", hypotheses=(f"{need.role}, which is not proved",))
        if verdict.status == "refuted":
            return verdict, need
        if verdict.status not in STANDING and worst.status in STANDING:
            unmet = need
        gaps += verdict.gaps
        hypotheses += verdict.hypotheses
        worst = max(worst, verdict, key=lambda v: _SEVERITY.index(v.status))
    if worst.status not in STANDING:
        return replace(worst, gaps=(), hypotheses=()), unmet
    held = sorted((symbol.name for symbol in ledger.held), key=lambda name: (name.casefold(), name))
    own_gaps, own_hypotheses = tuple(dict.fromkeys(gaps)), tuple(dict.fromkeys(hypotheses))
    return replace(worst, gaps=own_gaps, hypotheses=own_hypotheses, held=tuple(held)), None

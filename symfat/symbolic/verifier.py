"""Verdicts for the steps and errata of a derivation."""

from dataclasses import replace

import sympy as sp

from symfat.symbolic.advice import heads, with_advice
from symfat.symbolic.calculus.rewriting import DoesNotApply, Rewriter
from symfat.symbolic.deadline import OutOfTime, deadline
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import DimensionMismatch, Dimensions
from symfat.symbolic.numeric.arithmetic import NoValue
from symfat.symbolic.numeric.evaluation import ball_at
from symfat.symbolic.numeric.extremes import largest
from symfat.symbolic.numeric.search import QUICK, Counterexample, search
from symfat.symbolic.prover import meet
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.rules import substituting
from symfat.symbolic.steps import Approximation, Erratum, Step
from symfat.symbolic.verdicts import STANDING, Verdict, Verification

TIME_LIMIT = 30.0
_SEVERITY = ("proved", "checked", "undecided", "refuted")


def verify(paper: Derivation, time_limit: float = TIME_LIMIT) -> Verification:
    verdicts: dict[Step, Verdict] = {}
    for step in paper.steps:
        verdicts[step] = _in_the_light_of_premises(step, judge(paper, step, time_limit), verdicts)
    errata = [_judge_erratum(paper, erratum, verdicts, time_limit) for erratum in paper._errata.values()]
    return Verification(paper.name, tuple(verdicts.values()), tuple(errata))


def judge(paper: Derivation, step: Step, time_limit: float = TIME_LIMIT) -> Verdict:
    """The verdict on one step, taking its premises as true."""
    verdict = judge_algebra(paper, step, time_limit)
    try:
        dimensions = Dimensions(paper._quantities, step.fixed)
        for relation in (step.claim, *step.given):
            dimensions.check(relation)
    except DimensionMismatch as mismatch:
        verdict = replace(verdict, status="refuted", reason=f"{mismatch}.")
    ancestors = set(step.ancestors())
    premises = tuple(earlier.label for earlier in paper.steps if earlier in ancestors and earlier.rule is None)
    return replace(verdict, label=step.label, premises=premises, location=step.location)


def judge_algebra(paper: Derivation, step: Step, time_limit: float) -> Verdict:
    if step.rule is None:
        return Verdict("", "assumed")
    if step.lhs == step.rhs or any(step.claim == premise.claim for premise in step.premises):
        return Verdict("", "undecided", "The step only repeats an expression or a premise, which proves nothing.")
    try:
        with deadline(time_limit):
            if step.approximation is not None:
                return _measure(step, step.approximation, paper._rewriter(step, step.premises))
            rewrite = paper._rewriter(step)
            step.rule.oblige(step, rewrite)
            return _worst_verdict(paper, step, rewrite)
    except OutOfTime:
        reason = f"No verdict in {time_limit:g} s. Split the step, give an antiderivative, or raise --time-limit."
    except (DoesNotApply, NoValue) as obstacle:
        reason = str(obstacle)
    except (ArithmeticError, NotImplementedError, RecursionError, TypeError, ValueError) as failure:
        reason = f"SymPy could not carry out the rule ({type(failure).__name__}: {failure}). Split the step."
    return Verdict("", "undecided", reason)


def _worst_verdict(paper: Derivation, step: Step, rewrite: Rewriter) -> Verdict:
    """The worst verdict on the rule's obligations, with the likeliest remedy."""
    worst = Verdict("", "proved")
    for need in dict.fromkeys(rewrite.needs):
        verdict = meet(need)
        if verdict.status not in STANDING:
            verdict = with_advice(paper, step, need, verdict)
        if verdict.status == "refuted":
            return verdict
        worst = max(worst, verdict, key=lambda v: _SEVERITY.index(v.status))
    return worst


def _in_the_light_of_premises(step: Step, verdict: Verdict, earlier: dict[Step, Verdict]) -> Verdict:
    fallen = [premise.label for premise in step.premises if earlier[premise].status not in STANDING]
    if fallen:
        reason = f"It rests on ({fallen[0]}), which does not stand."
        return replace(verdict, status="undecided", reason=reason, residual="", counterexample=None)
    unproved = [premise.label for premise in step.premises if earlier[premise].status == "checked"]
    if unproved and verdict.status == "proved":
        return replace(verdict, status="checked", reason=f"It follows exactly from ({unproved[0]}), which is checked.")
    return verdict


def _measure(step: Step, claim: Approximation, rewrite: Rewriter) -> Verdict:
    exact, approximate = rewrite(step.lhs), rewrite(step.rhs)
    error = sp.Abs(approximate / exact - 1 if claim.relative else approximate - exact, evaluate=False)
    if loose := by_name(error.free_symbols - set(claim.over)):
        raise DoesNotApply(f"The error depends on {loose[0]}. Give its range in over=.")
    box = [
        Relation(x, op, sp.Rational(end)) for x, ends in claim.over.items() for op, end in zip("><", ends, strict=True)
    ]
    for need in rewrite.needs:
        if example := search(need.claim, (*need.conditions, *box), QUICK).counterexample:
            return Verdict("", "refuted", f"Fails on {need.role}.", counterexample=example)
    region = tuple(c for c in rewrite.region(error) if c.free_symbols and c.free_symbols <= set(claim.over))
    found = largest(error, claim.over, region)
    if found is None:
        raise DoesNotApply("No point of the ranges meets the conditions.")
    size, point = found
    where = {symbol.name: value for symbol, value in point.items()}
    kind = "relative" if claim.relative else "absolute"
    reason = (
        f"An approximation is measured, not proved: the largest {kind} error found is {size:.3g} (claimed "
        f"{claim.within:g}), at " + ", ".join(f"{name} = {value:.4g}" for name, value in where.items()) + "."
    )
    if size <= claim.within:
        return Verdict("", "checked", reason, measured_error=size)
    left, right = (f"{float(ball_at(side, point)):.8g}" for side in (exact, approximate))
    return Verdict("", "refuted", reason, "", Counterexample(where, left, right, f"{size:.8g}"), size)


def _judge_erratum(paper: Derivation, erratum: Erratum, steps: dict[Step, Verdict], time_limit: float) -> Verdict:
    verdict = judge(paper, erratum.printed, time_limit)
    if fallen := [s.label for s in (erratum.corrected, *erratum.printed.premises) if steps[s].status not in STANDING]:
        return replace(verdict, status="undecided", reason=f"It rests on ({fallen[0]}), which does not stand.")
    if verdict.status == "refuted" and (unfolded := _with_definitions(paper, erratum, time_limit)).status in STANDING:
        verdict = replace(unfolded, label=verdict.label, location=verdict.location)
    if verdict.status in STANDING:
        return replace(verdict, reason="The printed form holds, so this is no erratum.")
    if verdict.reason.startswith("Fails on"):
        verdict = replace(verdict, reason="The printed form contradicts the derivation.")
    return replace(verdict, cost=_cost(paper, erratum))


def _with_definitions(paper: Derivation, erratum: Erratum, time_limit: float) -> Verdict:
    """Two right sides may differ only in that one uses an abbreviation. That refutes nothing."""
    sides = erratum.printed.claim.gap, erratum.corrected.claim.gap
    in_one = heads(sides[0]) ^ heads(sides[1])
    definitions = [step for step in paper.steps if step.defined in in_one]
    if not definitions:
        return Verdict("", "undecided")
    rule = substituting(*erratum.printed.premises, erratum.corrected, *definitions)
    return judge_algebra(paper, replace(erratum.printed, rule=rule), time_limit)


def _cost(paper: Derivation, erratum: Erratum) -> str:
    cost = erratum.cost
    if cost is None:
        return ""
    try:
        rewrite = paper._rewriter(erratum.corrected, cost.using)
        size = sp.powsimp(rewrite(cost.measure(erratum.printed.rhs, erratum.corrected.rhs)))
        if missing := by_name(size.free_symbols - set(cost.at)):
            return f"{cost.description}: not computed; give {missing[0]} a value in at="
        rounded = float(f"{float(ball_at(size, cost.at, 256)):.3g}")
        return f"{cost.description}: {rounded:g}"
    except (ArithmeticError, DoesNotApply, NoValue) as obstacle:
        return f"{cost.description}: not computed; {obstacle}"

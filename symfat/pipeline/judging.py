"""Verdicts for the steps and errata of a derivation."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import sympy as sp

from symfat.deadline import OutOfTime, deadline
from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import ball_at
from symfat.prover.advice import with_advice
from symfat.prover.approximations import as_an_inequality, measure
from symfat.prover.deciding import meet
from symfat.prover.obligations import ITSELF
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules import apply_rule
from symfat.prover.scope import Scope
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import DimensionMismatch, Dimensions
from symfat.symbolic.relations import by_name
from symfat.symbolic.steps import Erratum, Step
from symfat.verdicts import STANDING, Verdict, Verification
from symfat.witness import Testimony, testify

TIME_LIMIT = 30.0
_SEVERITY = ("proved", "checked", "undecided", "refuted")


def verify(paper: Derivation, time_limit: float = TIME_LIMIT, hopeful: Sequence[Verdict] = ()) -> Verification:
    """`hopeful` are the steps' verdicts if none before them has fallen. They are used for as long as that is so."""
    verdicts: dict[Step, Verdict] = {}
    for place, step in enumerate(paper.steps):
        fallen = _fallen(verdicts)
        verdict = hopeful[place] if place < len(hopeful) and not fallen else judge(paper, step, time_limit, fallen)
        verdicts[step] = _in_the_light_of_premises(step, verdict, verdicts)
    errata = [_judge_erratum(paper, erratum, verdicts, time_limit) for erratum in paper.errata.values()]
    return Verification(paper.name, tuple(verdicts.values()), tuple(errata))


def verdicts_on(paper: Derivation, steps: Iterable[Step]) -> dict[Step, Verdict]:
    """On these steps and on what they rest on, and no others."""
    wanted = {earlier for last in steps for earlier in (*last.ancestors(), last)}
    verdicts: dict[Step, Verdict] = {}
    for step in (step for step in paper.steps if step in wanted):
        verdicts[step] = _in_the_light_of_premises(step, judge(paper, step, TIME_LIMIT, _fallen(verdicts)), verdicts)
    return verdicts


def _fallen(verdicts: dict[Step, Verdict]) -> set[Step]:
    return {step for step, verdict in verdicts.items() if verdict.status not in STANDING}


def judge(paper: Derivation, step: Step, time_limit: float = TIME_LIMIT, fallen: Collection[Step] = ()) -> Verdict:
    """The verdict on one step, taking its premises as true."""
    verdict = judge_algebra(paper, step, time_limit)
    if step.rule is not None:
        verdict = _with_testimony(step, verdict, _testimony(paper, step, verdict, time_limit, fallen))
    return _placed(paper, step, verdict)


def _placed(paper: Derivation, step: Step, verdict: Verdict) -> Verdict:
    try:
        dimensions = Dimensions(paper.quantities, step.fixed)
        for relation in (step.claim, *step.given):
            dimensions.check(relation)
    except DimensionMismatch as mismatch:
        verdict = replace(verdict, status="refuted", reason=f"{mismatch}.")
    except Exception as failure:
        verdict = replace(verdict, status="undecided", reason=f"Its dimensions could not be read ({_named(failure)}).")
    # SymPy marks the variables that a rule has renamed.
    verdict = replace(verdict, reason=re.sub(r"(?<![\w*.])_(?=[^\W\d_])", "", verdict.reason))
    ancestors = set(step.ancestors())
    premises = tuple(earlier.label for earlier in paper.steps if earlier in ancestors and earlier.rule is None)
    return replace(verdict, label=step.label, premises=premises, location=step.location)


def _named(failure: Exception) -> str:
    return f"{type(failure).__name__}: {' '.join(str(failure).split())}"


def judge_algebra(paper: Derivation, step: Step, time_limit: float) -> Verdict:
    """The prover's opinion alone. Its "refuted" says that the justification fails, and not that the claim does."""
    if step.rule is None:
        return Verdict("", "assumed")
    if step.lhs == step.rhs or any(step.claim == premise.claim for premise in step.premises):
        return Verdict("", "undecided", "The step only repeats an expression or a premise, which proves nothing.")
    try:
        with deadline(time_limit):
            rewrite = Scope(paper, step).rewriter()
            if step.approximation is None:
                apply_rule(step, rewrite)
                return _worst_verdict(rewrite, Verdict("", "proved"))
            return _worst_verdict(rewrite, measure(step, step.approximation, rewrite))
    except OutOfTime:
        reason = f"No verdict in {time_limit:g} s. Split the step, give an antiderivative, or raise --time-limit."
    except (DoesNotApply, NoValue) as obstacle:
        reason = str(obstacle)
    except Exception as failure:
        reason = f"The rule could not be carried out ({_named(failure)}). Check its arguments, or split the step."
    return Verdict("", "undecided", reason)


def _worst_verdict(rewrite: Rewriter, worst: Verdict) -> Verdict:
    """The worst verdict on the rule's obligations, with the likeliest remedy."""
    provisos = [*worst.provisos, *rewrite.ledger.provisos]
    for need in dict.fromkeys(rewrite.ledger.needs):
        verdict = meet(need)
        if verdict.status == "undecided" and worst.measured_error is not None:
            verdict = Verdict("", "proved", provisos=(f"{need.role}, which was sampled and not proved",))
        if verdict.status not in STANDING:
            verdict = with_advice(rewrite.scope, need, verdict)
        if verdict.status == "refuted":
            return verdict
        provisos += verdict.provisos
        worst = max(worst, verdict, key=lambda v: _SEVERITY.index(v.status))
    return replace(worst, provisos=tuple(dict.fromkeys(provisos)) if worst.status in STANDING else ())


def _testimony(
    paper: Derivation, step: Step, verdict: Verdict, time_limit: float, fallen: Collection[Step]
) -> Testimony:
    hint = verdict.counterexample.point if verdict.counterexample else None
    is_sure = verdict.status == "proved" or (step.approximation is not None and verdict.status in STANDING)
    try:
        with deadline(time_limit):
            return testify(paper, as_an_inequality(step), fallen, not is_sure, hint)
    except (Exception, OutOfTime):
        # The step is then not witnessed, and its verdict says so.
        return Testimony()


def _with_testimony(step: Step, verdict: Verdict, testimony: Testimony) -> Verdict:
    if verdict.status == "refuted" and verdict.measured_error is not None and not testimony.agreements:
        return verdict
    if testimony.counterexample is not None:
        if testimony.against:
            reason = f"Fails on ({testimony.against}) with the solution put in."
        elif verdict.status == "refuted":
            reason = verdict.reason
        else:
            is_telling = verdict.status not in STANDING and "no proof" not in verdict.reason
            doubts = "".join(f"{proviso[0].upper()}{proviso[1:]}. " for proviso in verdict.provisos)
            reason = f"It fails in a numeric model of its premises. {doubts}{verdict.reason * is_telling}"
        return Verdict("", "refuted", reason.strip(), verdict.residual, testimony.counterexample)
    if verdict.status == "refuted":
        holds = " Numeric models do not contradict the claim itself." * bool(
            testimony.agreements and ITSELF in verdict.reason
        )
        example = testimony.doubt or verdict.counterexample
        where = example and (example.place if example.residual == "0" else f": {example}")
        reason = f"{verdict.reason}{f' It fails{where}.' * bool(where)}{holds * (not testimony.against)}"
        return Verdict("", "undecided", reason, verdict.residual)
    if testimony.doubt is not None and verdict.status in STANDING:
        return Verdict("", "undecided", f"It fails in a numeric model of the listed steps: {testimony.doubt}.")
    return replace(verdict, witnessed=verdict.status in STANDING and bool(testimony.agreements))


def _in_the_light_of_premises(step: Step, verdict: Verdict, earlier: dict[Step, Verdict]) -> Verdict:
    fallen = [premise.label for premise in step.premises if earlier[premise].status not in STANDING]
    if fallen:
        reason = f"It rests on ({fallen[0]}), which does not stand."
        return Verdict(step.label, "undecided", reason, premises=verdict.premises, location=verdict.location)
    if verdict.status in STANDING:
        inherited = [proviso for premise in step.premises for proviso in earlier[premise].provisos]
        own = [f"In ({step.label}), {proviso}." for proviso in verdict.provisos]
        verdict = replace(verdict, provisos=tuple(dict.fromkeys([*inherited, *own])))
    unproved = [premise.label for premise in step.premises if earlier[premise].status == "checked"]
    if unproved and verdict.status == "proved":
        return replace(verdict, status="checked", reason=f"It follows exactly from ({unproved[0]}), which is checked.")
    return verdict


def _judge_erratum(paper: Derivation, erratum: Erratum, steps: dict[Step, Verdict], time_limit: float) -> Verdict:
    """The printed form has only to contradict the steps that it is held against, unless the whole paper agrees."""
    printed = erratum.printed
    verdict = judge_algebra(paper, printed, time_limit)
    testimony = _testimony(paper, printed, verdict, time_limit, _fallen(steps))
    example = testimony.counterexample or testimony.doubt or verdict.counterexample
    if fallen := [s.label for s in (erratum.corrected, *printed.premises) if steps[s].status not in STANDING]:
        verdict = Verdict("", "undecided", f"It rests on ({fallen[0]}), which does not stand.")
    elif verdict.status in STANDING and testimony.counterexample is None:
        verdict = replace(verdict, reason="The printed form holds, so this is no erratum.", provisos=())
    elif testimony.agreements and testimony.counterexample is None:
        verdict = Verdict("", "undecided", "The printed form holds in numeric models, so this seems no erratum.")
    elif example is not None:
        verdict = Verdict("", "refuted", "The printed form contradicts the derivation.", verdict.residual, example)
    verdict = _placed(paper, printed, verdict)
    return replace(verdict, cost=_cost(paper, erratum)) if verdict.status == "refuted" else verdict


def _cost(paper: Derivation, erratum: Erratum) -> str:
    cost = erratum.cost
    if cost is None:
        return ""
    try:
        rewrite = Scope(paper, erratum.corrected).rewriter().using(*cost.using)
        size = sp.powsimp(rewrite(cost.measure(erratum.printed.rhs, erratum.corrected.rhs)))
        if missing := by_name(size.free_symbols - set(cost.at)):
            return f"{cost.description}: not computed; give {missing[0]} a value in at="
        rounded = float(f"{float(ball_at(size, cost.at, 256)):.3g}")
        return f"{cost.description}: {rounded:g}"
    except (ArithmeticError, DoesNotApply, NoValue) as obstacle:
        return f"{cost.description}: not computed; {obstacle}"

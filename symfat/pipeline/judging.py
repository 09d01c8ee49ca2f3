"""The verdicts on a derivation: the prover's and the witness's opinions, joined."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

import sympy as sp

from symfat.deadline import OutOfTime, deadline
from symfat.errors import DoesNotApply, described
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.evaluation import ball_at
from symfat.prover.approximations import as_an_inequality
from symfat.prover.scope import Scope
from symfat.prover.steps import OUT_OF_TIME, prove
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.dimensions import DimensionMismatch, Dimensions
from symfat.symbolic.relations import by_name
from symfat.symbolic.rules import stated_by_the_rule
from symfat.symbolic.steps import Erratum, Step
from symfat.verdicts import STANDING, Verdict
from symfat.witness import WitnessResult, examine

TIME_LIMIT = 30.0
# What a verdict says of the step as it is written, and not of the evidence.
_OF_THE_STEP = ("premises", "location", "rule", "using", "rule_was_searched", "given")
_AGREES = "The claim itself agrees numerically at the points tried, but no proof was found."
# The prover's warnings of a place where the claim may fail and no sample falls. Agreement elsewhere then says nothing.
_BEYOND_SAMPLES = re.compile("samples could miss|seem to meet|holds for one value of")
_THROUGH_PREMISES = "It agrees in numbers with the steps that it lists, but one of those is not witnessed."


def in_order(steps: Iterable[Step], verdict_on: Callable[[Step, set[Step]], Verdict]) -> dict[Step, Verdict]:
    """Each step's verdict, with what it inherits. `verdict_on` is given a step and the earlier ones that fell."""
    verdicts: dict[Step, Verdict] = {}
    for step in steps:
        verdicts[step] = _with_premises(step, verdict_on(step, fallen_in(verdicts)), verdicts)
    return verdicts


def fallen_in(verdicts: dict[Step, Verdict]) -> set[Step]:
    """The steps that do not stand."""
    return {step for step, verdict in verdicts.items() if verdict.status not in STANDING}


def given_up(paper: Derivation, step: Step, time_limit: float, overran: bool) -> Verdict:
    """The verdict on a step whose worker process was ended, for time if it `overran`."""
    cause = f"{OUT_OF_TIME} {time_limit:g} s" if overran else "Its worker process ended, most likely for lack of memory"
    remedy = "Split the step, or raise --time-limit." if overran else "Split the step."
    return _completed(paper, step, Verdict("", "undecided", f"{cause}. {remedy}"))


def judge(paper: Derivation, step: Step, time_limit: float = TIME_LIMIT, fallen: Collection[Step] = ()) -> Verdict:
    """The verdict on one step, taking its premises as true."""
    verdict = prove(paper, step, time_limit, fallen=fallen)
    if step.rule is not None:
        verdict = _with_witness(verdict, _ask_the_witness(paper, step, verdict, time_limit, fallen))
    return _completed(paper, step, verdict)


def _completed(paper: Derivation, step: Step, verdict: Verdict) -> Verdict:
    """Check the step's dimensions, and add its label, its place and its assumptions to the verdict."""
    try:
        dimensions = Dimensions(paper.quantities, step.fixed)
        for relation in (step.claim, *step.given):
            dimensions.check(relation)
    except DimensionMismatch as mismatch:
        verdict = Verdict("", "refuted", f"{mismatch}.", verdict.residual, verdict.counterexample)
    except Exception as failure:
        verdict = Verdict("", "undecided", f"Its dimensions could not be read ({described(failure)}).")
    used = {step, *step.ancestors()}
    assumed = [other for other in paper.steps if other in used and other is not step and other.rule is None]
    stating = [other for other in paper.steps if other in used and stated_by_the_rule(other)]
    return replace(
        verdict,
        label=step.label,
        location=step.location,
        reason=_unmarked(verdict.reason),
        gaps=tuple(map(_unmarked, verdict.gaps)),
        hypotheses=tuple(map(_unmarked, verdict.hypotheses)),
        premises=tuple(other.label for other in paper.steps if other in assumed or other in stating),
        stated_by_rules=tuple(map(stated_by_the_rule, stating)),
        rule="" if step.rule is None else step.rule.name,
        using=tuple(dict.fromkeys(premise.label for premise in step.premises)),
        rule_was_searched=step.search is not None,
        given=tuple(map(str, step.given)),
    )


def _unmarked(text: str) -> str:
    """Without the underscore that SymPy puts before a variable that a rule has renamed."""
    return re.sub(r"(?<![\w.])(?<!_\*)(?<!_\*\*)_(?=[^\W\d_])", "", text)


def _ask_the_witness(
    paper: Derivation, step: Step, verdict: Verdict, time_limit: float, fallen: Collection[Step]
) -> WitnessResult:
    hint = verdict.counterexample.point if verdict.counterexample else None
    is_sure = verdict.status == "proved" or (step.approximation is not None and verdict.status in STANDING)
    try:
        with deadline(time_limit):
            return examine(paper, as_an_inequality(step), fallen, not is_sure, hint)
    except OutOfTime:
        return WitnessResult(obstacle=f"The witness had no answer in {time_limit:g} s.")
    except Exception as failure:
        return WitnessResult(obstacle=f"The witness failed ({described(failure)}).")


def _with_witness(verdict: Verdict, witness: WitnessResult) -> Verdict:
    """Only the witness can show that a claim is false. The prover's "refuted" is about a justification."""
    if verdict.status == "refuted" and verdict.measured_error is not None and not witness.agreements:
        return verdict
    is_unconditional = verdict.status == "proved" and not (verdict.gaps or verdict.hypotheses)
    if witness.counterexample is not None and witness.is_an_estimate and is_unconditional:
        # Quadrature can miss a narrow peak. It stops a proof from standing, but does not show the claim to be false.
        reason = f"The algebra proves it, but an uncertified numeric model disagrees: {witness.counterexample}."
        return Verdict("", "undecided", reason)
    if witness.counterexample is not None:
        return Verdict("", "refuted", _why_refuted(verdict, witness), verdict.residual, witness.counterexample)
    if verdict.status == "refuted":
        return Verdict("", "undecided", _why_unjustified(verdict, witness), verdict.residual)
    if verdict.status not in STANDING:
        return replace(verdict, reason=f"{verdict.reason} {_AGREES}") if _agrees(verdict, witness) else verdict
    if witness.doubt is not None:
        return Verdict("", "undecided", f"It fails in a numeric model of the listed steps: {witness.doubt}.")
    if witness.rests_on_premises:
        return replace(verdict, not_witnessed=_THROUGH_PREMISES)
    return replace(verdict, witnessed=not witness.obstacle, not_witnessed=witness.obstacle)


def _why_refuted(verdict: Verdict, witness: WitnessResult) -> str:
    if witness.against:
        return f"Fails on ({witness.against}) with the solution put in."
    if verdict.status == "refuted":
        return verdict.reason
    sentences = ["It fails in a numeric model of its premises."]
    sentences += [f"Its proof assumed that {proviso}." for proviso in (*verdict.gaps, *verdict.hypotheses)]
    if verdict.status not in STANDING and "no proof" not in verdict.reason:
        sentences.append(verdict.reason)
    return " ".join(sentences)


def _why_unjustified(verdict: Verdict, witness: WitnessResult) -> str:
    sentences = [verdict.reason]
    example = witness.doubt or (None if witness.hint_is_outside else verdict.counterexample)
    if example is not None and example.residual != "0":
        sentences.append(f"It fails: {example}.")
    elif example is not None and example.place:
        sentences.append(f"It fails{example.place}.")
    elif _agrees(verdict, witness):
        sentences.append(_AGREES)
    return " ".join(sentences)


def _agrees(verdict: Verdict, witness: WitnessResult) -> bool:
    """Whether the claim itself held wherever it was tried, and not only an equation with the claim put in."""
    # A few stand-ins do not cover an unknown function, least of all when another has just failed.
    if _BEYOND_SAMPLES.search(verdict.reason) or (verdict.counterexample and verdict.counterexample.functions):
        return False
    return bool(witness.agreements and not witness.against and witness.doubt is None)


def _with_premises(step: Step, verdict: Verdict, earlier: dict[Step, Verdict]) -> Verdict:
    """A step is no better than what it rests on, and inherits the provisos of that."""
    fallen = [premise.label for premise in step.premises if earlier[premise].status not in STANDING]
    if fallen:
        reason = f"It rests on ({fallen[0]}), which does not stand."
        kept = {name: getattr(verdict, name) for name in _OF_THE_STEP}
        return Verdict(step.label, "undecided", reason, **kept)
    if verdict.status in STANDING:
        known = {text for other in step.ancestors() for text in (*earlier[other].gaps, *earlier[other].hypotheses)}
        gaps, hypotheses = ([text for text in own if text not in known] for own in (verdict.gaps, verdict.hypotheses))
        provisos = [proviso for premise in step.premises for proviso in earlier[premise].provisos]
        provisos += [f"In ({step.label}), {text}." for text in (*gaps, *hypotheses)]
        verdict = replace(
            verdict, gaps=tuple(gaps), hypotheses=tuple(hypotheses), provisos=tuple(dict.fromkeys(provisos))
        )
    if verdict.not_witnessed == _THROUGH_PREMISES and not any(earlier[p].not_witnessed for p in step.premises):
        verdict = replace(verdict, witnessed=True, not_witnessed="")
    unproved = [premise.label for premise in step.premises if earlier[premise].status == "checked"]
    if unproved and verdict.status == "proved":
        return replace(verdict, status="checked", reason=f"It follows exactly from ({unproved[0]}), which is checked.")
    return verdict


def judge_erratum(paper: Derivation, erratum: Erratum, time_limit: float, fallen: Collection[Step]) -> Verdict:
    """Refute a printed equation.

    It has only to contradict the steps that it is held against, unless the whole paper agrees.
    """
    printed = erratum.printed
    verdict = prove(paper, printed, time_limit, advises=False)
    witness = _ask_the_witness(paper, printed, verdict, time_limit, fallen)
    example = witness.counterexample or witness.doubt or (None if witness.hint_is_outside else verdict.counterexample)
    if lost := [step.label for step in (erratum.corrected, *printed.premises) if step in fallen]:
        verdict = Verdict("", "undecided", f"It rests on ({lost[0]}), which does not stand.")
    elif verdict.status in STANDING and witness.counterexample is None:
        verdict = replace(verdict, reason="The printed form holds, so this is no erratum.", gaps=(), hypotheses=())
    elif witness.agreements and witness.counterexample is None:
        verdict = Verdict("", "undecided", "The printed form holds in numeric models, so this seems no erratum.")
    elif example is not None:
        verdict = Verdict("", "refuted", "The printed form contradicts the derivation.", verdict.residual, example)
    verdict = _completed(paper, printed, verdict)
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

"""Meeting one obligation: look for a counterexample, then for a proof, then harder for a counterexample."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat.numeric.arithmetic import NoValue
from symfat.numeric.search import QUICK, THOROUGH, Findings, search
from symfat.prover.algebra.decide import is_proved, is_smooth
from symfat.prover.calculus.cases import is_proved_by_cases
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import Obligation, Reach
from symfat.symbolic.relations import Relation, by_name, is_whole
from symfat.symbolic.substitution import RANGED
from symfat.symbolic.typesetting.plain import plain_text
from symfat.verdicts import STANDING, Verdict
from symfat.witness import survey

_FEWEST_AGREEMENTS = 40
_QUADRATURE_POINTS = 56
_QUADRATURE_BITS = 44
_LONGEST_RESIDUAL = 400


@lru_cache(maxsize=8192)
def meet(obligation: Obligation) -> Verdict:
    """A verdict with no label. "refuted" speaks of the obligation, and not yet of the step."""
    claim, conditions = obligation.claim, obligation.conditions
    if obligation.reach is Reach.UP_TO_THE_END:
        verdict = meet(Obligation(claim.closed(), conditions, obligation.role))
        reaches_it = verdict.status in STANDING and obligation.at_the_end and not is_proved(claim, conditions)
        return replace(verdict, provisos=(obligation.at_the_end,)) if reaches_it else verdict
    if obligation.reach is Reach.ALMOST_EVERYWHERE:
        return _almost_everywhere(obligation)
    if claim.left.has(sp.nan, sp.zoo) or claim.right.has(sp.nan, sp.zoo):
        return Verdict("", "undecided", f"{obligation.role}: undefined, as 0/0 is. Use a Limit there")
    if claim.op == "==" and claim.left.is_infinite and claim.left == claim.right:
        return Verdict("", "proved")
    findings = search(claim, conditions, QUICK)
    if findings.counterexample is None:
        if findings.is_empty:
            return Verdict("", "undecided", f"{obligation.role}: no point meets the conditions, so they may contradict")
        if is_proved(claim, conditions):
            return Verdict("", "proved")
        if claim.gap.has(sp.Integral, sp.Sum) and is_proved_by_cases(claim, conditions):
            return Verdict("", "proved")
        findings = search(claim, conditions, THOROUGH)
    residual = plain_text(claim.gap, {})
    if len(residual) > _LONGEST_RESIDUAL:
        residual = residual[:_LONGEST_RESIDUAL] + " ..."
    return replace(_without_proof(obligation, findings), residual=residual)


def _almost_everywhere(obligation: Obligation) -> Verdict:
    """A factor in real symbols may vanish here and there. One in whole numbers may not."""
    for factor in sp.Mul.make_args(sp.factor_terms(obligation.claim.gap)):
        nonzero = Relation(factor, "!=", sp.S.Zero)
        if factor.is_number or is_whole(factor) or not search(nonzero, obligation.conditions, QUICK).agreements:
            verdict = meet(Obligation(nonzero, obligation.conditions, obligation.role))
            if verdict.status != "proved":
                return verdict
    return Verdict("", "proved")


def _without_proof(obligation: Obligation, findings: Findings) -> Verdict:
    role = obligation.role
    if findings.counterexample is not None:
        return Verdict("", "refuted", role, counterexample=findings.counterexample)
    if objection := findings.doubt or _why_samples_cannot_serve(obligation, findings.needs_quadrature):
        return Verdict("", "undecided", f"{role}: no proof, and {objection}")
    if findings.needs_quadrature:
        return _by_quadrature(obligation)
    if findings.agreements < _FEWEST_AGREEMENTS:
        return Verdict("", "undecided", f"{role}: no proof, and only {findings.agreements} points could be compared")
    if obligation.claim.op == "==":
        lack = "exact algebra leaves a residual; balls agree"
    else:
        lack = "the sign does not follow from the factors; it holds"
    return Verdict("", "checked", f"{role}: {lack} at {findings.agreements} points")


def _why_samples_cannot_serve(obligation: Obligation, needs_quadrature: bool) -> str:
    claim, conditions = obligation.claim, obligation.conditions
    if claim.op == "!=":
        gap = plain_text(claim.gap, {})
        return f"samples could miss a zero of {gap}. Exclude it by a domain, or with given=Ne(...)"
    if claim.gap.has(AppliedUndef, sp.Derivative):
        return "samples cannot cover an unknown function"
    if claim.gap.has(sp.Limit):
        return "the limit could not be found for every value. State the sign of each parameter in it with given="
    if not is_smooth(claim.gap, conditions):
        return (
            "samples could miss the far side of a kink or a branch point. State the sign of what is under each "
            "root, logarithm or Abs with given="
        )
    # An identity carries across a pole. A sign does not, and nor does the convergence of an integral.
    outside = claim.gap.xreplace({node: sp.Dummy(positive=True) for node in claim.gap.atoms(*RANGED, sp.Limit)})
    for x in by_name(claim.free_symbols) if claim.is_inequality or needs_quadrature else ():
        if not is_continuous(outside, x, conditions):
            return f"samples could miss the far side of a pole in {x}. Keep to one side with given="
    return ""


def _by_quadrature(obligation: Obligation) -> Verdict:
    role, claim = obligation.role, obligation.claim
    count = _QUADRATURE_POINTS if claim.free_symbols else 1
    try:
        found = survey(claim, obligation.conditions, count, _QUADRATURE_BITS)
    except NoValue as lack:
        return Verdict("", "undecided", f"{role}: no proof, and {lack}")
    if found.counterexample is not None:
        return Verdict("", "refuted", role, counterexample=found.counterexample)
    if found.agreements < count / 2 or found.unresolved > found.agreements / 2:
        compared = f"only {found.agreements} of {count} points over the domain could be compared"
        return Verdict("", "undecided", f"{role}: no proof, and {compared}. Narrow the domains, or split the step")
    agree = f"uncertified values agree at {found.agreements} point" + "s" * (found.agreements > 1)
    left_out = (f"at {found.unresolved} of the points tried, {role} could not be compared",) * bool(found.unresolved)
    return Verdict("", "checked", f"{role}: no certified antiderivative or ball arithmetic; {agree}", provisos=left_out)

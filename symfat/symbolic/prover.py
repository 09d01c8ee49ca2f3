"""Meeting one obligation: look for a counterexample, then for a proof, then harder for a counterexample."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symfat.symbolic.algebra.decide import is_proved, is_smooth
from symfat.symbolic.calculus.rewriting import Obligation
from symfat.symbolic.numeric.search import QUICK, THOROUGH, Findings, search
from symfat.symbolic.typesetting.plain import plain_text
from symfat.symbolic.verdicts import Verdict

_FEWEST_AGREEMENTS = 40
_FEWEST_QUADRATURES = 3
_LONGEST_RESIDUAL = 400


@lru_cache(maxsize=8192)
def meet(obligation: Obligation) -> Verdict:
    """A verdict with no label."""
    claim, conditions = obligation.claim, obligation.conditions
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
        findings = search(claim, conditions, THOROUGH)
    residual = plain_text(claim.gap, {})
    if len(residual) > _LONGEST_RESIDUAL:
        residual = residual[:_LONGEST_RESIDUAL] + " ..."
    return replace(_without_proof(obligation, findings), residual=residual)


def _without_proof(obligation: Obligation, findings: Findings) -> Verdict:
    role, gap = obligation.role, obligation.claim.gap
    if findings.counterexample is not None:
        return Verdict("", "refuted", role, counterexample=findings.counterexample)
    if findings.doubt:
        return Verdict("", "undecided", f"{role}: no proof, and {findings.doubt}")
    if obligation.claim.op == "!=":
        advice = f"samples could miss a zero of {plain_text(gap, {})}. Exclude it by a domain, or with given=Ne(...)"
        return Verdict("", "undecided", f"{role}: no proof, and {advice}")
    if gap.has(AppliedUndef):
        return Verdict("", "undecided", f"{role}: no proof, and samples cannot cover an unknown function")
    if not is_smooth(gap, obligation.conditions):
        return Verdict(
            "", "undecided", f"{role}: no proof, and samples could miss the far side of a kink or a branch point. "
            "State the sign of what is under each root, logarithm or Abs with given=",
        )  # fmt: skip
    if findings.agreements < (_FEWEST_QUADRATURES if findings.by_quadrature else _FEWEST_AGREEMENTS):
        return Verdict("", "undecided", f"{role}: no proof, and only {findings.agreements} points could be compared")
    if findings.by_quadrature:
        lack = "no certified antiderivative or ball arithmetic; uncertified values agree"
    elif obligation.claim.op == "==":
        lack = "exact algebra leaves a residual; balls agree"
    else:
        lack = "the sign does not follow from the factors; it holds"
    return Verdict("", "checked", f"{role}: {lack} at {findings.agreements} points")

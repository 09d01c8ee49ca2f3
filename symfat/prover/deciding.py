"""Meeting one obligation. A side condition needs a proof; only a step's own claim may be `checked` by samples."""

from dataclasses import replace
from functools import lru_cache

import sympy as sp

from symfat.numeric.search import QUICK, THOROUGH, Findings, search
from symfat.prover.algebra.consequences import follows
from symfat.prover.algebra.decide import is_impossible, is_proved, strict_sign
from symfat.prover.calculus.cases import is_proved_by_cases
from symfat.prover.calculus.continuity import divisors
from symfat.prover.calculus.convergence import conditions_for_convergence, is_closed_finitely
from symfat.prover.calculus.extrema import is_proved_by_slopes
from symfat.prover.complex_claims import is_about_complex_values, meet_in_real_terms
from symfat.prover.obligations import Kind, Obligation
from symfat.prover.sampling import by_samples
from symfat.symbolic.quantities import calls_in
from symfat.symbolic.relations import Conditions, Relation, by_name
from symfat.symbolic.substitution import RANGED, outermost_ranges
from symfat.symbolic.typesetting.plain import plain_text
from symfat.text import listed
from symfat.verdicts import Verdict

_LONGEST_RESIDUAL = 400
_PROVED = Verdict("", "proved")
_EVERY_POINT = Relation(sp.S.Zero, "==", sp.S.Zero)


@lru_cache(maxsize=8192)
def meet(obligation: Obligation) -> Verdict:
    """The verdict on an obligation, with no label. "refuted" speaks of the obligation, and not yet of the step."""
    if is_about_complex_values(obligation):
        return meet_in_real_terms(obligation, meet)
    if obligation.kind is Kind.UP_TO_THE_END:
        return _up_to_the_end(obligation)
    if obligation.kind is Kind.NONZERO_OR_EXCLUDED:
        return _nonzero_or_excluded(obligation)
    if obligation.kind is Kind.CONVERGENCE:
        return _convergence(obligation)
    if obligation.equations:
        return _as_a_consequence(obligation)
    return _everywhere(obligation)


def _as_a_consequence(obligation: Obligation) -> Verdict:
    """Samples do not meet the equations, so only a proof counts."""
    claim, conditions = obligation.claim, obligation.conditions
    if follows(claim.gap, obligation.equations, conditions) and not search(_EVERY_POINT, conditions, QUICK).is_empty:
        return _PROVED
    return Verdict("", "undecided", f"{obligation.role}: no proof that the claim follows from the listed equations")


def has_a_proof(obligation: Obligation) -> bool:
    """Whether exact methods show the obligation's claim. False means only "not proved"."""
    claim, conditions = obligation.claim, obligation.conditions
    if obligation.equations:
        return follows(claim.gap, obligation.equations, conditions)
    if is_proved(claim, conditions):
        return True
    if claim.gap.has(sp.Integral, sp.Sum):
        return is_proved_by_cases(claim, conditions)
    return is_proved_by_slopes(claim, conditions)


def _everywhere(obligation: Obligation) -> Verdict:
    """Look for a counterexample, then for a proof, then harder for a counterexample."""
    claim, conditions, role = obligation.claim, obligation.conditions, obligation.role
    if claim.left.has(sp.nan, sp.zoo) or claim.right.has(sp.nan, sp.zoo):
        return Verdict("", "undecided", f"{role}: undefined, as 0/0 is. Use a Limit there")
    if claim.op == "==" and claim.left.is_infinite and claim.left == claim.right:
        return _PROVED
    findings = search(claim, conditions, QUICK)
    if findings.counterexample is None:
        if findings.is_empty:
            return Verdict("", "undecided", f"{role}: no point meets the conditions, so they may contradict")
        if has_a_proof(obligation):
            return _PROVED
        findings = search(claim, conditions, THOROUGH)
    residual = plain_text(claim.gap, {})
    if len(residual) > _LONGEST_RESIDUAL:
        residual = residual[:_LONGEST_RESIDUAL] + " ..."
    return replace(_without_proof(obligation, findings), residual=residual)


def _without_proof(obligation: Obligation, findings: Findings) -> Verdict:
    claim, role = obligation.claim, obligation.role
    if findings.counterexample is not None:
        return Verdict("", "refuted", role, counterexample=findings.counterexample)
    if claim.op == "!=":
        return Verdict("", "undecided", f"{role}: no proof, and samples could miss a zero of {claim.gap}")
    if obligation.kind is not Kind.CLAIM:
        return Verdict("", "undecided", f"{role}: no proof, and samples do not settle a side condition")
    return by_samples(obligation, findings)


def _up_to_the_end(obligation: Obligation) -> Verdict:
    claim, conditions = obligation.claim, obligation.conditions
    verdict = meet(Obligation(claim.closed(), conditions, obligation.role))
    if verdict.status == "proved" and obligation.proviso and not is_proved(claim, conditions):
        return replace(verdict, hypotheses=(obligation.proviso,))
    return verdict


def _nonzero_or_excluded(obligation: Obligation) -> Verdict:
    """Each factor that is not shown to be nonzero gives a proviso, as long as the step keeps some point."""
    conditions, hypotheses = obligation.conditions, []
    if is_proved(obligation.claim, conditions):
        return _PROVED
    for factor in sp.Mul.make_args(sp.factor_terms(obligation.claim.gap)):
        base = factor.base if factor.is_Pow and not factor.exp.is_negative else factor
        base = base.as_content_primitive()[1]
        base = -base if base.could_extract_minus_sign() else base
        nonzero = Relation(base, "!=", sp.S.Zero)
        if (factor.is_Pow and factor.exp.is_negative) or is_proved(nonzero, conditions):
            continue
        if search(Relation(base, "==", sp.S.Zero), conditions, QUICK).counterexample is None and not base.has(*RANGED):
            return meet(Obligation(nonzero, conditions, obligation.role))
        hypotheses.append(f"nothing is shown where {base} = 0, since {obligation.proviso} there")
    return replace(_PROVED, hypotheses=tuple(hypotheses))


def _convergence(obligation: Obligation) -> Verdict:
    """Divergence at some point of the region stops the step. What is neither that nor proved is a proviso."""
    conditions, verdict = obligation.conditions, _PROVED
    for node in outermost_ranges(obligation.claim.left):
        findings = [one for case in _signs(node, conditions) for one in conditions_for_convergence(node, case)]
        needs = [finding for finding in findings if isinstance(finding, Relation)]
        for need in needs:
            if (example := search(need, conditions, THOROUGH).counterexample) is not None:
                where = f"unless {need}, which fails{example.place}" if need.free_symbols else "at an end or a pole"
                return Verdict("", "undecided", f"{obligation.role}, and it diverges {where}")
        if None not in findings and all(is_proved(need, conditions) for need in needs):
            continue
        if not (isinstance(node, sp.Integral) and is_closed_finitely(node, conditions)):
            verdict = _taken_to_converge(node)
    return verdict


def _signs(node: sp.Expr, conditions: Conditions) -> list[Conditions]:
    """The region, split by the sign of each parameter that the node divides by, and that therefore is not 0."""
    cases = [conditions]
    for x in by_name(node.free_symbols & divisors(node)):
        if strict_sign(x, conditions) is None:
            split = [(*case, Relation(x, op, sp.S.Zero)) for case in cases for op in "><"]
            cases = [case for case in split if not is_impossible(case)]
    return cases


def _taken_to_converge(node: sp.Expr) -> Verdict:
    """Only the author can say so of an unknown function. Of anything else, it is the proof that falls short."""
    what = f"the {type(node).__name__.lower()} over {node.variables[-1].name}"
    if functions := sorted({str(call.func) for call in calls_in(node)}):
        return replace(_PROVED, hypotheses=(f"{what} of {listed(functions)} is taken to converge",))
    return replace(_PROVED, gaps=(f"{what} is not shown to converge",))

"""The verdict on a claim that has no proof, from its values at samples. At best it is `checked`."""

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction
from sympy.functions.special.polynomials import OrthogonalPolynomial

from symfat.errors import DoesNotApply
from symfat.numeric.arithmetic import NoValue
from symfat.numeric.search import MOST_TERMS, Findings, by_quadrature, has_open_ended_sum
from symfat.prover.algebra.decide import is_smooth, is_too_large
from symfat.prover.calculus.continuity import is_continuous
from symfat.prover.obligations import Obligation
from symfat.prover.open_forms.cutting import in_simple_integrals
from symfat.symbolic.relations import Relation, by_name
from symfat.symbolic.substitution import RANGED
from symfat.text import listed
from symfat.verdicts import Verdict

_FEWEST_AGREEMENTS = 40
_QUADRATURE_POINTS = 56
_WAVES = (TrigonometricFunction, OrthogonalPolynomial, sp.besselj, sp.bessely)


def by_samples(obligation: Obligation, findings: Findings) -> Verdict:
    """Judge the `findings` of a thorough search that met no counterexample."""
    role = obligation.role
    if objection := findings.doubt or _why_samples_cannot_serve(obligation, findings.needs_quadrature):
        return Verdict("", "undecided", f"{role}: no proof, and {objection}")
    verdict = _by_quadrature(obligation) if findings.needs_quadrature else _by_balls(obligation, findings)
    if verdict.status == "checked" and (counts := _counts_beside_waves(obligation.claim)):
        doubt = f"samples could miss a single value of {listed(counts)} at which the waves in it do not cancel"
        return Verdict("", "undecided", f"{role}: no proof, and {doubt}")
    return verdict


def _counts_beside_waves(claim: Relation) -> list[sp.Symbol]:
    """The whole numbers in an oscillating function, or in an integral or sum of one.

    Agreement at some of them says nothing of the others: sin(m x) is orthogonal to sin(19 x) for every m but one.
    """
    parts = (part for part in claim.gap.atoms(*_WAVES, *RANGED) if part.has(*_WAVES))
    return by_name({x for part in parts for x in part.free_symbols & claim.free_symbols if x.is_integer})


def _by_balls(obligation: Obligation, findings: Findings) -> Verdict:
    role = obligation.role
    if findings.agreements < _FEWEST_AGREEMENTS:
        return Verdict("", "undecided", f"{role}: no proof, and only {findings.agreements} points could be compared")
    if obligation.claim.op == "==":
        lack = "exact algebra leaves a residual; balls agree"
    else:
        lack = "the sign does not follow from the factors; it holds"
    in_part = f"sums and products were compared only at some lengths, up to {MOST_TERMS} terms"
    gaps = [in_part] if has_open_ended_sum(obligation.claim) else []
    return Verdict("", "checked", f"{role}: {lack} at {findings.agreements} points", gaps=tuple(gaps))


def _why_samples_cannot_serve(obligation: Obligation, needs_quadrature: bool) -> str:
    claim, conditions = obligation.claim, obligation.conditions
    if claim.gap.has(AppliedUndef, sp.Derivative):
        return "samples cannot cover an unknown function"
    if claim.gap.has(sp.Limit):
        return f"{min(claim.gap.atoms(sp.Limit), key=sp.default_sort_key)} could not be found"
    if claim.is_inequality and has_open_ended_sum(claim):
        return "samples cannot reach every number of terms"
    if not is_smooth(claim.gap, conditions):
        if is_too_large(claim.gap, conditions):
            return "it is too large to expand. Give the part that repeats a symbol of its own"
        parts = (part for part in sp.postorder_traversal(claim.gap) if isinstance(part, sp.Expr) and part.args)
        rough = next((part for part in parts if not is_smooth(part, conditions)), claim.gap)
        return f"samples could miss the far side of a kink or a branch point, which {rough} may have"
    # An identity carries across a pole. A sign does not, and nor does the convergence of an integral.
    if not (claim.is_inequality or needs_quadrature):
        return ""
    nodes = {sp.Dummy(positive=True): node for node in claim.gap.atoms(*RANGED, sp.Limit)}
    outside = claim.gap.xreplace({node: name for name, node in nodes.items()})
    for x in by_name(claim.free_symbols):
        if not is_continuous(outside, x, conditions):
            parts = (part for part in sp.postorder_traversal(outside) if isinstance(part, sp.Expr) and part.has(x))
            pole = next((part for part in parts if not is_continuous(part, x, conditions)), outside)
            missed = "a change of sign" if claim.is_inequality else "values at which an integral or sum diverges"
            return f"samples could miss {missed}, beyond a pole that {pole.xreplace(nodes)} may have"
    return ""


def _by_quadrature(obligation: Obligation) -> Verdict:
    role, claim, conditions = obligation.role, obligation.claim, obligation.conditions
    count = _QUADRATURE_POINTS if claim.free_symbols else 1
    try:
        found = by_quadrature(claim.map(lambda side: in_simple_integrals(side, conditions)), conditions, count)
    except (NoValue, DoesNotApply) as lack:
        return Verdict("", "undecided", f"{role}: no proof, and no value by quadrature. {str(lack).rstrip('.')}")
    if found.counterexample is not None:
        return Verdict("", "refuted", role, counterexample=found.counterexample)
    if found.doubt:
        return Verdict("", "undecided", f"{role}: no proof, and {found.doubt}")
    if found.agreements < count / 2 or found.unresolved > found.agreements / 2:
        compared = f"only {found.agreements} of {count} points over the domain could be compared"
        return Verdict("", "undecided", f"{role}: no proof, and {compared}")
    points = "1 point" if found.agreements == 1 else f"{found.agreements} points"
    reason = f"{role}: no certified antiderivative or ball arithmetic; uncertified values agree at {points}"
    gaps = [f"at {found.unresolved} of the points tried, {role} could not be compared"] if found.unresolved else []
    counts = [x for x in by_name(claim.free_symbols) if x.is_integer]
    if counts and (claim.op == "==" or has_open_ended_sum(claim)):
        gaps.append(f"quadrature compared the sides only for some values of {listed(counts)}, none above {MOST_TERMS}")
    return Verdict("", "checked", reason, gaps=tuple(gaps))

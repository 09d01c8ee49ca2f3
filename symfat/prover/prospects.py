"""A first look at a step under a proposed rule, by which the search for a rule sorts its candidates."""

from contextlib import suppress
from enum import IntEnum, auto

from sympy.core.function import AppliedUndef

from symfat.deadline import OutOfTime, deadline
from symfat.numeric.search import QUICK, search
from symfat.prover.complex_claims import is_about_complex_values
from symfat.prover.deciding import has_a_proof, meet
from symfat.prover.obligations import Kind, Obligation
from symfat.prover.rules import apply_rule
from symfat.prover.rules.consequences import may_be_a_consequence, require_consequence
from symfat.prover.scope import Scope
from symfat.symbolic.derivation import Derivation
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import is_undefined
from symfat.verdicts import STANDING


class Prospect(IntEnum):
    """What a first look shows of a step's claim under its rule, from the best to the worst."""

    PROVED = auto()
    AGREES = auto()
    # Samples say nothing quickly, as with an integral that stays.
    OPEN = auto()
    FAILS = auto()
    DOES_NOT_APPLY = auto()
    OUT_OF_TIME = auto()


def prospect_of(paper: Derivation, step: Step, time_limit: float) -> Prospect:
    """A look that is much cheaper than a verdict: it meets no side condition, and samples little."""
    scope, best = Scope(paper, step), Prospect.DOES_NOT_APPLY
    try:
        with deadline(time_limit):
            for reading in (apply_rule, require_consequence) if may_be_a_consequence(step) else (apply_rule,):
                # A candidate that cannot be carried out, for whatever reason, is only passed over.
                with suppress(Exception):
                    reading(step, rewrite := scope.rewriter())
                    best = min(best, _prospect([need for need in rewrite.ledger.needs if need.kind is Kind.CLAIM]))
                if best is Prospect.PROVED:
                    break
    except OutOfTime:
        return Prospect.OUT_OF_TIME
    return best


def _prospect(claims: list[Obligation]) -> Prospect:
    worst = Prospect.PROVED
    for need in claims:
        if is_about_complex_values(need):
            if (status := meet(need).status) not in STANDING:
                return Prospect.FAILS
            worst = max(worst, Prospect.PROVED if status == "proved" else Prospect.AGREES)
            continue
        if need.equations:
            return Prospect.PROVED if has_a_proof(need) else Prospect.FAILS
        if need.claim.left.is_infinite and need.claim.left == need.claim.right:
            continue
        findings = search(need.claim, need.conditions, QUICK)
        if findings.counterexample is not None or findings.is_empty or is_undefined(need.claim.gap):
            return Prospect.FAILS
        if not has_a_proof(need):
            # Samples cannot cover an unknown function, so without a proof nothing more will come of it.
            if need.claim.gap.has(AppliedUndef):
                return Prospect.FAILS
            worst = max(worst, Prospect.AGREES if findings.agreements else Prospect.OPEN)
    return worst

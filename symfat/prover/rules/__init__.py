"""What each rule requires of a step.

A rule proves nothing itself. It turns a claim into obligations, through the rewriter's primitives and the
lemmas, and those then have to be met. Earlier equations are read from left to right: their left sides are
replaced by their right sides.
"""

from collections.abc import Callable
from typing import Any

from symfat.errors import DoesNotApply
from symfat.prover.obligations import ITSELF, Kind, Obligation
from symfat.prover.rewriting.certificates import by_antiderivative
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rewriting.transforms import with_transforms
from symfat.prover.rules.changes import change_variable
from symfat.prover.rules.densities import transform_density
from symfat.prover.rules.differential import satisfy
from symfat.prover.rules.monotone import bound, solve
from symfat.prover.rules.separating import separate
from symfat.symbolic import rules
from symfat.symbolic.steps import Rule, Search, Step


def apply_rule(step: Step, rewrite: Rewriter) -> None:
    """Enter in the rewriter's ledger all that must hold for the step to follow by its rule."""
    _BY_KIND[type(step.rule)](step.rule, step, rewrite)


def _evaluate(rule: Rule, step: Step, rewrite: Rewriter) -> None:
    rewrite = rewrite.using(*rule.premises)
    claim, zeros = with_transforms(step.claim.map(rewrite), rule.premises, rewrite)
    rewrite.owe(Obligation(claim, rewrite.region(*zeros) if zeros else (), ITSELF, Kind.CLAIM, equations=zeros))


def _integrate(rule: rules.Integrating, step: Step, rewrite: Rewriter) -> None:
    by_antiderivative(step.claim, rule.antiderivative, rewrite.using(*rule.premises))


def _refuse(rule: Search, step: Step, rewrite: Rewriter) -> None:
    raise DoesNotApply("Its rule has not been searched for yet.")


_BY_KIND: dict[type, Callable[[Any, Step, Rewriter], None]] = {
    Rule: _evaluate,
    Search: _refuse,
    rules.Integrating: _integrate,
    rules.Solving: solve,
    rules.Bounding: bound,
    rules.Separating: separate,
    rules.Satisfying: satisfy,
    rules.TransformingDensity: transform_density,
    rules.ChangingVariable: change_variable,
}

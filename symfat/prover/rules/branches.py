"""Whether a claimed root lies where it is sought.

A formula carries over to an open end by continuity. Being the only root does not: Max(x, 0) rises for x > 0, and is 0
at x = 0 and at every x below.
"""

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.relations import Conditions, Relation


def require_among(condition: Relation, solved: Rewriter) -> None:
    """Require the root that `solved` puts in to meet a condition of `among=`. Nothing is shown on an open end."""
    value, role = condition.map(solved), f"the solution needs {condition}"
    solved.require_up_to_the_end(condition, value, role)
    if condition.op in ("<", ">"):
        _refuse_equality(condition, solved)
        solved.exclude(value.gap, role, f"the root does not have {condition}")


def refuse_an_open_end(conditions: Conditions, solved: Rewriter) -> None:
    """Refuse a root that is always on the end of a strict condition, unless the step itself goes to a single point."""
    if not any(premise.fixed for premise in solved.premises):
        for condition in (condition for condition in conditions if condition.op in ("<", ">")):
            _refuse_equality(condition, solved)


def _refuse_equality(condition: Relation, solved: Rewriter) -> None:
    gap = solved.on_trial()(condition.gap)
    if is_zero(gap, solved.region(gap)):
        raise DoesNotApply(
            f"The solution needs {condition}, but the claimed value makes the two sides equal. Give a root that "
            "meets the condition, or close that end of it."
        )

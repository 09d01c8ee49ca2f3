"""The change of variable in an integral."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.obligations import ITSELF
from symfat.prover.rewriting.certificates import inward_sides
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.lemmas import require_defined, require_monotone
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import ChangingVariable
from symfat.symbolic.steps import Step

_CHANGE = "the change of variable"


def change_variable(rule: ChangingVariable, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to hold after a monotone substitution in its integrals."""
    premises, old, value, variable, ends = rule.premises, rule.old, rule.value, rule.variable, rule.ends
    rewrite = rewrite.using(*premises)
    as_written = replace(rewrite, integrates=False)
    claim, (low, high) = step.claim.map(as_written), map(rewrite, ends)
    integrals = [integral for integral in claim.gap.atoms(sp.Integral) if integral.variables == [old]]
    if not integrals:
        raise DoesNotApply(f"There is no integral over {old}.")
    if variable != old and (value.has(old) or any(integral.function.has(variable) for integral in integrals)):
        raise DoesNotApply(f"{variable} or {old} would have two meanings. Use a new symbol for the new variable.")
    local = rewrite.within(variable, low, high)
    path = local(value)
    local.refuse_hidden(path, {variable})
    require_monotone(local, path, variable, _CHANGE)
    require_defined(rewrite, path, variable, step, _CHANGE)
    changed = {}
    for integral in sorted(integrals, key=sp.default_sort_key):
        sides = zip((low, high), inward_sides(rewrite, low, high), strict=True)
        reached, expected = [rewrite(sp.Limit(value, variable, *side)) for side in sides], integral.limits[0][1:]
        # A falling substitution may be given its limits in rising order.
        direction = -1 if reached[0] != expected[0] and _is_the_same(reached[0], expected[1], rewrite) else 1
        for end, limit in zip(reached[::direction], expected, strict=True):
            rewrite.claim(Relation(end, "==", limit), "the new limits")
        # The limits and the lemma keep the values inside the old range, whose conditions are owed already.
        integrand = as_written.on_trial().apart({variable}, None).put(integral.function, {old: path}, _CHANGE)
        changed[integral] = sp.Integral(direction * integrand * partial(local, path, variable), (variable, low, high))
    rewrite.claim(claim.map(lambda side: rewrite(side.xreplace(changed))), ITSELF)


def _is_the_same(this: Expr, that: Expr, rewrite: Rewriter) -> bool:
    is_finite = not (this.is_infinite or that.is_infinite)
    return bool(this == that or (is_finite and is_zero(this - that, rewrite.region(this, that))))

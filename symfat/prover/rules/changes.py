"""The two changes of variable: in a density, and in an integral."""

from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_zero
from symfat.prover.calculus.limits import limit_of
from symfat.prover.obligations import ITSELF
from symfat.prover.rewriting.certificates import inward_sides
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.lemmas import connected, require_monotone
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.readings import head_of
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import ChangingVariable, TransformingDensity
from symfat.symbolic.steps import Step

_CHANGE = "the change of variable"


def transform_density(rule: TransformingDensity, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to be the old density times the slope of a change of variable that is one-to-one."""
    premises, density, variable = rule.premises, rule.density, rule.variable
    if not (isinstance(density, AppliedUndef) and not any(a.has(variable) for a in density.args[1:])):
        raise DoesNotApply(f"Give density= as g(value, ...), with {variable} in the first argument alone.")
    rewrite = rewrite.using(*premises)
    _require_new_density(step, density, variable, rewrite)
    value = rewrite(density.args[0])
    rewrite.refuse_hidden(sp.Tuple(value, *map(rewrite, density.args[1:])), {variable})
    stretch = require_monotone(connected(rewrite, variable), value, variable, _CHANGE)
    rewrite.require(Relation(rewrite(step.rhs), "==", rewrite(density) * stretch), ITSELF)
    _note_what_is_left_out(density, value, variable, rewrite)


def _require_new_density(step: Step, density: Expr, variable: sp.Symbol, rewrite: Rewriter) -> None:
    """The rule gives the left side its meaning, so nothing else may have given it another."""
    left = step.lhs
    is_a_name = left.is_Symbol or (isinstance(left, AppliedUndef) and variable in left.args)
    if step.claim.op != "==" or not is_a_name or left == variable or head_of(left) == density.func:
        raise DoesNotApply(f"Put the density of {variable} alone on the left side, under a name of its own.")
    assert step.rule and step.rule.posits
    for reading in rewrite.scope.readings.in_force(step):
        other = reading.step
        if reading.head != head_of(left) or (other.rule and other.rule.posits is None and other not in step.premises):
            continue
        if other.rule and other.rule.posits and other.rule.posits(other) == step.rule.posits(step):
            continue
        if rewrite.on_trial()(left) == left:
            raise DoesNotApply(f"({other.label}) already says what {left} is. List it, or give the density a new name.")
        rewrite.require(step.claim.map(rewrite), f"the two sides, with {left} as ({other.label}) has it")


def _note_what_is_left_out(density: Expr, value: Expr, variable: sp.Symbol, rewrite: Rewriter) -> None:
    quantities = rewrite.scope.quantities
    old = quantities[density.func].variables[0]
    source, target = quantities[old].domain.interval, quantities[variable].domain.interval
    region = rewrite.region(value)
    reached = {
        limit_of(value, variable, end, side, region, True) for end, side in ((target.start, "+"), (target.end, "-"))
    }
    if None not in reached and reached != {source.start, source.end}:
        rewrite.take_for_granted(
            f"{variable} covers only part of the range of {old}, and the rest's probability is left out"
        )
    elif None in reached:
        rewrite.take_for_granted(f"{variable} is not shown to cover every {old}, so some probability may be left out")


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
    changed = {}
    for integral in sorted(integrals, key=sp.default_sort_key):
        sides = zip((low, high), inward_sides(rewrite, low, high), strict=True)
        reached, expected = [rewrite(sp.Limit(value, variable, *side)) for side in sides], integral.limits[0][1:]
        # A falling substitution may be given its limits in rising order.
        direction = -1 if reached[0] != expected[0] and _is_the_same(reached[0], expected[1], rewrite) else 1
        for end, limit in zip(reached[::direction], expected, strict=True):
            rewrite.require(Relation(end, "==", limit), "the new limits")
        # The limits and the lemma keep the values inside the old range, whose conditions are owed already.
        integrand = as_written.on_trial().apart({variable}, None).put(integral.function, {old: path}, _CHANGE)
        changed[integral] = sp.Integral(direction * integrand * partial(local, path, variable), (variable, low, high))
    rewrite.require(claim.map(lambda side: rewrite(side.xreplace(changed))), ITSELF)


def _is_the_same(this: Expr, that: Expr, rewrite: Rewriter) -> bool:
    is_finite = not (this.is_infinite or that.is_infinite)
    return bool(this == that or (is_finite and is_zero(this - that, rewrite.region(this, that))))

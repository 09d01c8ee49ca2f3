"""The rule for a first-order differential equation between two symbols."""

from dataclasses import replace

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, sign_of
from symfat.prover.calculus.uniqueness import Problem, is_lipschitz
from symfat.prover.obligations import not_unique
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.lemmas import connected, is_half_line, require_continuous, require_continuous_solution
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.starts import hold_against_the_steps
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Separating
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import substitute

_ZERO = sp.S.Zero
_SOLUTION = "the solution"


def separate(rule: Separating, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to hold at the start, and its residual to be constant along the differential equation."""
    (ode, *premises), first = rule.premises, rule.start
    if not (isinstance(ode.lhs, sp.Derivative) and ode.lhs.expr.is_Symbol and ode.lhs.derivative_count == 1):
        raise DoesNotApply(f"Write ({ode.label}) as Eq(Derivative(y, x), ...) with symbols y and x.")
    if step.claim.op != "==":
        raise DoesNotApply("separating() proves equations. Derive the solution, and bound it in a later step.")
    y, x = ode.lhs.expr, ode.lhs.variables[0]
    rewrite = rewrite.using(*premises)
    x0, y0 = map(rewrite, first)
    if sp.Tuple(x0, y0).has(x, y) or rewrite.on_trial()(y) != y:
        raise DoesNotApply(f"The start must not depend on {x} or {y}, and no other listed step may define {y}.")
    rewrite = _from_a_start_inside(rewrite, x, x0)
    rewrite.require_in_domain(y, y0, "the start")
    residual, rate = (rewrite.on_trial()(side) for side in (step.claim.gap, ode.rhs))
    if not residual.has(y):
        raise DoesNotApply(f"The claim does not involve {y}, so it is no solution of ({ode.label}).")
    path = _on_the_way(rewrite, x, y, x0, y0, rate)
    moving = sp.Tuple(path(step.claim.gap), path(ode.rhs), x0, y0).xreplace({y: sp.Dummy()})
    path.refuse_hidden(moving, {x})
    path.hold_all_but(moving, {x})
    is_explicit = step.lhs == y and not path(step.rhs).has(y)
    curve = {y: path(step.rhs)} if is_explicit else {}
    for condition in ode.given:
        on_the_curve = condition.map(lambda side: substitute(path(side), curve))
        path.require_up_to_the_end(condition, on_the_curve, f"({ode.label}) needs {condition} from the start on")
    slope_in_x, slope_in_y = (partial(path.but_for_single_points(z), residual, z) for z in (x, y))
    along = Relation(slope_in_y * substitute(rate, curve), "==", -slope_in_x)
    path.claim(along, f"the claim differentiated along ({ode.label})")
    initial = substitute(residual, {y: y0}) if is_explicit else residual
    values = {x: x0} if is_explicit else {x: x0, y: y0}
    rewrite.claim(Relation(rewrite.put(initial, values, "the start"), "==", _ZERO), "the starting point")
    hold_against_the_steps(step, (x, y), (x0, y0), residual, rewrite)
    require_continuous_solution(path, residual, residual, x)
    if not is_explicit:
        require_continuous(path, residual, y, _SOLUTION, smooth=True)
        return
    slope = sp.Dummy(real=True)
    rate = rewrite.scope.with_known_functions(rate)
    if not is_lipschitz(Problem(slope - rate, x, (y, slope), curve[y], path.region(rate, curve[y], x)), x0):
        rewrite.note_gap(not_unique(ode.label))


def _from_a_start_inside(rewrite: Rewriter, x: sp.Symbol, x0: Expr) -> Rewriter:
    """To name a symbol as the start is to say that the equation holds there."""
    if not x0.is_Symbol:
        return rewrite
    for bound in rewrite.scope.bounds({x}):
        if not is_proved(inside := replace(bound, left=x0).closed(), rewrite.region(x0)):
            rewrite.note_hypothesis(f"the start is taken to lie in the domain of {x}, so that {inside}")
            rewrite = replace(rewrite, conditions=(*rewrite.conditions, inside))
    return rewrite


def _on_the_way(rewrite: Rewriter, x: sp.Symbol, y: sp.Symbol, x0: Expr, y0: Expr, rate: Expr) -> Rewriter:
    """A condition on y holds all the way if it holds at both ends, and y moves in one direction."""
    path = connected(rewrite, x, x0)
    path = replace(path, conditions=tuple(c for c in path.conditions if y not in c.free_symbols))
    region = path.region(rate, y)
    if rate.has(x) and sign_of(rate, region) is None:
        return path
    held = [
        condition
        for condition in rewrite.region(y)
        if y in condition.free_symbols and x not in condition.free_symbols and is_half_line(condition, y, region)
        if is_proved(condition.closed().map(lambda side: substitute(side, {y: y0})), rewrite.region(y0))
    ]
    return replace(path, conditions=(*path.conditions, *held))

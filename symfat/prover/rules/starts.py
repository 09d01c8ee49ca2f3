"""The start of a differential equation is a premise, so it is held against what the steps say of the same symbol."""

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Separating
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import substitute

Pair = tuple[Expr, Expr]


def hold_against_the_steps(step: Step, variables: Pair, start: Pair, residual: Expr, rewrite: Rewriter) -> None:
    """Require the curve on which `residual` is 0, through `start`, to agree with each assumed value of y at an x."""
    (x, y), statement = variables, rewrite.scope.statement
    for other in dict.fromkeys(equation.step for equation in statement.equations if equation.step.rule is None):
        claim, points = _values_at_points(other, x, y)
        look = rewrite.on_trial()
        at_the_start = {name: start[1] for name, point in points.items() if is_zero(look(point) - start[0])}
        if points and len(at_the_start) == len(points):
            there = claim.map(lambda side, values=at_the_start: rewrite(side.xreplace(values)))  # type: ignore[misc]
            rewrite.require(there, f"start=, which must agree with ({other.label})")
        elif points:
            on_the_curve = {name: substitute(residual, {x: look(point), y: name}) for name, point in points.items()}
            _require_no_conflict(other, look(claim.gap), on_the_curve, rewrite)
    for other in statement.earlier:
        rule = other.rule
        is_the_same_equation = isinstance(rule, Separating) and rule.premises[0].lhs == step.premises[0].lhs
        if (
            isinstance(rule, Separating)
            and is_the_same_equation
            and tuple(map(rewrite.on_trial(), rule.start)) != start
        ):
            rewrite.note_hypothesis(f"{y} has another start than in ({other.label}), and so is another solution")


def _values_at_points(step: Step, x: sp.Symbol, y: sp.Symbol) -> tuple[Relation, dict[sp.Symbol, Expr]]:
    """The step's claim with a new symbol for each value of y at a point, and the point of each such symbol."""
    nodes = {node: node.point[0] for node in step.claim.gap.atoms(sp.Subs) if node.variables == (x,)}
    nodes |= {node: node.args[2] for node in step.claim.gap.atoms(sp.Limit) if node.args[1] == x}
    nodes = {node: point for node, point in nodes.items() if node.args[0] == y}
    if not nodes and y in step.claim.free_symbols and not step.claim.gap.has(sp.Derivative):
        nodes = {y: step.fixed[x]} if x in step.fixed else {}
    names = {node: sp.Dummy(y.name, real=True) for node in sorted(nodes, key=sp.default_sort_key)}
    claim = step.claim.map(lambda side: side.xreplace(names | ({x: nodes[y]} if y in nodes else {})))
    return claim, {names[node]: nodes[node] for node in names}


def _require_no_conflict(other: Step, gap: Expr, on_the_curve: dict[sp.Symbol, Expr], rewrite: Rewriter) -> None:
    """A value at another point may fix a constant, or name the value there. It may not rule the curve out."""
    residuals = dict(on_the_curve)
    for name, residual in on_the_curve.items():
        # Whichever of the two equations gives the value outright is put into the other.
        for giving, taking in ((residual, gap), (gap, residual)):
            if (slope := giving.diff(name)).is_number and slope != 0:
                gap = substitute(taking, {name: name - giving / slope}).expand()
                del residuals[name]
                break
    if residuals or gap.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        rewrite.note_gap(f"start= is not shown to agree with ({other.label})")
    elif is_proved(Relation(gap, "!=", sp.S.Zero), rewrite.region(gap)):
        raise DoesNotApply(
            f"The solution through start= cannot meet ({other.label}). Start from the value given there."
        )

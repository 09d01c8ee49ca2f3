"""The start of a differential equation is a premise, so it is held against what the steps say of the same symbol."""

import sympy as sp
from sympy import Expr

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, is_zero
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.symbolic.model import Role
from symfat.symbolic.quantities import calls_in, is_name
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Separating
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import OPERATORS, RANGED, substitute

Pair = tuple[Expr, Expr]


def hold_against_the_steps(step: Step, variables: Pair, start: Pair, residual: Expr, rewrite: Rewriter) -> None:
    """Require the curve on which `residual` is 0, through `start`, to agree with each assumed value of y at an x."""
    (x, y), statement = variables, rewrite.scope.statement
    look = rewrite.using(step.premises[0]).with_definitions(but=[y], cases=False)
    for other in dict.fromkeys(equation.step for equation in statement.equations if equation.step.rule is None):
        claim, points = _values_at_points(other, (x, y), look)
        at_the_start = {name: start[1] for name, point in points.items() if is_zero(point - start[0])}
        if _speaks_of_it_otherwise(other, claim, y, rewrite):
            rewrite.note_gap(f"start= is not shown to agree with ({other.label})")
        elif points and len(at_the_start) == len(points) and not _only_names_it(other, start, rewrite):
            sides = (rewrite(side.xreplace(at_the_start)) for side in claim.sides)
            rewrite.require(Relation(next(sides), "==", next(sides)), f"start=, which must agree with ({other.label})")
        elif points:
            on_the_curve = {name: substitute(residual, {x: point, y: name}) for name, point in points.items()}
            _require_no_conflict(other, rewrite.on_trial()(claim.gap), on_the_curve, rewrite)
    for other in statement.earlier:
        rule = other.rule
        is_the_same_equation = isinstance(rule, Separating) and rule.premises[0].lhs == step.premises[0].lhs
        if (
            isinstance(rule, Separating)
            and is_the_same_equation
            and tuple(map(rewrite.on_trial(), rule.start)) != start
        ):
            rewrite.note_hypothesis(f"{y} has another start than in ({other.label}), and so is another solution")


def _values_at_points(step: Step, variables: Pair, look: Rewriter) -> tuple[Relation, dict[sp.Symbol, Expr]]:
    """The step's claim with a new symbol for the value of y at each point that it speaks of, and those points."""
    x, y = variables
    names: dict[Expr, sp.Symbol] = {}

    def at(body: Expr, point: Expr) -> Expr | None:
        written_out, point = look.apart({x}, None)(body), look(point)
        if not written_out.has(y) or written_out.has(*OPERATORS):
            return None
        return substitute(written_out, {x: point, y: names.setdefault(point, sp.Dummy(y.name, real=True))})

    both = sp.Tuple(*step.claim.sides)
    places = {node: node.point[0] for node in both.atoms(sp.Subs) if node.variables == (x,)}
    places |= {node: node.args[2] for node in both.atoms(sp.Limit) if node.args[1] == x}
    values = {node: at(node.args[0], places[node]) for node in sorted(places, key=sp.default_sort_key)}
    if not places and x in step.fixed:
        values = {side: at(side, step.fixed[x]) for side in both}
    claim = step.claim.map(lambda side: side.xreplace({k: value for k, value in values.items() if value is not None}))
    return claim, {name: point for point, name in names.items()}


def _speaks_of_it_otherwise(other: Step, claim: Relation, y: sp.Symbol, rewrite: Rewriter) -> bool:
    """Whether an assumption that defines nothing takes y, or what follows y, at a point in a way that was not read."""
    statement = rewrite.scope.statement
    if any(e.step is other and e.role in (Role.DEFINITION, Role.SOLVED) for e in statement.equations):
        return False
    both = sp.Tuple(*claim.sides)
    bodies = [node.args[0] for node in both.atoms(sp.Subs, sp.Limit, *RANGED)]
    bodies += [call for call in calls_in(both) if not is_name(call, statement.quantities)]
    return any(statement.depends(body, y) for body in bodies)


def _only_names_it(other: Step, start: Pair, rewrite: Rewriter) -> bool:
    """K_0 = Subs(K, x, 0), of a K_0 that the start does not use, gives a name to a value and asks nothing of it."""
    equations = (e for e in rewrite.scope.statement.equations if e.step is other and e.role is Role.DEFINITION)
    names = [e.target for e in equations if isinstance(e.target, sp.Symbol)]
    return bool(names and not other.given and not sp.Tuple(*start).has(*names))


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

"""The rules for differential equations."""

from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.algebra.decide import is_proved, sign_of
from symfat.prover.calculus.uniqueness import Condition, Problem, is_lipschitz, is_unique
from symfat.prover.obligations import Premise
from symfat.prover.rewriting.certificates import by_telescoping
from symfat.prover.rewriting.derivatives import partial
from symfat.prover.rewriting.lemmas import connected, is_half_line, require_continuous
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.starts import hold_against_the_steps
from symfat.prover.rules.systems import integrals_of, is_a_rate, solve_the_integral_equation, solve_the_system
from symfat.symbolic.functions import JUMPING
from symfat.symbolic.quantities import own_slots
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Satisfying, Separating
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, substitute

_ZERO = sp.S.Zero
_SOLUTION = "the solution"


def _not_unique(equation: Step) -> str:
    return f"uniqueness of the solution of ({equation.label}) is not shown"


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
    require_continuous(_up_to_the_ends(path, x, residual), residual, x, _SOLUTION)
    if not is_explicit:
        require_continuous(path, residual, y, _SOLUTION, smooth=True)
        return
    slope = sp.Dummy(real=True)
    rate = rewrite.scope.with_known_functions(rate)
    if not is_lipschitz(Problem(slope - rate, x, (y, slope), curve[y], path.region(rate, curve[y], x)), x0):
        rewrite.note_gap(_not_unique(ode))


def _from_a_start_inside(rewrite: Rewriter, x: sp.Symbol, x0: Expr) -> Rewriter:
    """To name a symbol as the start is to say that the equation holds there."""
    for bound in rewrite.scope.bounds({x}) if x0.is_Symbol else ():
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


def _up_to_the_ends(rewrite: Rewriter, x: sp.Symbol, solution: Expr) -> Rewriter:
    """A solution with cases could jump just where its range begins."""
    if not solution.has(*JUMPING):
        return rewrite
    return replace(rewrite, conditions=tuple(c.closed() if x in c.free_symbols else c for c in rewrite.conditions))


def satisfy(rule: Satisfying, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to solve an equation for an unknown function, and to meet its conditions."""
    equation, conditions, using = rule.premises[0], rule.conditions, rule.using
    induction_from, certificate = rule.induction_from, rule.antidifference
    unknown = step.lhs
    if not isinstance(unknown, AppliedUndef) or step.claim.op != "==":
        raise DoesNotApply("Write an equation with the unknown function alone on the left side.")
    rewrite = rewrite.using(*using)
    if rewrite.on_trial()(unknown) != unknown:
        raise DoesNotApply(f"{unknown} is solved for, so no step in using= may give its value.")
    if is_a_rate(equation) and (coupled := [c for c in conditions if is_a_rate(c) and c.lhs.expr.func != unknown.func]):
        solve_the_system(step, [equation, *coupled], [c for c in conditions if c not in coupled], rewrite)
        return
    if integrals_of(unknown, equation) and not (conditions or induction_from or equation.claim.gap.has(sp.Derivative)):
        solve_the_integral_equation(step, equation, rewrite)
        return
    # A claim about T(1, d) takes the problem for T(n, d) at n = 1.
    case = dict(zip(rewrite.scope.quantities[unknown.func].variables, unknown.args, strict=True))
    candidate = Premise("", step.claim, step.given)
    if induction_from is not None:
        rewrite, candidate = _induction(step, induction_from, rewrite)
    latest = case | _shift_to_the_latest(equation, case, unknown) if induction_from else case

    def posed(relation: Relation, by: Rewriter) -> Relation:
        values = latest if relation in (equation.claim, *equation.given) else case
        return relation.map(lambda side: by.put(side, values, _SOLUTION))

    gap = posed(equation.claim, rewrite.on_trial()).gap
    orders = _orders(unknown, gap, equation, rewrite, induction_from is not None)
    for x in orders:
        places = {call.args[unknown.args.index(x)] for c in conditions for call in _calls(c.claim.gap, unknown)}
        start = places.pop() if len(places) == len(orders) == 1 and induction_from is None else x
        rewrite = connected(rewrite, x, None if start.has(x) else start)
        if not start.has(x):
            # The claim is shown from the start on, wherever it is made.
            candidate = Premise("", step.claim, rewrite.conditions)
    _require_only_earlier_cases(unknown, gap, orders, rewrite, induction_from)
    binding = [c for c in conditions if _speaks_of(posed(c.claim, rewrite.on_trial()).gap, unknown, orders)]
    if len({condition.claim for condition in binding}) < sum(orders.values()):
        raise DoesNotApply(
            f"({equation.label}) needs {sum(orders.values())} conditions on {unknown} to have one "
            f"solution, and the rule lists {len(binding)}."
        )
    solved = rewrite.using(candidate)
    for part in (equation, *conditions):
        for condition in part.given:
            solved.require_up_to_the_end(condition, posed(condition, solved), f"({part.label}) needs {condition}")
    if certificate is None:
        along = solved.but_for_single_points(next(iter(orders))) if len(orders) == 1 else solved
        solved.claim(posed(equation.claim, along), f"({equation.label}) with the solution put in")
    else:
        by_telescoping(posed(equation.claim, solved), certificate, solved)
    for boundary in conditions:
        solved.claim(posed(boundary.claim, solved), f"the condition ({boundary.label})")
    solution = rewrite(step.rhs)
    for x, order in orders.items():
        for count in range(order):
            require_continuous(_up_to_the_ends(rewrite, x, solution), solution.diff(x, count), x, _SOLUTION)
    posed_conditions = [c.claim.map(lambda side: substitute(side, case)).gap for c in binding]
    is_ordinary = len(orders) == 1
    if orders and not (
        is_ordinary and _is_the_only_solution(unknown, solution, gap, orders, posed_conditions, rewrite)
    ):
        rewrite.note_gap(_not_unique(equation))


def _shift_to_the_latest(equation: Step, case: dict[sp.Symbol, Expr], unknown: Expr) -> dict[sp.Symbol, Expr]:
    """A recursion for u(n + 1) is read one case earlier, as one for u(n)."""
    calls = _calls(equation.claim.gap, unknown)
    leads = {x: [call.args[place] - x for call in calls] for place, x in enumerate(case) if x.is_integer}
    return {x: case[x] - max(found) for x, found in leads.items() if found and all(k.is_Integer for k in found)}


def _orders(unknown: Expr, gap: Expr, equation: Step, rewrite: Rewriter, is_recursion: bool) -> dict[sp.Symbol, int]:
    orders: dict[sp.Symbol, int] = {}
    for derivative in sorted(gap.atoms(sp.Derivative), key=sp.default_sort_key):
        for variable, count in derivative.variable_count if derivative.expr == unknown else ():
            orders[variable] = max(orders.get(variable, 0), int(count))
    if is_recursion and not orders:
        weight = gap.xreplace({unknown: (value := sp.Dummy(real=True))}).diff(value)
        if weight.has(value, *RANGED):
            raise DoesNotApply(f"Write ({equation.label}) with {unknown} alone on the left side.")
        rewrite.require(Relation(weight, "!=", _ZERO), f"the factor of {unknown}, which must not be 0")
        return orders
    if not orders or not set(orders) <= own_slots(unknown, rewrite.scope.quantities):
        raise DoesNotApply(
            f"({equation.label}) holds no derivative of {unknown}. Write both at the function's declared variables."
        )
    return orders


def _calls(expression: Expr, unknown: Expr) -> list[Expr]:
    return sorted((c for c in expression.atoms(AppliedUndef) if c.func == unknown.func), key=sp.default_sort_key)


def _other_case(call: Expr, unknown: Expr, orders: dict[sp.Symbol, int]) -> list[tuple[Expr, Expr]]:
    """The arguments in which they differ, apart from those that the equation moves in."""
    return [(a, b) for a, b in zip(call.args, unknown.args, strict=True) if a != b and b not in orders]


def _speaks_of(condition: Expr, unknown: Expr, orders: dict[sp.Symbol, int]) -> bool:
    return any(not _other_case(call, unknown, orders) for call in _calls(condition, unknown))


def _require_only_earlier_cases(
    unknown: Expr, gap: Expr, orders: dict[sp.Symbol, int], rewrite: Rewriter, first: Step | None
) -> None:
    """The claim may be put in for another case of itself only by induction."""
    for call in _calls(gap, unknown):
        for there, here in _other_case(call, unknown, orders):
            if first is None or first.lhs.args[unknown.args.index(here)] == here:
                raise DoesNotApply(
                    f"The equation also holds {call}. List its value in using=, or give induction_from=."
                )
            rewrite.require(Relation(there, "<", here), f"the induction needs {there} < {here}")


def _induction(step: Step, first: Step, rewrite: Rewriter) -> tuple[Rewriter, Premise]:
    """A rewriter for every case after the first, which is checked here, and the claim from that case on."""
    differing = [(a, b) for a, b in zip(step.lhs.args, first.lhs.args, strict=False) if a != b]
    if first.lhs.func != step.lhs.func or len(differing) != 1 or not all(side.is_integer for side in differing[0]):
        raise DoesNotApply(f"({first.label}) is not the claim at one value of a whole-number argument.")
    index, start = differing[0]
    rewrite.require(Relation(index, ">=", start), f"the induction needs {index} >= {start}")
    others = tuple(condition for condition in step.given if index not in condition.free_symbols)
    hypothesis = Premise("", step.claim, (*others, Relation(index, ">=", start)))
    known = rewrite.using(first)(first.lhs)
    rewrite.claim(Relation(rewrite.using(hypothesis)(first.lhs), "==", known), "the first case")
    later = connected(rewrite, index, start + 1)
    kept = (condition for condition in later.conditions if condition != Relation(index, ">", start + 1))
    return replace(later, conditions=(*kept, Relation(index, ">=", start + 1))), hypothesis


def _is_the_only_solution(
    unknown: Expr, solution: Expr, gap: Expr, orders: dict[sp.Symbol, int], conditions: list[Expr], rewrite: Rewriter
) -> bool:
    ((x, order),) = orders.items()
    stand_ins = [sp.Dummy(real=True) for _ in range(order + 1)]
    plain = gap.xreplace({unknown.diff(x, k): stand_in for k, stand_in in enumerate(stand_ins)})
    linear = [_as_linear(condition, unknown, x, rewrite) for condition in conditions]
    if _speaks_of(plain, unknown, orders) or any(r.has(*stand_ins) for r in plain.atoms(*RANGED)) or None in linear:
        return False
    plain = rewrite.scope.with_known_functions(plain)
    rewrite.ledger.gaps.extend(rewrite.scope.doubts_of_smoothness(plain, x))
    problem = Problem(plain, x, stand_ins, solution, rewrite.region(plain, solution, x))
    return is_unique(problem, [condition for condition in linear if condition])


def _as_linear(gap: Expr, unknown: Expr, x: sp.Symbol, rewrite: Rewriter) -> Condition | None:
    """The condition as a linear one at a single point, if it is such."""
    place, calls = unknown.args.index(x), _calls(gap, unknown)
    reached = {node.args[1]: node.args[2] for node in gap.atoms(sp.Limit)}
    reached |= {v: p for node in gap.atoms(sp.Subs) for v, p in zip(node.variables, node.point, strict=True)}
    points = {reached.get(call.args[place], call.args[place]) for call in calls}
    scale = sp.Dummy(real=True)
    bare = gap.replace(lambda n: isinstance(n, sp.Limit | sp.Subs | sp.Derivative), lambda n: n.args[0])
    if len(points) != 1 or gap.has(*RANGED) or bare.xreplace({c: scale * c for c in calls}).diff(scale).has(scale):
        return None

    def value_for(function: Expr) -> Expr:
        return rewrite.on_trial().using(Premise("", Relation(unknown, "==", function)))(gap)

    point = rewrite.on_trial()(points.pop())
    return None if point.has(x) else Condition(point, lambda function: value_for(function) - value_for(_ZERO))

"""The rule for a differential equation or a recursion in an unknown function."""

from collections.abc import Callable
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import DoesNotApply
from symfat.prover.calculus.uniqueness import Condition, Problem, is_unique
from symfat.prover.obligations import Premise, not_unique
from symfat.prover.rewriting.certificates import by_telescoping
from symfat.prover.rewriting.lemmas import connected, require_continuous_solution
from symfat.prover.rewriting.rewriter import Rewriter
from symfat.prover.rules.systems import integrals_of, is_a_rate, solve_the_integral_equation, solve_the_system
from symfat.symbolic.quantities import own_slots
from symfat.symbolic.relations import Relation
from symfat.symbolic.rules import Satisfying
from symfat.symbolic.steps import Step
from symfat.symbolic.substitution import RANGED, substitute

_ZERO = sp.S.Zero
_SOLUTION = "the solution"


def satisfy(rule: Satisfying, step: Step, rewrite: Rewriter) -> None:
    """Require the claim to solve an equation for an unknown function, and to meet its conditions."""
    equation, conditions, unknown = rule.premises[0], rule.conditions, step.lhs
    if not isinstance(unknown, AppliedUndef) or step.claim.op != "==":
        raise DoesNotApply("Write an equation with the unknown function alone on the left side.")
    rewrite = rewrite.using(*rule.using)
    rates = [other for other in (equation, *conditions) if is_a_rate(other)]
    is_defined = rewrite.on_trial()(unknown) != unknown
    has_rates_or_conditions = conditions or rule.induction_from or equation.claim.gap.has(sp.Derivative)
    if is_a_rate(equation) and any(rate.lhs.expr.func != unknown.func for rate in rates):
        solve_the_system(step, rates, [c for c in conditions if c not in rates], rewrite)
    elif is_defined:
        raise DoesNotApply(f"{unknown} is solved for, so no step in using= may give its value.")
    elif integrals_of(unknown, equation) and not has_rates_or_conditions:
        solve_the_integral_equation(step, equation, rewrite)
    else:
        _solve_one_equation(rule, step, rewrite)


def _solve_one_equation(rule: Satisfying, step: Step, rewrite: Rewriter) -> None:
    equation, unknown, induction_from = rule.premises[0], step.lhs, rule.induction_from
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
        start = _common_start(rule, unknown, x) if len(orders) == 1 else None
        rewrite = connected(rewrite, x, start)
        if start is not None:
            # The claim is shown from the start on, wherever it is made.
            candidate = Premise("", step.claim, rewrite.conditions)
    _require_only_earlier_cases(unknown, gap, orders, rewrite, induction_from)
    binding = [c for c in rule.conditions if _speaks_of(posed(c.claim, rewrite.on_trial()).gap, unknown, orders)]
    if len({condition.claim for condition in binding}) < sum(orders.values()):
        raise DoesNotApply(
            f"({equation.label}) needs {sum(orders.values())} conditions on {unknown} to have one "
            f"solution, and the rule lists {len(binding)}."
        )
    _require_a_solution(rule, orders, posed, rewrite.using(candidate))
    solution = rewrite(step.rhs)
    for x, order in orders.items():
        for count in range(order):
            require_continuous_solution(rewrite, solution, solution.diff(x, count), x)
    at_the_case = [c.claim.map(lambda side: substitute(side, case)).gap for c in binding]
    if len(orders) > 1 or (orders and not _is_the_only_solution(unknown, solution, gap, orders, at_the_case, rewrite)):
        rewrite.note_gap(not_unique(equation.label))


def _common_start(rule: Satisfying, unknown: Expr, x: sp.Symbol) -> Expr | None:
    """The one value of x at which all the conditions are given, if there is one."""
    calls = (call for condition in rule.conditions for call in _calls(condition.claim.gap, unknown))
    places = [*{call.args[unknown.args.index(x)] for call in calls}]
    return places[0] if len(places) == 1 and rule.induction_from is None and not places[0].has(x) else None


def _require_a_solution(
    rule: Satisfying, orders: dict[sp.Symbol, int], posed: Callable[[Relation, Rewriter], Relation], solved: Rewriter
) -> None:
    """Require the equation and its conditions to hold, as `posed` with the claimed solution put in by `solved`."""
    equation = rule.premises[0]
    for part in (equation, *rule.conditions):
        for condition in part.given:
            solved.require_up_to_the_end(condition, posed(condition, solved), f"({part.label}) needs {condition}")
    if rule.antidifference is None:
        along = solved.but_for_single_points(next(iter(orders))) if len(orders) == 1 else solved
        solved.claim(posed(equation.claim, along), f"({equation.label}) with the solution put in")
    else:
        by_telescoping(posed(equation.claim, solved), rule.antidifference, solved)
    for boundary in rule.conditions:
        solved.claim(posed(boundary.claim, solved), f"the condition ({boundary.label})")


def _shift_to_the_latest(equation: Step, case: dict[sp.Symbol, Expr], unknown: Expr) -> dict[sp.Symbol, Expr]:
    """A recursion for u(n + 1) is read one case earlier, as one for u(n)."""
    calls = _calls(equation.claim.gap, unknown)
    leads = {x: [call.args[place] - x for call in calls] for place, x in enumerate(case) if x.is_integer}
    return {x: case[x] - max(found) for x, found in leads.items() if found and all(k.is_Integer for k in found)}


def _orders(unknown: Expr, gap: Expr, equation: Step, rewrite: Rewriter, is_recursion: bool) -> dict[sp.Symbol, int]:
    orders: dict[sp.Symbol, int] = {}
    for derivative in sorted((d for d in gap.atoms(sp.Derivative) if d.expr == unknown), key=sp.default_sort_key):
        for variable, count in derivative.variable_count:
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

"""The rules by which a step follows from earlier ones.

A rule proves nothing itself. It turns a claim into obligations, which the prover then has to meet.
Earlier equations are read from left to right: their left sides are replaced by their right sides.
"""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp
from sympy import Expr
from sympy.core.function import AppliedUndef

from symfat.errors import InputError
from symfat.symbolic.algebra.decide import sign_of
from symfat.symbolic.calculus.certificates import by_antiderivative, by_telescoping
from symfat.symbolic.calculus.rewriting import DoesNotApply, Premise, Rewriter
from symfat.symbolic.numeric.search import QUICK, search
from symfat.symbolic.relations import Relation, as_conditions
from symfat.symbolic.steps import Rule, Step

_ZERO = sp.S.Zero
_ITSELF = "the two sides"


def _steps(*premises: Step) -> tuple[Step, ...]:
    for premise in premises:
        if not isinstance(premise, Step):
            raise InputError(f"{premise!r} is not a step. Give what assume() or derive() returned, not its label.")
        if premise.approximation or premise.claim.op != "==":
            raise InputError(f"({premise.label}) is not an exact equation, so a rule cannot substitute it.")
    return premises


def _with(rewrite: Rewriter, *premises: Step | Premise) -> Rewriter:
    added = [premise.as_premise() if isinstance(premise, Step) else premise for premise in premises]
    return replace(rewrite, premises=[*rewrite.premises, *added])


def _one_sign(value: Expr, rewrite: Rewriter, role: str) -> int:
    """Require `value` to keep one sign, and return the sign that it has somewhere."""
    region = rewrite.region(value)
    sign = sign_of(value, region)
    if not sign:
        sign = 1 if search(Relation(value, ">", _ZERO), region, QUICK).agreements else -1
    rewrite.require(Relation(sign * value, ">", _ZERO), role)
    return sign


def _evaluating(name: str, premises: tuple[Step, ...]) -> Rule:
    def oblige(step: Step, rewrite: Rewriter) -> None:
        rewrite = _with(rewrite, *premises)
        rewrite.require(step.claim.map(rewrite), _ITSELF)

    return Rule(name, _steps(*premises), oblige)


def substituting(*premises: Step) -> Rule:
    """The claim is an identity once the premises are put in."""
    return _evaluating("substitute", premises)


def differentiating(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a derivative."""
    return _evaluating("differentiate", premises)


def taking_limit(*premises: Step) -> Rule:
    """As `substituting`, for a claim or a premise that holds a `Limit`."""
    return _evaluating("take the limit", premises)


def integrating(*premises: Step, antiderivative: Expr | None = None) -> Rule:
    """Carry out the integrals. An `antiderivative` of their combined integrand is needed only if none is found."""
    if antiderivative is None:
        return _evaluating("integrate", premises)

    def oblige(step: Step, rewrite: Rewriter) -> None:
        by_antiderivative(step.claim, antiderivative, _with(rewrite, *premises))

    return Rule("integrate", _steps(*premises), oblige)


def solving(equation: Step, *premises: Step, among: Sequence[object] = ()) -> Rule:
    """The claim gives the one root of `equation`, or the one `among` values that meet those conditions."""
    branch = as_conditions(among)

    def oblige(step: Step, rewrite: Rewriter) -> None:
        unknown, beside = _unknown_of(step)
        rewrite = _with(rewrite, *premises)
        if beside != 1:
            rewrite.require(Relation(rewrite(beside), "!=", _ZERO), f"{beside}, which must not be 0")
        solved = _with(rewrite, Premise(step.label, Relation(unknown, step.claim.op, step.rhs / beside), ()))
        solved.require(equation.claim.map(solved), f"({equation.label}) with the solution put in")
        for condition in (
            *equation.given,
            *branch,
            *rewrite.scope.bounds({unknown} & step.claim.free_symbols),
        ):
            solved.require(condition.closed().map(solved), f"the solution needs {condition}")
        anywhere = replace(rewrite, needs=[])
        slope = anywhere(equation.claim.gap).diff(unknown)
        valid = [need.claim for need in anywhere.needs if need.claim.gap.has(unknown)]
        rewrite = replace(rewrite, conditions=(*rewrite.conditions, *valid, *branch))
        role = f"the slope of ({equation.label}), which must keep one sign for the root to be unique (see among=)"
        # A factor that is the same for every value of the unknown may have either sign.
        steady, moving = sp.factor_terms(slope).as_independent(unknown, as_Add=False)
        if sign_of(steady, rewrite.region(slope), strict=True) is None:
            rewrite.require(Relation(steady, "!=", _ZERO), role)
            slope = moving
        _one_sign(slope, rewrite, role)

    return Rule("solve", _steps(equation, *premises), oblige, defines=False)


def _unknown_of(step: Step) -> tuple[Expr, Expr]:
    """What a claim solves for, and the factor beside it, as in s_1 / s_2 = ..."""
    for factor in step.lhs.as_ordered_factors() if step.claim.op == "==" else ():
        beside = step.lhs / factor
        if (factor.is_Symbol or isinstance(factor, AppliedUndef)) and not beside.has(factor):
            return factor, beside
    raise DoesNotApply("Write an equation with what is solved for on the left side, alone or as a factor.")


def separating(ode: Step, *premises: Step, start: tuple[Expr, Expr]) -> Rule:
    """The claim holds at `start` = (x, y), and its residual is constant along dy/dx = `ode`'s right side."""

    def oblige(step: Step, rewrite: Rewriter) -> None:
        if not (isinstance(ode.lhs, sp.Derivative) and ode.lhs.expr.is_Symbol and ode.lhs.derivative_count == 1):
            raise DoesNotApply(f"Write ({ode.label}) as Eq(Derivative(y, x), ...) with symbols y and x.")
        y, x = ode.lhs.expr, ode.lhs.variables[0]
        rewrite = _with(rewrite, *premises)
        for condition in ode.given:
            rewrite.require(condition.closed().map(rewrite), f"({ode.label}) needs {condition}")
        residual = rewrite(step.claim.gap)
        if not residual.has(y):
            raise DoesNotApply(f"The claim does not involve {y}, so it is no solution of ({ode.label}).")
        along = Relation(residual.diff(y) * rewrite(ode.rhs), "==", -residual.diff(x))
        if step.lhs == y and not step.rhs.has(y):
            along = along.map(lambda side: side.subs(y, rewrite(step.rhs)))
        rewrite.require(along, f"the claim differentiated along ({ode.label})")
        initial = {x: rewrite(sp.S(start[0])), y: rewrite(sp.S(start[1]))}
        rewrite.require(Relation(residual.subs(initial, simultaneous=True), "==", _ZERO), "the starting point")

    return Rule("separate variables", _steps(ode, *premises), oblige)


def satisfying(
    equation: Step,
    *conditions: Step,
    using: Sequence[Step] = (),
    induction_from: Step | None = None,
    antidifference: Expr | None = None,
) -> Rule:
    """The claim solves an ordinary or partial differential `equation` and meets all its `conditions`.

    For a recursion in a whole-number argument, `induction_from` is the first case. If the solution is a
    finite sum, `antidifference` makes the equation's terms telescope.
    """

    def oblige(step: Step, rewrite: Rewriter) -> None:
        _require_enough_conditions(step.lhs, equation, conditions)
        rewrite = _with(rewrite, *using)
        candidate = step.as_premise()
        if induction_from is not None:
            candidate = _induction_hypothesis(step, induction_from, rewrite)
        # A claim about T(1, d) takes the problem for T(n, d) at n = 1.
        case = dict(zip(rewrite.scope.quantities[step.lhs.func].variables, step.lhs.args, strict=True))
        solved = _with(rewrite, candidate)

        def posed(relation: Relation) -> Relation:
            return relation.map(lambda side: solved(side.subs(case, simultaneous=True)))

        for part in (equation, *conditions):
            for condition in part.given:
                solved.require(posed(condition.closed()), f"({part.label}) needs {condition}")
        role = f"({equation.label}) with the solution put in"
        if antidifference is None:
            solved.require(posed(equation.claim), role)
        else:
            by_telescoping(posed(equation.claim), antidifference, solved)
        for boundary in conditions:
            solved.require(posed(boundary.claim), f"the condition ({boundary.label})")

    first = () if induction_from is None else (induction_from,)
    return Rule("solve the boundary-value problem", _steps(equation, *conditions, *using, *first), oblige)


def _require_enough_conditions(unknown: Expr, equation: Step, conditions: tuple[Step, ...]) -> None:
    if not isinstance(unknown, AppliedUndef):
        raise DoesNotApply("Put the unknown function alone on the left side.")
    orders: dict[Expr, int] = {}
    for derivative in equation.claim.gap.atoms(sp.Derivative):
        for variable, count in derivative.variable_count if derivative.has(unknown.func) else ():
            orders[variable] = max(orders.get(variable, 0), int(count))
    if not orders:
        raise DoesNotApply(f"({equation.label}) holds no derivative of {unknown.func}.")
    binding = {condition.claim for condition in conditions if condition.claim.gap.has(unknown.func)}
    if len(binding) < sum(orders.values()):
        raise DoesNotApply(
            f"({equation.label}) needs {sum(orders.values())} conditions on {unknown.func} to have one "
            f"solution, and the rule lists {len(binding)}."
        )


def _induction_hypothesis(step: Step, first: Step, rewrite: Rewriter) -> Premise:
    """The claim from its first case on, which is checked here."""
    differing = [(a, b) for a, b in zip(step.lhs.args, first.lhs.args, strict=False) if a != b]
    if first.lhs.func != step.lhs.func or len(differing) != 1 or not differing[0][0].is_integer:
        raise DoesNotApply(f"({first.label}) is not the claim at one value of a whole-number argument.")
    index, start = differing[0]
    others = tuple(condition for condition in step.given if index not in condition.free_symbols)
    hypothesis = Premise(step.label, step.claim, (*others, Relation(index, ">=", start)))
    rewrite.require(Relation(_with(rewrite, hypothesis)(first.lhs), "==", rewrite(first.rhs)), "the first case")
    return hypothesis


def transforming_density(*premises: Step, density: Expr, variable: sp.Symbol) -> Rule:
    """The claim is the density of `variable`.

    `density` is the density of another variable, written at that one's value in terms of `variable`.
    """

    def oblige(step: Step, rewrite: Rewriter) -> None:
        if not (isinstance(density, AppliedUndef) and not any(a.has(variable) for a in density.args[1:])):
            raise DoesNotApply(f"Give density= as g(value, ...), with {variable} in the first argument alone.")
        rewrite = _with(rewrite, *premises)
        slope = rewrite(density.args[0]).diff(variable)
        sign = _one_sign(slope, rewrite, "the change of variable must be monotone")
        rewrite.require(Relation(rewrite(step.rhs), "==", rewrite(density) * slope * sign), _ITSELF)

    return Rule("change of variable in a density", _steps(*premises), oblige)


def changing_variable(*premises: Step, old: sp.Symbol, new: Expr, over: tuple[sp.Symbol, Expr, Expr]) -> Rule:
    """Put `old` = `new` in each integral over `old`; `over` is the new variable with its limits."""
    variable, low, high = over[0], sp.S(over[1]), sp.S(over[2])

    def oblige(step: Step, rewrite: Rewriter) -> None:
        rewrite = _with(rewrite, *premises)
        claim = step.claim.map(replace(rewrite, integrates=False))
        changed = {}
        for integral in claim.gap.atoms(sp.Integral):
            if integral.variables == [old]:
                for end, side, expected in zip((low, high), "+-", integral.limits[0][1:], strict=True):
                    reached = rewrite(sp.Limit(new, variable, end, side))
                    rewrite.require(Relation(reached, "==", expected), "the new limits")
                integrand = integral.function.subs(old, new) * new.diff(variable)
                changed[integral] = sp.Integral(integrand, (variable, low, high))
        if not changed:
            raise DoesNotApply(f"There is no integral over {old}.")
        _one_sign(new.diff(variable), rewrite.within(variable, low, high), "the change must be monotone")
        rewrite.require(claim.map(lambda side: rewrite(side.xreplace(changed))), _ITSELF)

    return Rule("change of variable", _steps(*premises), oblige)


def bounding(*premises: Step, rising_in: sp.Symbol | None = None, start: Expr | int = 0) -> Rule:
    """Prove an inequality by the signs of its factors, or as a gap that opens from `start` in `rising_in`."""
    if rising_in is None:
        return _evaluating("inequality", premises)

    def oblige(step: Step, rewrite: Rewriter) -> None:
        if not step.claim.is_inequality:
            raise DoesNotApply("bounding() proves inequalities. Use substituting() for an equation.")
        rewrite = _with(rewrite, *premises)
        gap, begin = rewrite(step.claim.gap), sp.S(start)
        op = ">" if step.claim.op in "<>" else ">="
        rewrite.require(Relation(rising_in, op, begin), f"the claim is for {rising_in} beyond {begin}")
        rewrite.require(Relation(rewrite(sp.Limit(gap, rising_in, begin)), ">=", _ZERO), "the gap at the start")
        rewrite.within(rising_in, begin, sp.oo).require(Relation(gap.diff(rising_in), op, _ZERO), "the gap's slope")

    return Rule("inequality", _steps(*premises), oblige)
